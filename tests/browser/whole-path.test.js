// A planner does the whole job on an empty service. Each step builds on those before it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { after, afterEach, before, test } from "node:test";
import { BINARY, ENVIRONMENT, ROOT, openBrowser, startService } from "./harness.js";
import { assertAccessible, drop, figure, inAddress, minutes, openTab, press } from "./harness.js";

let service, browser, page, plan;
const example = (name) => readFile(`${ROOT}/examples/s21/${name}`, "utf8");
const shownPlan = async () => service.call(`/v1/plans/${await inAddress(page, "plan")}`);
const rowsOf = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");

async function saved(button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return readFile(await download.path(), "latin1");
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

test("a bad station file shows each fault with its row, and a good one is stored", async () => {
  await page.goto("/");
  await page.getByText("Add your first station").waitFor();
  await drop(
    page,
    "station",
    "tasks.csv",
    "ID,Duration,Predecessors\nA,1h,\nB,soon,A\nC,later,B\n",
  );
  await page.getByText("tasks.csv was not stored: 2 faults").waitFor();
  const faults = await rowsOf("Faults").allTextContents();
  assert.match(faults[0], /row 3.*soon/);
  assert.match(faults[1], /row 4.*later/);
  await assertAccessible(page);
  assert.match(await saved("Download the Excel template"), /^PK/);

  await page.getByLabel("Drop a station file").setInputFiles(`${ROOT}/examples/s21/station.json`);
  assert.equal(await figure(page, "Operations"), "21");
});

test("views with nothing to show say what to do next", async () => {
  await openTab(page, "Risk");
  await page.getByRole("link", { name: "Make a plan" }).click();
  await page.getByText("This station has no quality model").waitFor();
  await openTab(page, "Quality");
  await page.getByRole("link", { name: "Add a history file" }).click();
});

test("a history is all or nothing", async () => {
  const history = await example("history.csv");
  const lines = history.split("\n");
  lines[4] = lines[4].replace(/-?\d\.\d+/, "wide");
  await drop(page, "history", "history.csv", lines.join("\n"));
  assert.match(await rowsOf("Faults").textContent(), /row 5, column .*wide/);
  assert.equal(await figure(page, "History"), "0 serials");

  await drop(page, "history", "history.csv", history);
  await page.getByText("history.csv was stored").waitFor();
  assert.equal(await figure(page, "History"), "120 serials");
  await assertAccessible(page);
});

test("training shows accuracy, predicted against measured, and the effect of level", async () => {
  await page.getByRole("link", { name: "Go on to training" }).click();
  await press(page, "Train");
  const accuracy = await figure(page, "Accuracy");
  const { items: projects } = await service.call("/v1/projects");
  const { items: models } = await service.call(`/v1/projects/${projects[0].id}/models`);
  const model = await service.call(`/v1/models/${models[0].id}`);
  assert.equal(accuracy, `${(100 * model.accuracy).toFixed(1)}%`);
  const outputs = model.operations.flatMap((operation) => operation.characteristics);
  assert.equal(await rowsOf("Accuracy per operation").count(), outputs.length);

  await rowsOf("Accuracy per operation").last().getByRole("button").click();
  const { name, points, by_level } = outputs.at(-1);
  const scatter = page.getByRole("img", { name: "Predicted against measured" });
  await scatter.getByText(`Measured ${name} (mm)`).waitFor();
  assert.equal(await scatter.locator(".scatterlayer .point").count(), points.length);
  assert.equal(await rowsOf("By level").count(), by_level.length);
  assert.equal(await inAddress(page, "operation"), model.operations.at(-1).id);
  await assertAccessible(page);
});

test("a search is watched, found again after a reload, and stopped early", async () => {
  await openTab(page, "Plans");
  await page.getByLabel("Seconds to search").fill("120");
  await press(page, "Plan");
  await page.getByText(/Best so far: \d+ h/).waitFor();
  await page.reload();
  await page.locator(".job .scatterlayer .point").first().waitFor();
  await press(page, "Stop and keep the best");
  const finish = await figure(page, "Planned finish");
  plan = await shownPlan();
  assert.equal(plan.search.stopped_early, true);
  assert.equal(minutes(finish), plan.makespan);
  assert.equal(minutes(await figure(page, "80% sure by")), plan.risk.p80);
});

test("an operation shows its links, crew, predictions and why that crew", async () => {
  const { crew, predicted } = plan.operations.find(({ id }) => id === "OP0100");
  await page.locator(".label", { hasText: "OP0100" }).click();
  const panel = page.getByRole("complementary", { name: "Selected operation" });
  await rowsOf("Rework by crew").first().waitFor();
  const text = await panel.textContent();
  for (const { worker, skill, level } of crew) {
    assert.ok(text.includes(`${worker}${skill}, level ${level}`), text);
  }
  assert.ok(text.includes(`step${predicted.step.toFixed(3).replace("-", "−")} mm−0.20.2`), text);
  assert.ok((await rowsOf("Rework by crew").count()) >= 2);
  await assertAccessible(page);

  await panel.getByRole("button", { name: "OP0060" }).click();
  await page.reload();
  assert.match(await panel.getByRole("heading", { level: 2 }).textContent(), /^OP0060/);
});

test("the exports are downloaded", async () => {
  assert.match(await saved("Excel"), /^PK/);
  assert.match(await saved("CSV"), /OP0100/);
  assert.match(await saved("MS Project"), /<Project/);
});

test("risk shows the spread with P50 and P80, and what drives it", async () => {
  await openTab(page, "Risk");
  const p80 = await figure(page, "80% sure by (P80)");
  const { items } = await service.call(`/v1/plans/${plan.id}/evaluations`);
  assert.equal(items.length, 1, "the evaluation made for the panel is used again");
  const report = await service.call(`/v1/evaluations/${items[0].id}`);
  assert.equal(minutes(p80), report.p80_makespan);
  await page.locator(".annotation", { hasText: `P80 ${p80}` }).waitFor();
  await page.locator(".annotation", { hasText: "P50" }).waitFor();
  const [worst] = report.risk_drivers;
  await page.locator(".ytick", { hasText: worst.id }).waitFor();
  assert.ok((await rowsOf("Risk per operation").first().textContent()).startsWith(worst.id));
  await assertAccessible(page);
});

test("a worker's list is printed without the controls", async () => {
  await openTab(page, "Work lists");
  await page.getByLabel("Worker").selectOption("riveter-1");
  const own = plan.operations.filter(({ crew }) => crew.some((s) => s.worker === "riveter-1"));
  const titles = await rowsOf("Work of riveter-1").locator("b").allTextContents();
  assert.deepEqual(
    titles.map((title) => title.split(" ")[0]),
    own.sort((a, b) => a.start - b.start).map(({ id }) => id),
  );
  await assertAccessible(page);

  await page.getByLabel("Worker").selectOption("");
  const busy = new Set(plan.operations.flatMap(({ crew }) => crew.map((seat) => seat.worker)));
  const printed = (await page.pdf()).toString("latin1");
  assert.equal(printed.match(/\/Type \/Page\b/g).length, busy.size);
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.getByRole("button", { name: "Print" }).isVisible(), false);
  await page.emulateMedia({ media: null });
});

