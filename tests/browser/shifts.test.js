// Hand-overs, overtime, calendars, due dates and windows, in every view.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { assertAccessible, drop, figure, inAddress, openTab, press, shapes } from "./harness.js";
import { openBrowser, startService } from "./harness.js";
import { TWO_SHIFTS } from "./two-shifts.js";

const EARLY = TWO_SHIFTS.workers[0].name;

let service, browser, page, plan;
const shownPlan = async () => service.call(`/v1/plans/${await inAddress(page, "plan")}`);
const barLabels = () => page.locator(".plot text").allTextContents();
const bars = async () => (await shapes(page, "work")) + (await shapes(page, "critical"));
const turnsOf = ({ stints }) => stints.map(({ from, to, crew }) => [crew[0].worker, from, to]);

async function cellsOf(name) {
  const rows = page.getByRole("table", { name, exact: true }).locator("tbody tr");
  await rows.first().waitFor();
  return rows.evaluateAll((all) =>
    all.map((row) => [...row.cells].map((cell) => cell.innerText.trim())),
  );
}

async function open(view, query = "", of = plan) {
  await page.goto("about:blank");
  await page.goto(`/#/stations/${of.project_id}/${view}?plan=${of.id}&${query}`);
  await page
    .locator(view === "schedule" ? ".label" : "main h1")
    .first()
    .waitFor();
}

/** Where each shape of a layer begins and ends, in minutes, on a chart with nothing folded. */
async function spansOf(layer) {
  const [ten, noon] = await Promise.all(
    ["10:00", "12:00"].map((hour) =>
      page
        .locator(".hour", { hasText: hour })
        .first()
        .evaluate((tick) => parseFloat(tick.style.left)),
    ),
  );
  const time = (x) => Math.abs(30 * Math.round((x * 4) / (noon - ten)));
  const path = await page.locator(`.plot path.${layer}`).getAttribute("d");
  return [...path.matchAll(/M([-\d.]+) [^MHh]+([Hh])([-\d.]+)/g)].map(([, left, kind, right]) => [
    time(Number(left)),
    time(Number(right) + (kind === "h" ? Number(left) : 0)),
  ]);
}

