// Clocked times alone: wrong standards, the learning curve, a plan for the deadline, and its risk.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { assertAccessible, figure, openBrowser, openTab, press, startService } from "./harness.js";

let service, browser, page, path;
const rowsOf = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");
const newest = async (kind) =>
  service.call(`/v1/${kind}/${(await service.call(`${path}/${kind}`)).items[0].id}`);

const FACTORS = { locate: 1, drill: 1.6, seal: 0.8 };
const STATION = {
  name: "Clocked",
  deadline: 400,
  workers: [1, 3].map((fitter) => ({ id: `W${fitter}`, skills: { fitter } })),
  operations: [
    ...Object.keys(FACTORS).map((id, index, ids) => ({
      id,
      duration: 100,
      crew: [{ skill: "fitter" }],
      predecessors: ids.slice(0, index),
    })),
    { id: "cure", duration: 30, duration_range: { min: 20, max: 90 }, predecessors: ["seal"] },
  ],
};

/** A 90% curve, on which the junior takes a fifth longer. */
function history() {
  let seed = 1;
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return Array.from({ length: 40 }, (_, n) =>
    Object.entries(FACTORS).map(([operation, factor]) => {
      const [worker, pace] = uniform() < 0.5 ? ["W1", 1.2] : ["W3", 1];
      const time = factor * pace * ((n + 1) / 41) ** Math.log2(0.9) * (85 + 30 * uniform());
      const at = new Date(Date.UTC(2026, 0, 1 + n)).toISOString();
      return { serial: `<b>${n}`, operation, at, workers: [worker], work_time: Math.round(time) };
    }),
  ).flat();
}

before(async () => {
  service = await startService();
  browser = await openBrowser(service.url);
  page = browser.page;
  const { id } = await service.call("/v1/projects", STATION);
  path = `/v1/projects/${id}`;
  await service.call(`${path}/quality-records`, history());
  await page.goto(`/#/stations/${id}/quality`);
});
afterEach(() => browser.check());
after(async () => {
  await browser?.close();
  await service?.stop();
});

test("the model shows the wrong standard and the learning curve", async () => {
  await press(page, "Train");
  assert.match(await figure(page, "Learning curve"), /^(8[89]|9[012])%$/);
  await page
    .getByRole("img", { name: /^drill: \+[67]\d%/ })
    .getByText("seal")
    .waitFor();
  const curve = page.getByRole("img", { name: "Work time by aircraft" });
  await curve.getByText("<b>0", { exact: true }).waitFor();
  assert.equal(await curve.locator(".scatterlayer .point").count(), 40);
  await press(page, "Run a backtest");
  assert.match(await rowsOf("How work times held").first().textContent(), /^One operation60/);
  await assertAccessible(page);
});

test("a plan aims at the deadline, and its risk can start work as soon as possible", async () => {
  await openTab(page, "Plans");
  await page.getByLabel("Aim at").selectOption("on_time");
  await page.getByLabel("Seconds to search").fill("0.5");
  await press(page, "Plan");
  await figure(page, "On time");
  const plan = await newest("plans");
  assert.equal(plan.options.objective, "on_time");
  assert.ok(plan.operations[1].work > 120);

  await openTab(page, "Risk");
  await page.getByText("Work that overruns").waitFor();
  await page.getByText("As soon as possible").click();
  await page.getByText("Work that overruns").waitFor();
  await page.waitForFunction(async (plan) => {
    const { items } = await (await fetch(`/v1/plans/${plan}/evaluations`)).json();
    return items.length === 2;
  }, plan.id);
  assert.ok(await page.getByLabel("As soon as possible").isChecked());
  await assertAccessible(page);

  await openTab(page, "Plans");
  await openTab(page, "Risk");
  await page.getByText("Work that overruns").waitFor();
  assert.equal((await service.call(`/v1/plans/${plan.id}/evaluations`)).items.length, 2);
});
