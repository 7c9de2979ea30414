// A planner's day on two shifts: why work waits, edits in place, clashes, and advice.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { assertAccessible, figure, openBrowser, openTab, press, startService } from "./harness.js";
import { TWO_SHIFTS } from "./two-shifts.js";

let service, browser, page, path, views;
const rowsOf = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");
const input = (name) => page.getByLabel(name, { exact: true });
const stored = async (list, id) => (await service.call(path))[list].find((own) => own.id === id);
const saved = () => page.getByText("The station has changed since it was planned.").waitFor();

/** Opens a view of a new copy of the station, with a plan. */
async function begin(view) {
  const { id } = await service.call("/v1/projects", TWO_SHIFTS);
  [path, views] = [`/v1/projects/${id}`, `/#/stations/${id}`];
  await service.run(`${path}/plans`, { iterations: 5 });
  await page.goto(`${views}/${view}`);
}

before(async () => {
  service = await startService();
  browser = await openBrowser(service.url);
  page = browser.page;
});
afterEach(() => browser.check());
after(async () => {
  await browser?.close();
  await service?.stop();
});

test("an operation says what it waits for, and is edited and replanned in place", async () => {
  await begin("schedule?operation=scan");
  const why = page.locator(".panel section", { hasText: "Why it starts then" });
  await why.getByText("Its link from cure holds it until Tue 2 Mar 08:00.").waitFor();
  await press(page, "Edit");
  await input("Duration").fill("9:00");
  await input("Lag").fill("-1:00");
  await press(page, "Add a link");
  await input("Operation").last().fill("nothing");
  await assertAccessible(page);
  await press(page, "Save");
  await rowsOf("Faults").getByText("scan, predecessors").waitFor();
  await page.getByRole("button", { name: "Remove" }).last().click();
  await press(page, "Save");
  await saved();
  const { duration, predecessors, resources } = await stored("operations", "scan");
  assert.deepEqual(
    [duration, predecessors, resources],
    [540, [{ id: "cure", lag: -60 }], { booth: 1 }],
  );
  await press(page, "Replan with it");
  await page.locator(".figures").getByText("Thu 4 Mar 09:00", { exact: true }).waitFor();
  await page.goto(`${views}/schedule?operation=scan`);
  await why.getByText("Then it waits for working time, until Tue 2 Mar 08:00.").waitFor();
});

test("the team is edited in place, on top of another editor's other changes", async () => {
  await begin("team");
  await input("E as fitter").fill("3");
  await input("Shift of L").selectOption("early");
  await press(page, "Add a worker");
  await input("Id").fill("<i>N");
  await press(page, "Add");
  await input("<i>N as sealer").fill("2");
  await press(page, "Edit S");
  await press(page, "Add an absence");
  await input("From").first().fill("2027-03-04T06:00");
  await input("To").first().fill("2027-03-04T14:00");
  await assertAccessible(page);
  await press(page, "Done");
  await press(page, "Edit the hours of late");
  await input("To").fill("21:00");
  await press(page, "Done");
  await page.getByText("Not saved yet: 5 changes").waitFor();
  await assertAccessible(page);
  await service.call(path, { workers: [{ id: "L", name: "Renamed" }] }, "PATCH");
  await press(page, "Save");
  await saved();
  const { workers, calendars } = await service.call(path);
  const [early, late, sealer, added] = workers;
  assert.deepEqual([early.skills, early.earlier_levels[0].level], [{ fitter: 3 }, 2]);
  assert.deepEqual([late.calendar, late.name], ["early", "Renamed"]);
  assert.deepEqual(
    [sealer.absences, sealer.overtime],
    [[{ from: 4320, to: 4800 }], [{ from: 480, to: 600 }]],
  );
  assert.deepEqual(added, { id: "<i>N", skills: { sealer: 2 } });
  assert.equal(calendars[2].shifts[0].to, "21:00");
});

test("a clash with another editor is shown, and overwritten only on request", async () => {
  await begin("team");
  await input("L as fitter").fill("3");
  await service.call(path, { workers: [{ id: "L", skills: { fitter: 1 } }] }, "PATCH");
  await press(page, "Save");
  await rowsOf("Clashes").waitFor();
  assert.deepEqual(await rowsOf("Clashes").locator("td").allTextContents(), [
    "L, skills",
    "fitter 1",
    "fitter 3",
  ]);
  assert.deepEqual((await stored("workers", "L")).skills, { fitter: 1 });
  await assertAccessible(page);
  await press(page, "Save mine over theirs");
  await saved();
  assert.deepEqual((await stored("workers", "L")).skills, { fitter: 3 });
});

test("advice is ranked, tried without a change, and applied", async () => {
  await begin("schedule");
  await openTab(page, "Advice");
  await input("Seconds to search").fill("4");
  await press(page, "Get advice");
  const best = rowsOf("Advice").first();
  assert.match(await best.textContent(), /^1\. 2 hours of overtime/);
  await page.locator(".chart .barlayer .point").first().waitFor();
  await assertAccessible(page);
  const ranked = await rowsOf("Advice").count();
  await best.getByRole("button", { name: "Try" }).click();
  await rowsOf("The change that was tried").waitFor();
  assert.equal((await service.call(path)).revision, 1);
  await page.reload();
  await best.getByRole("button", { name: "Apply" }).click();
  assert.equal(await rowsOf("Advice").count(), ranked);
  await press(page, "Replan with it");
  await page.getByRole("heading", { name: "Schedule" }).waitFor();
  assert.equal((await service.call(path)).revision, 2);
  assert.equal(await figure(page, "Expected lateness"), "None");
});
