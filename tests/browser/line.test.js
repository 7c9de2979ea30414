// A line of aircraft: its units from a form and a table, its charts, and progress from a table.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import {
  assertAccessible,
  drop,
  figure,
  inAddress,
  openBrowser,
  openTab,
  press,
  startService,
} from "./harness.js";

let service, browser, page;
const rowsOf = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");
const serials = () => rowsOf("Aircraft").locator("td:first-child").allTextContents();
const heading = (name) => page.getByRole("heading", { name, exact: true, level: 1 }).waitFor();
const labels = () => page.locator(".gantt .label b").allTextContents();

const DAYS = ["mon", "tue", "wed", "thu", "fri"];
const STATION = {
  name: "Wing line",
  start: "2027-03-01T08:00:00+01:00",
  time_zone: "Europe/Paris",
  calendar: "day",
  calendars: [{ id: "day", shifts: [{ days: DAYS, from: "08:00", to: "16:00" }] }],
  resources: [{ id: "bay", per_unit: true }],
  workers: [{ id: "W1", skills: { fitter: 1 } }],
  operations: [
    {
      id: "fit",
      duration: 400,
      duration_range: { min: 360, max: 470 },
      crew: [{ skill: "fitter" }],
    },
    { id: "cure", duration: 600, predecessors: ["fit"], resources: { bay: 1 } },
  ],
};

before(async () => {
  service = await startService();
  browser = await openBrowser(service.url);
  page = browser.page;
  const { id } = await service.call("/v1/projects", STATION);
  await page.goto(`/#/stations/${id}/plans`);
});
afterEach(() => browser.check());
after(async () => {
  await browser?.close();
  await service?.stop();
});

test("units come from the form and from a table, and the line is shown first", async () => {
  await press(page, "Add an aircraft");
  await page.getByLabel("Serial", { exact: true }).fill("<b>1");
  await page.getByLabel("Due", { exact: true }).fill("2027-03-04T16:00");
  await page.getByText("Read them from a table").click();
  await drop(page, "units", "bad.csv", "serial,release\nM2,soon\n");
  await page.getByText("row 2, column release").waitFor();
  await drop(page, "units", "units.csv", "serial,release,due\nM2,2027-03-09,2027-03-09\n");
  await page.getByText("units.csv has 1 unit").waitFor();
  await assertAccessible(page);
  await page.getByLabel("Seconds to search").fill("0.5");
  await press(page, "Plan");
  await heading("Line");
  assert.deepEqual(await serials(), ["<b>1", "M2"]);
  assert.equal(await figure(page, "80% sure of their date"), "1 of 2");
  await page.locator(".chart").getByText("<b>1", { exact: true }).waitFor();
  await assertAccessible(page);
});

test("a bar opens its aircraft's chart, which begins at that aircraft's start", async () => {
  const bar = await page.locator(".barlayer .trace").last().locator(".point").last().boundingBox();
  await page.mouse.click(bar.x + bar.width * 0.7, bar.y + bar.height / 2, { delay: 100 });
  await heading("Schedule of M2");
  await page.locator(".gantt .day").first().getByText("Tue 9 Mar").waitFor();
  assert.deepEqual(await labels(), ["M2/fit", "M2/cure"]);
  const saved = page.waitForEvent("download");
  await press(page, "CSV");
  const csv = (await (await (await saved).createReadStream()).toArray()).join("");
  assert.ok(csv.includes("M2/fit") && !csv.includes("1/fit"), csv);
  await assertAccessible(page);
  await page.getByLabel("Aircraft", { exact: true }).selectOption("");
  await heading("Schedule");
  await page.locator(".gantt .label").nth(3).waitFor();
});

test("work lists span aircraft, and a risk driver leads to its aircraft", async () => {
  await openTab(page, "Work lists");
  assert.deepEqual(await rowsOf("Work of W1").locator("b").allTextContents(), [
    "<b>1/fit",
    "M2/fit",
  ]);
  await openTab(page, "Risk");
  await rowsOf("Aircraft").last().getByRole("link", { name: "M2/fit" }).click();
  await heading("Schedule of M2");
  assert.equal(await inAddress(page, "operation"), "M2/fit");
});

test("progress from a table drops the finished aircraft, and the form adds the next", async () => {
  await openTab(page, "Progress");
  await assertAccessible(page);
  const rows = ["fit,2027-03-01 08:00,2027-03-01 15:00", "cure,2027-03-01 15:00,2027-03-03 09:00"];
  await drop(page, "progress", "bad.csv", `id,start,end\n${rows.join("\n")}`);
  await page.getByText("names no aircraft").first().waitFor();
  await drop(page, "progress", "shift.csv", `serial,id,start,end\n<b>1,${rows.join("\n<b>1,")}`);
  await heading("Line");
  assert.deepEqual(await serials(), ["M2"]);

  await openTab(page, "Progress");
  await press(page, "Add an aircraft");
  await page.getByLabel("Serial", { exact: true }).fill("M3");
  await page.getByLabel("Seconds to search").fill("0.5");
  await press(page, "Replan");
  await heading("Line");
  assert.deepEqual(await serials(), ["M2", "M3"]);
  await openTab(page, "Compare");
  await rowsOf("Figures of both plans").getByText("M2, 80% sure by").waitFor();
});
