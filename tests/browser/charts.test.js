// The charts on stations that are hard to draw: shifts, odd names, and many operations.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { assertAccessible, figure, inAddress, openTab, press, shapes } from "./harness.js";
import { openBrowser, startService } from "./harness.js";

let service, browser, page;
const labels = () => page.locator(".label b").allTextContents();
const selected = () => page.locator(".panel h2").textContent();

async function show(station, { history, ...options } = {}) {
  const path = `/v1/projects/${(await service.call("/v1/projects", station)).id}`;
  if (history) {
    await service.call(`${path}/quality-records`, history);
    await service.run(`${path}/models`, {});
  }
  const plan = await service.run(`${path}/plans`, { time_limit_s: 0.3, ...options });
  await page.goto(`/#/stations/${plan.project_id}/schedule`);
  await page.locator("#station-name").getByText(station.name).waitFor();
  await page.locator(".label").first().waitFor();
  return plan;
}

before(async () => {
  service = await startService("--demo");
  browser = await openBrowser(service.url);
  page = browser.page;
});
afterEach(() => browser.check());
after(async () => {
  await browser?.close();
  await service?.stop();
});

test("a newcomer lands on the demo plan, even while it is being made", async () => {
  while ((await service.call("/v1/projects")).items.length === 0);
  await page.goto("/");
  assert.equal(await figure(page, "Operations"), "23");
  await page.locator(".label", { hasText: "OP0010" }).waitFor();
  assert.ok((await shapes(page, "work")) + (await shapes(page, "critical")) >= 21);
  assert.equal(await shapes(page, "due"), 1);
  assert.equal(await shapes(page, "milestone"), 2);
});

test("shifts are shown on the station's clock, across a weekend and a clock change", async () => {
  const days = ["mon", "tue", "wed", "thu", "fri"];
  await show({
    name: "Shifts",
    start: "2027-03-26T08:00:00+01:00",
    time_zone: "Europe/Berlin",
    deadline: "2027-03-29T11:00:00+02:00",
    calendar: "day",
    calendars: [{ id: "day", shifts: [{ days, from: "08:00", to: "16:00" }] }],
    resources: [{ id: "jig", capacity: 2, outages: [{ from: 300, to: 400, units: 1 }] }],
    workers: [{ id: "W1", skills: { fitter: 1 }, absences: [{ from: 240, to: 480 }] }],
    operations: [
      { id: "long", duration: 600, resources: { jig: 1 } },
      { id: "short", duration: 60, resources: { jig: 1 }, crew: [{ skill: "fitter" }] },
    ],
  });
  assert.equal(await figure(page, "Planned finish"), "Mon 29 Mar 10:00");
  assert.equal(await figure(page, "On time"), "100%");
  assert.deepEqual(await page.locator(".day").allTextContents(), ["Fri 26 Mar", "Mon 29 Mar"]);
  assert.equal(await shapes(page, "critical"), 2, "the long operation pauses over the weekend");
  assert.equal(await shapes(page, "buffer"), 1);
  await page.locator(".flag", { hasText: "Deadline" }).waitFor();
  await page.getByLabel("Shorten closed time").uncheck();
  assert.equal(await page.locator(".day").count(), 4);

  await page.getByRole("radio", { name: "Workers" }).check();
  assert.equal(await shapes(page, "away"), 1);
  await page.getByRole("radio", { name: "Resources" }).check();
  assert.deepEqual(await labels(), ["jig", "", ""], "two lanes, and one for the outage");
  await assertAccessible(page);

  await openTab(page, "Progress");
  await page.getByLabel("Time now").fill("2027-03-29T09:00");
  await press(page, "Mark all as planned up to now");
  await page.getByLabel("Work left of long").fill("3:00");
  await press(page, "Replan");
  assert.equal(await figure(page, "Planned finish"), "Mon 29 Mar 12:00");
});