test("progress is entered, and the replan keeps it", async () => {
  await openTab(page, "Progress");
  const first = plan.operations.filter(({ end }) => end > 0).sort((a, b) => a.end - b.end)[0];
  const now = first.end + 45;
  await page.getByLabel("Time now").fill(`${now} min`);
  await press(page, "Mark all as planned up to now");
  await page.getByLabel(`Start of ${first.id}`).fill("99:00");
  await press(page, "Replan");
  assert.ok((await rowsOf("Faults").first().textContent()).startsWith(first.id));

  await page.getByLabel(`Start of ${first.id}`).fill(`${first.start} min`);
  await page.getByLabel(`End of ${first.id}`).fill(`${now} min`);
  const row = rowsOf("Progress of operations").filter({ hasText: first.id });
  const [name] = Object.keys(first.predicted);
  await row.getByText("Crew and measurements").click();
  await row.getByLabel(name).fill("0.123");
  await press(page, "Add an absence");
  await page.getByLabel("Worker").selectOption("fitter-3");
  await page.getByLabel("From", { exact: true }).fill("18:00");
  await page.getByLabel("To", { exact: true }).fill("20h30");
  await page.getByRole("textbox", { name: "Serial" }).fill("MSN9001");
  await page.getByLabel("Seconds to search").fill("0.3");
  await assertAccessible(page);
  await press(page, "Replan");

  await page.locator(".flag", { hasText: "Now" }).waitFor();
  const replan = await shownPlan();
  const done = replan.operations.find(({ id }) => id === first.id);
  assert.deepEqual([done.status, done.end, done.predicted[name]], ["finished", now, 0.123]);
  assert.deepEqual(replan.shop_floor.absences, [{ worker: "fitter-3", from: 1080, to: 1230 }]);
  const history = `/v1/projects/${plan.project_id}/quality-records?serial=MSN9001`;
  const { items } = await service.call(history);
  // Work that was only marked as planned was not clocked, and leaves no record.
  assert.deepEqual([...new Set(items.map(({ operation }) => operation))], [first.id]);
  assert.equal(items.filter(({ values }) => values?.[name] === 0.123).length, 1);
  await page.getByText("The replan changed").waitFor();
});