/** Replans, and gives the news that the page sent. */
async function replan() {
  await page.getByLabel("Seconds to search").fill("0.3");
  const [request] = await Promise.all([page.waitForRequest(/replans$/), press(page, "Replan")]);
  await page.locator(".flag", { hasText: "Now" }).waitFor();
  return request.postDataJSON();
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

test("a station's continuity and each kind of calendar are summarised", async () => {
  await page.goto("/");
  await drop(page, "station", "station.json", JSON.stringify(TWO_SHIFTS));
  const calendars = await cellsOf("Calendars");
  assert.deepEqual(calendars[0], [
    "plant",
    "Mon–Fri 06:00–22:00",
    "2027-03-06 08:00–12:00",
    "The station",
  ]);
  assert.deepEqual(calendars[4], ["x-ray", "Tue, Thu 08:00–16:00", "–", "1 resource"]);
  assert.equal(calendars[5][1], "early → late → off, in turns of 7 days from 2027-03-01");
  await page.getByText(/^Hand over\..* differs for 1 operation\. Overtime .* for S\./).waitFor();
  const operations = await cellsOf("Operations");
  assert.equal(operations[0][3], "Due Tue 2 Mar 08:00");
  assert.deepEqual(operations[3].slice(2, 4), ["seal (within 30 min)", "Calendar always"]);
  await assertAccessible(page);
});

test("lateness and windows can be weighed, where the station has them", async () => {
  const plain = await service.call("/v1/projects", {
    name: "Plain",
    operations: [{ id: "A", duration: 5 }],
  });
  await openTab(page, "Plans");
  await page.getByLabel("Weight of lateness").fill("2.5");
  await page.getByLabel("Weight of windows").fill("0");
  await page.getByLabel("Seconds to search").fill("0.5");
  await press(page, "Plan");
  assert.equal(await figure(page, "Planned finish"), "Tue 2 Mar 14:00");
  plan = await shownPlan();
  assert.deepEqual([plan.options.late_weight, plan.options.window_weight], [2.5, 0]);

  await page.goto(`/#/stations/${plain.id}/plans`);
  await page.getByLabel("Stability").waitFor();
  assert.equal(await page.getByRole("spinbutton", { name: "Weight of" }).count(), 0);
});

test("an operation's bar shows where it changes hands, pauses and is late", async () => {
  await open("schedule", "unfolded=1&find=join");
  assert.equal(await figure(page, "Expected lateness"), "2 h");
  assert.deepEqual(await barLabels(), [EARLY, "Late 1", EARLY, "2 h late"]);
  assert.equal(await bars(), 3);
  assert.equal(await shapes(page, "hand-over"), 2);
  assert.equal(await shapes(page, "due"), 1);
  assert.deepEqual(await spansOf("late"), [[1560, 1680]]);
  assert.deepEqual(await spansOf("closed"), [[960, 1440]]);

  await page.getByLabel("Filter").fill("Late 1");
  assert.deepEqual(await page.locator(".label b").allTextContents(), ["join"]);
  await page.getByLabel("Filter").fill("");
  await page.getByLabel("Show").selectOption("With a due date");
  assert.deepEqual(await page.locator(".label b").allTextContents(), ["join", "close"]);
  await page.getByLabel("Show").selectOption("Late");
  await page.reload();
  await page.locator(".label").waitFor();
  assert.deepEqual(await page.locator(".label b").allTextContents(), ["join"]);
  await assertAccessible(page);
});

test("each row has the closed time of its own calendar", async () => {
  await open("schedule", "unfolded=1&find=cure");
  assert.deepEqual(await spansOf("closed"), []);
  assert.equal(await bars(), 1, "the cure goes on through the night");
  assert.equal(await shapes(page, "window"), 1);
  await page.getByLabel("Filter").fill("scan");
  assert.deepEqual(await spansOf("closed"), [[0, 1560]]);
  await page.getByRole("radio", { name: "Resources" }).check();
  assert.deepEqual(await spansOf("closed"), [[0, 1560]]);
});

test("a worker's row has only their own stints, and their overtime", async () => {
  await open("schedule", "unfolded=1&by=worker&find=join");
  assert.deepEqual(
    [...(await spansOf("work")), ...(await spansOf("critical"))],
    [
      [0, 480],
      [1440, 1680],
      [480, 960],
    ],
  );
  const chart = page.getByRole("application");
  await chart.press("ArrowDown");
  await chart.press("ArrowDown");
  const spoken = await page.locator(".gantt [role=status]").textContent();
  assert.ok(spoken.includes("Late 1: Mon 1 Mar 14:00 to Mon 1 Mar 22:00"), spoken);
  assert.equal(await shapes(page, "ring"), 3);

  await page.getByLabel("Filter").fill("seal");
  assert.deepEqual(await spansOf("overtime"), [[480, 600]]);
  assert.deepEqual((await spansOf("closed"))[0], [600, 1440]);
});

test("the panel gives stints, the due date, the window and who covers an overrun", async () => {
  await open("schedule", "operation=join");
  const panel = page.getByRole("complementary", { name: "Selected operation" });
  assert.deepEqual(await panel.locator(".stint").allTextContents(), [
    `Mon 1 Mar 06:00 to Mon 1 Mar 14:00${EARLY}fitter, level 2`,
    "Mon 1 Mar 14:00 to Mon 1 Mar 22:00Late 1fitter, level 2",
    `Tue 2 Mar 06:00 to Tue 2 Mar 10:00${EARLY}fitter, level 2`,
  ]);
  assert.match(
    await panel.textContent(),
    /2 h late.*DueTue 2 Mar 08:00.*Pauses8 h.*Passes toLate 1/,
  );
  await assertAccessible(page);

  await page.locator(".label", { hasText: "cure" }).click();
  assert.match(await panel.textContent(), /Calendaralways.*sealwithin 30 min/);
  assert.equal(await page.locator(".plot .link.limited").count(), 1);
});

test("a work list has a person's own stints, and who comes before and after", async () => {
  await open("work", "worker=L");
  const [only, ...others] = await cellsOf("Work of Late 1");
  assert.deepEqual(others, []);
  assert.deepEqual(only.slice(1, 3), ["Mon 1 Mar 14:00", "Mon 1 Mar 22:00"]);
  assert.equal(only[6], `From ${EARLY}\nTo ${EARLY}, Tue 2 Mar 06:00`);
  await page.getByLabel("Worker").selectOption("E");
  const passing = (await cellsOf(`Work of ${EARLY}`)).map((cells) => cells[6]);
  assert.deepEqual(passing.slice(0, 2), [
    "To Late 1",
    "From Late 1\nIf it overruns the shift, to Late 1",
  ]);
  await assertAccessible(page);
});

test("overtime is news, and work marked as planned keeps its stints", async () => {
  await open("progress");
  await page.getByLabel("Time now").fill("2027-03-01T18:00");
  await press(page, "Mark all as planned up to now");
  await page.getByRole("row", { name: /^join/ }).getByText("Crew", { exact: true }).click();
  await press(page, "Add overtime");
  await page.getByLabel("Worker").selectOption("L");
  await page.getByLabel("From", { exact: true }).fill("2027-03-01T22:00");
  await page.getByLabel("To", { exact: true }).fill("2027-03-02T02:00");
  await assertAccessible(page);
  const news = await replan();
  assert.deepEqual(news.running[0], { id: "join", start: 0, values: {} });
  assert.deepEqual(news.overtime, [{ worker: "L", from: 960, to: 1200 }]);
  assert.deepEqual(turnsOf((await shownPlan()).operations[0]), [
    ["E", 0, 480],
    ["L", 480, 1200],
  ]);
  await page.getByRole("radio", { name: "Workers" }).check();
  assert.equal(await shapes(page, "overtime"), 2);
  assert.deepEqual(
    (await barLabels()).filter((text) => text.endsWith("join")),
    ["✓ join", "▶ join"],
  );
});

test("a hand-over that went otherwise is reported as stints", async () => {
  await open("progress");
  await page.getByLabel("Time now").fill("2027-03-01T18:00");
  await press(page, "Mark all as planned up to now");
  const row = page.getByRole("row", { name: /^join/ });
  await row.getByText("Crew", { exact: true }).click();
  await row.getByLabel("Taken over at").first().fill("2027-03-01T15:00");
  await row.getByRole("button", { name: "Add a hand-over" }).click();
  await row.getByRole("button", { name: "Remove" }).last().click();
  const [sent] = (await replan()).running;
  assert.equal(sent.crew, undefined);
  assert.deepEqual(sent.stints, [
    { from: 0, crew: ["E"] },
    { from: 540, crew: ["L"] },
  ]);
  assert.deepEqual(turnsOf((await shownPlan()).operations[0])[1], ["L", 540, 960]);
});

test("plans are compared by lateness, and on the station's clock", async () => {
  await openTab(page, "Compare");
  const figures = await cellsOf("Figures of both plans");
  const lateness = figures.find(([name]) => name === "Expected lateness");
  assert.deepEqual(lateness.slice(1), ["3 h", "2 h", "+1 h"]);
  await page.locator("g.xtick").first().waitFor();
  for (const tick of await page.locator("g.xtick").allTextContents()) {
    assert.match(tick, /^1[345]:\d\dTue 2 Mar$/);
  }
});

test("risk gives the chances of each due date and window", async () => {
  const quality = {
    characteristics: [{ name: "gap", lower: -1, upper: 1 }],
    rework: { fixed: 60 },
  };
  const { id } = await service.call("/v1/projects", {
    name: "Pot life",
    operations: [
      { id: "drill", duration: 100, quality, due: 120 },
      { id: "seal", duration: 100 },
      { id: "fasten", duration: 50, predecessors: ["drill", { id: "seal", max_lag: 20 }] },
    ],
  });
  const history = Array.from({ length: 80 }, (_, n) => ({
    serial: `S${n}`,
    operation: "drill",
    values: { gap: 0.8 + Math.sin(n * n) / 2 },
  }));
  await service.call(`/v1/projects/${id}/quality-records`, history);
  await service.run(`/v1/projects/${id}/models`, {});
  const risky = await service.run(`/v1/projects/${id}/plans`, { method: "static", iterations: 5 });
  const report = await service.run(`/v1/plans/${risky.id}/evaluations`, {});
  const [{ due_probability, mean_lateness }, [window]] = [report.operations[0], report.windows];
  assert.ok(due_probability < 0.9 && window.broken_probability > 0.1);
  const share = (value) => `${(100 * value).toFixed(0)}%`;
  const late = `${Math.round(mean_lateness)} min`;

  await open("risk", "", risky);
  assert.deepEqual(await cellsOf("Due dates"), [
    ["drill", "2 h", "1 h 40 min", share(due_probability), late],
  ]);
  assert.deepEqual(await cellsOf("Windows"), [
    ["seal", "fasten", "20 min", "0 min", share(window.broken_probability)],
  ]);
  assert.equal(await figure(page, "Expected lateness"), late);
  assert.equal(await figure(page, "Window broken"), share(report.broken_window_probability));
  await assertAccessible(page);
});

test("a stored plan that lists no pauses takes them from its calendars", async () => {
  const { id } = await service.call("/v1/projects", {
    ...TWO_SHIFTS,
    continuity: undefined,
    operations: [{ id: "long", duration: 720, crew: [{ skill: "fitter" }] }],
    workers: [TWO_SHIFTS.workers[0]],
  });
  const old = await service.run(`/v1/projects/${id}/plans`, { iterations: 1 });
  delete old.operations[0].pauses;
  await page.route(`**/v1/plans/${old.id}`, (route) => route.fulfill({ json: old }));
  await open("schedule", "unfolded=1", old);
  assert.deepEqual(await spansOf("critical"), [
    [0, 480],
    [1440, 1680],
  ]);
});