test("names stay text in every view, label and tooltip", async () => {
  const odd = "<b>x</b> %{x} &amp;";
  const link = '<a href="/docs">y</a>';
  const quality = {
    characteristics: [{ name: odd, unit: link, lower: -1, upper: 1 }],
    rework: { fixed: 30, per_excess: 60 },
  };
  const history = Array.from({ length: 60 }, (_, index) => ({
    serial: `S${index}`,
    operation: odd,
    crew_levels: [1 + (index % 2)],
    values: { [odd]: 1.2 + Math.sin(index * 7) / 2 },
  }));
  await show(
    {
      name: odd,
      deadline: 200,
      workers: [{ id: link, skills: { [odd]: 2 } }],
      operations: [{ id: odd, duration: 100, crew: [{ skill: odd }], quality }],
    },
    { history },
  );
  const assertNoMarkup = async () => {
    const made = page.locator("main :is(b, tspan, a)").filter({ hasText: /^[xy]$/ });
    assert.equal(await made.count(), 0);
  };
  const hover = async (target, across) => {
    const box = await target.boundingBox();
    await page.mouse.move(box.x + across, box.y + box.height / 2, { steps: 2 });
  };
  assert.deepEqual(await labels(), [odd]);
  assert.equal(await page.locator(".plot text").textContent(), link);
  assert.equal(await shapes(page, "rework"), 1);
  await hover(page.locator(".plot"), 60);
  assert.equal(await page.locator(".tip div").first().textContent(), odd);
  await page.locator(".label").click();
  await page.reload();
  assert.equal(await selected(), odd);
  await assertNoMarkup();

  await openTab(page, "Risk");
  await page.locator(".annotation", { hasText: "Deadline 3 h 20 min" }).waitFor();
  const drivers = page.locator(".card", { hasText: "What drives the risk" });
  assert.equal(await drivers.locator("g.ytick").textContent(), odd);
  await hover(drivers.locator(".barlayer .point"), 20);
  assert.equal(await drivers.locator(".hovertext tspan").first().textContent(), odd);
  await assertNoMarkup();

  await openTab(page, "Quality");
  assert.equal(await page.locator(".xtitle").first().textContent(), `Predicted ${odd} (${link})`);
  await assertNoMarkup();
  for (const tab of ["Data", "Work lists", "Progress"]) {
    await openTab(page, tab);
    assert.ok((await page.getByRole("table").textContent()).includes(odd));
    await assertNoMarkup();
  }
});

test("a large station draws only what is near the screen, and works by keyboard", async () => {
  const operations = Array.from({ length: 1500 }, (_, index) => ({
    id: `op-${index}.`,
    duration: 20 + ((index * 37) % 90),
    predecessors: index >= 15 ? [`op-${index - 15}.`] : [],
    crew: [{ skill: "fitter" }],
  }));
  const workers = Array.from({ length: 12 }, (_, n) => ({ id: `W${n}`, skills: { fitter: 1 } }));
  const plan = await show({ name: "Large", workers, operations });
  const ordered = plan.operations.toSorted((a, b) => a.start - b.start || a.end - b.end);
  assert.ok((await page.locator(".gantt *").count()) < 400);

  const chart = page.getByRole("application");
  await chart.press("ArrowDown");
  await chart.press("ArrowDown");
  assert.equal(await selected(), ordered[1].id);
  await chart.press("End");
  assert.equal(await inAddress(page, "operation"), ordered.at(-1).id);
  assert.equal((await labels()).at(-1), ordered.at(-1).id);
  assert.ok((await page.locator(".gantt [role=status]").textContent()).includes(ordered.at(-1).id));

  const widths = () => chart.evaluate((element) => element.scrollWidth / element.clientWidth);
  await chart.press("+");
  await chart.press("+");
  assert.ok((await widths()) > 2);
  const [ring, frame] = [await page.locator(".ring").boundingBox(), await chart.boundingBox()];
  assert.ok(ring.x > frame.x && ring.x < frame.x + frame.width, "the selection stays in sight");
  await chart.press("0");
  assert.equal(await widths(), 1);

  await page.getByRole("radio", { name: "Workers" }).check();
  await chart.press("Home");
  await chart.press("ArrowLeft");
  const own = ordered.filter(({ crew }) => crew[0].worker === "W0").map(({ id }) => id);
  const place = own.indexOf(await selected());
  await chart.press("ArrowRight");
  assert.equal(await selected(), own[place + 1]);
  await chart.press("Escape");
  assert.equal(await page.locator(".panel").isVisible(), false);

  await page.getByRole("radio", { name: "Operations" }).check();
  await page.getByLabel("Filter").fill("OP-777.");
  await page.reload();
  await page.locator(".label").waitFor();
  assert.deepEqual(await labels(), ["op-777."]);
  await page.getByLabel("Filter").fill("nothing");
  await page.getByText("No operation matches").waitFor();
});

test("no view is wider than a narrow window", async () => {
  await page.setViewportSize({ width: 390, height: 800 });
  await page.goto("/#/stations");
  await page.getByRole("link", { name: /on two shifts/ }).click();
  for (const tab of ["Data", "Quality", "Plans", "Schedule", "Risk", "Work lists", "Progress"]) {
    await openTab(page, tab);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390, tab);
  }
});