test("work is put on hold, and the replan goes on with a changed station", async () => {
  const before = await shownPlan();
  const { now } = before.shop_floor;
  const held = before.operations.find(({ status, end }) => status === "running" && end > now);
  const repair = { id: "REPAIR", duration: 30, crew: [{ skill: "fitter" }] };
  await service.call(`/v1/projects/${plan.project_id}`, { operations: [repair] }, "PATCH");
  await openTab(page, "Progress");
  await page.reload();
  await page.getByLabel(`State of ${held.id}`).selectOption("Paused");
  await page.getByLabel(`Work left of ${held.id}`).fill("40 min");
  assert.ok(await page.getByLabel("Go on with the station").isChecked());
  await page.getByLabel("Seconds to search").fill("0.3");
  await press(page, "Replan");

  await page.getByText("The replan changed").waitFor();
  const replan = await shownPlan();
  const paused = replan.operations.find(({ id }) => id === held.id);
  assert.ok(paused.resume >= now && paused.end >= paused.resume + 40);
  assert.ok(replan.changes.some(({ id, added }) => id === "REPAIR" && added));
  await page.locator("svg text", { hasText: "‖" }).first().waitFor();

  await openTab(page, "Progress");
  await page.getByLabel(`State of ${held.id}`).selectOption("Pinned to resume");
  await page.getByLabel("Seconds to search").fill("0.3");
  await press(page, "Replan");
  await page.getByText("The replan changed").waitFor();
  const pinned = await shownPlan();
  assert.equal(pinned.shop_floor.pins.find(({ id }) => id === held.id)?.start, paused.resume);
  await page.goto(page.url().replace(pinned.id, before.id));
  await page.getByText("The replan changed").waitFor();
});

test("two plans, and then two methods, stand side by side", async () => {
  const replan = await shownPlan();
  await openTab(page, "Compare");
  const finishes = await rowsOf("Figures of both plans").first().locator("td").allTextContents();
  assert.deepEqual(finishes.slice(1, 3).map(minutes), [replan.makespan, plan.makespan]);
  assert.equal(await page.getByRole("application").count(), 2);
  await page.locator(".legendtext", { hasText: "Plan 2 · Replan" }).waitFor();
  await assertAccessible(page);

  await openTab(page, "Methods");
  for (const name of [/Two-level/, /random crews/, /searched crews/]) {
    await page.getByRole("checkbox", { name }).uncheck();
  }
  await page.getByLabel("Groups of part quality").fill("2");
  await page.getByLabel("Seconds for each plan").fill("0.1");
  await press(page, "Compare methods");
  await page.locator(".ytick", { hasText: "Static" }).waitFor();
  assert.equal(await rowsOf("Methods").count(), 2);
  await assertAccessible(page);
});

test("a cancelled search leaves no plan", async () => {
  await openTab(page, "Plans");
  await page.getByLabel("Seconds to search").fill("600");
  await press(page, "Plan");
  await press(page, "Cancel");
  await page.getByText("Cancelled.").waitFor();
  assert.equal((await service.call(`/v1/projects/${plan.project_id}/plans`)).items.length, 4);
});

test("a wrong address and a lost connection are explained", async () => {
  await page.goto(`/#/stations/${plan.id}/schedule`);
  await page.getByRole("heading", { name: "Not found" }).waitFor();
  await page.context().setOffline(true);
  await page.getByRole("main").getByRole("link", { name: "Stations" }).click();
  await page.getByText("The service did not answer").waitFor();
  await page.context().setOffline(false);
  await press(page, "Try again");
  await rowsOf("Stations").waitFor();
});

test("once the service has keys the page asks for one, and keeps to its scope", async () => {
  const makeKey = (scope) => {
    const flags = ["--name", scope, "--scope", scope, "--data-dir", service.folder];
    const options = { env: ENVIRONMENT, encoding: "utf8", stdio: "pipe" };
    return execFileSync(BINARY, ["keys", "create", ...flags], options).trim();
  };
  const useKey = async (key) => {
    await page.getByLabel("Key", { exact: true }).fill(key);
    await press(page, "Use this key");
  };
  const [reader, writer] = [makeKey("read"), makeKey("write")];
  await page.goto(`/#/stations/${plan.project_id}/schedule`);
  await useKey("wrong");
  await page.getByText("unknown or revoked").waitFor();
  await useKey(reader);
  assert.match(await saved("CSV"), /OP0100/);

  page.on("dialog", (dialog) => dialog.accept());
  await openTab(page, "Data");
  await press(page, "Delete the station");
  await page.getByRole("link", { name: "Enter another key" }).click();
  await useKey(writer);
  await openTab(page, "Data");
  await press(page, "Delete the station");
  await page.getByText("Add your first station").waitFor();
});

test("a task list is named after its file", async () => {
  await drop(page, "station", "Wing box.csv", "ID,Duration,Predecessors\nA,1h,\nB,2h,A\n");
  await page.locator("#station-name", { hasText: "Wing box" }).waitFor();
  assert.equal(await figure(page, "Operations"), "2");
});
