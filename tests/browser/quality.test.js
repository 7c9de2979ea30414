// A plant's own kind of history: results in words, suppliers, a repair, named workers, a backtest.

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { assertAccessible, drop, figure, inAddress, openTab, press } from "./harness.js";
import { openBrowser, startService } from "./harness.js";

let service, browser, page, project, path;
const rowsOf = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");
const cellsOf = (row) => row.locator("td").allTextContents();
const share = (value) => `${(100 * value).toFixed(1)}%`;
const serialOf = (n) => `<b>S</b>${String(n).padStart(3, "0")}`;
const newest = async (kind) =>
  service.call(`/v1/${kind}/${(await service.call(`${path}/${kind}`)).items[0].id}`);

const LEVELS = { Ada: 3, Ben: 2, Cy: 2, Di: 1 };
const STATION = {
  name: "Wing box",
  time_zone: "America/Chicago",
  start: "2027-03-01T08:00:00-06:00",
  learn_workers: true,
  workers: Object.entries(LEVELS).map(([id, fitter]) => ({ id, skills: { fitter } })),
  operations: [
    {
      id: "drill",
      duration: 100,
      crew: [{ skill: "fitter" }],
      quality: {
        characteristics: [
          { name: "gap", unit: "mm", lower: -0.3, upper: 0.3 },
          { name: "leak", kind: "pass_fail" },
        ],
        parts: [{ name: "supplier", kind: "category" }, { name: "profile" }],
        rework: { fixed: 60 },
      },
    },
    { id: "close", duration: 30, predecessors: ["drill"] },
  ],
};

/** Cy works like a junior, and the fixture is repaired before serial 60. */
function history() {
  let seed = 1;
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const rows = Array.from({ length: 240 }, (_, n) => {
    const worker = Object.keys(LEVELS)[Math.floor(4 * uniform())];
    const lack = 3 - (worker === "Cy" ? 1 : LEVELS[worker]);
    const gap = (n < 60 ? 0.25 : 0) + 0.12 * lack + 0.15 * (uniform() + uniform() - 1);
    const leak = uniform() < 0.05 + 0.15 * lack ? "Fail" : "Pass";
    const at = new Date(Date.UTC(2026, 0, 1 + n, 2)).toISOString();
    const parts = [n % 2 ? "North" : "South", uniform().toFixed(3)];
    return [serialOf(n), "drill", at, worker, gap.toFixed(3), leak, ...parts].join();
  });
  return ["serial,operation,at,workers,gap,leak,supplier,profile", ...rows].join("\n");
}

before(async () => {
  service = await startService();
  browser = await openBrowser(service.url);
  page = browser.page;
  project = await service.call("/v1/projects", STATION);
  path = `/v1/projects/${project.id}`;
});
afterEach(() => browser.check());
after(async () => {
  await browser?.close();
  await service?.stop();
});

test("a backtest of too little history says so", async () => {
  const record = { serial: "S", operation: "drill", values: { gap: 0 } };
  await service.call(`${path}/quality-records`, [record]);
  await page.goto(`/#/stations/${project.id}/quality`);
  await press(page, "Run a backtest");
  assert.match(await page.getByRole("alert").textContent(), /serial/);
  await service.call(`${path}/quality-records`, {}, "DELETE");
});

test("a history with results in words is stored", async () => {
  await openTab(page, "Data");
  assert.match(await rowsOf("Operations").first().textContent(), /leak \(pass or fail\)/);
  await drop(page, "history", "history.csv", history());
  await page.getByText("history.csv was stored").waitFor();
  assert.equal(await figure(page, "History"), "240 serials");
});

test("the model shows its learners, the repair, and each worker's effect", async () => {
  await openTab(page, "Quality");
  await press(page, "Train");
  await figure(page, "Accuracy");
  for (const row of await rowsOf("Accuracy per operation").all()) {
    assert.match((await cellsOf(row))[2], /Trend|SVR|trees/);
  }
  const repair = await cellsOf(rowsOf("Changes in the process").filter({ hasText: "gap" }));
  // At 02:00 UTC on 2 March, it is still the day before in Chicago.
  assert.deepEqual(repair.slice(2, 4), ["1 Mar 2026", serialOf(60)]);
  assert.match(repair[4], /^−0\.2/);
  const cy = await cellsOf(rowsOf("Each worker's own effect").filter({ hasText: "Cy" }));
  const { levels } = (await newest("models")).workers.find(({ id }) => id === "Cy");
  assert.ok(levels < 0 && Math.abs(Number(cy[2].replace("−", "-")) - levels) < 0.006, cy[2]);

  await rowsOf("Accuracy per operation").getByRole("button", { name: "leak" }).click();
  const scatter = page.getByRole("img", { name: "Predicted against measured" });
  await scatter.getByText("Predicted chance that leak fails").waitFor();
  assert.deepEqual(await scatter.locator("g.ytick").allTextContents(), ["Passed", "Failed"]);
  assert.equal(await page.getByText("Upper limit").count(), 0);
  await assertAccessible(page);
});

test("a backtest shows its calibration, and each characteristic over time", async () => {
  await press(page, "Run a backtest");
  const failed = await figure(page, "Failed");
  const { overall, calibration, operations, steps } = await newest("backtests");
  assert.equal(failed, share(overall.actual));
  assert.equal(await figure(page, "Forecast to fail"), share(overall.forecast));
  await page.getByText("The forecast did better than").waitFor();
  const groups = page.getByRole("img", { name: "The share said to fail" });
  await groups.getByText("Past share").waitFor();
  assert.equal(await groups.locator(".scatterlayer .point").count(), 2 * calibration.length);

  const series = page.getByRole("img", { name: "over time" });
  await series.getByText("Upper limit").waitFor();
  const [gap] = operations[0].characteristics;
  assert.equal(await series.locator(".scatterlayer .point").count(), gap.points.length);
  assert.equal(await series.locator(".scatterlayer .js-fill").count(), 1);
  assert.equal(await series.locator("g.xtick tspan").first().textContent(), gap.points[0].serial);
  await page.getByText("By operation and by step").click();
  assert.equal(await rowsOf("Backtest by step").count(), steps.length);
  assert.deepEqual(
    (await cellsOf(rowsOf("Backtest by operation"))).slice(2),
    [overall.forecast, overall.actual, overall.past_share].map(share),
  );
  await assertAccessible(page);

  await page.getByLabel("Characteristic over time", { exact: true }).selectOption("drill · leak");
  await page.reload();
  await series.getByText("Chance that leak fails").waitFor();
  assert.equal(await series.getByText("limit").count(), 0);
});

test("a plan gives the chance of failing, and progress takes Pass or Fail", async () => {
  const plan = await service.run(`${path}/plans`, { iterations: 1 });
  const chance = (100 * plan.operations[0].predicted.leak).toFixed(0);
  await openTab(page, "Schedule");
  await page.locator(".label", { hasText: "drill" }).click();
  const leak = page.locator(".tolerance", { hasText: "leak" });
  assert.equal(await leak.textContent(), `leak${chance}% chance of failing`);

  await openTab(page, "Progress");
  await page.getByLabel("Time now").fill("2027-03-01T12:00");
  await page.getByLabel("State of drill").selectOption("Finished");
  await page.getByText("Crew and measurements").click();
  await page.getByLabel("leak").selectOption("Fail");
  await page.getByLabel("profile").fill("0.5");
  assert.equal(await page.getByLabel("supplier").count(), 0);
  await page.getByLabel("Seconds to search").fill("0.3");
  await assertAccessible(page);
  await press(page, "Replan");
  await page.locator(".flag", { hasText: "Now" }).waitFor();
  const replan = await service.call(`/v1/plans/${await inAddress(page, "plan")}`);
  assert.deepEqual(replan.shop_floor.finished[0].values, { leak: 1, profile: 0.5 });
  await page.locator(".label", { hasText: "drill" }).click();
  assert.equal(await leak.textContent(), "leakFailed");
});

test("a measuring machine's file adds limits, and then history", async () => {
  const head = ["K0100 1", "K2002/1 step", "K2110/1 -0.2", "K2111/1 0.2"];
  const reading = ["K0001/1 0.055", "K0004/1 01.01.2027/09:00:00", "K0014/1 S900"];
  const buffer = Buffer.from([...head, ...reading, ""].join("\r\n"));
  const file = { name: "close.dfq", mimeType: "application/octet-stream", buffer };
  await openTab(page, "Data");
  for (const title of ["Change the station", "Quality history"]) {
    const card = page.locator(".card", { has: page.getByRole("heading", { name: title }) });
    await card.getByText("Reading options").click();
    await card.getByLabel("Operation, if the file names none").fill("close");
  }
  await page.getByLabel("Drop a station file").setInputFiles(file);
  await rowsOf("Operations").getByText("step −0.2 to 0.2").waitFor();
  await page.getByLabel("Drop a history file").setInputFiles(file);
  await page.getByText("1 record of 1 serial.").waitFor();
});

test("a QIF file's results join the history of the operation that measures them", async () => {
  const pieces = [
    { serial: "Q901", gap: 0.125, status: "PASS" },
    { serial: "Q902", gap: -0.375, status: "FAIL" },
  ];
  const results = pieces.map(
    ({ gap, status }, n) => `
      <MeasurementResults id="1${n}">
        <InspectionTraceability>
          <InspectionStart>2027-02-0${n + 1}T09:30:00Z</InspectionStart>
        </InspectionTraceability>
        <MeasuredCharacteristics><CharacteristicMeasurements n="1">
          <DistanceBetweenCharacteristicMeasurement id="2${n}">
            <Status><CharacteristicStatusEnum>${status}</CharacteristicStatusEnum></Status>
            <CharacteristicItemId>3</CharacteristicItemId>
            <Value>${gap}</Value>
          </DistanceBetweenCharacteristicMeasurement>
        </CharacteristicMeasurements></MeasuredCharacteristics>
        <ActualComponentIds n="1"><Id>3${n}</Id></ActualComponentIds>
      </MeasurementResults>`,
  );
  const components = pieces.map(
    ({ serial }, n) =>
      `<ActualComponent id="3${n}"><SerialNumber>${serial}</SerialNumber></ActualComponent>`,
  );
  const text = `<?xml version="1.0" encoding="UTF-8"?>
    <QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0">
      <FileUnits><PrimaryUnits>
        <LinearUnit><UnitName>mm</UnitName></LinearUnit>
      </PrimaryUnits></FileUnits>
      <Characteristics>
        <CharacteristicDefinitions n="1"><DistanceBetweenCharacteristicDefinition id="1">
          <Tolerance>
            <MaxValue>0.3</MaxValue><MinValue>-0.3</MinValue><DefinedAsLimit>true</DefinedAsLimit>
          </Tolerance>
        </DistanceBetweenCharacteristicDefinition></CharacteristicDefinitions>
        <CharacteristicNominals n="1"><DistanceBetweenCharacteristicNominal id="2">
          <CharacteristicDefinitionId>1</CharacteristicDefinitionId>
        </DistanceBetweenCharacteristicNominal></CharacteristicNominals>
        <CharacteristicItems n="1"><DistanceBetweenCharacteristicItem id="3">
          <Name>gap</Name><CharacteristicNominalId>2</CharacteristicNominalId>
        </DistanceBetweenCharacteristicItem></CharacteristicItems>
      </Characteristics>
      <Results>
        <MeasurementResultsSet n="2">${results.join("")}</MeasurementResultsSet>
        <ActualComponentSets n="1">
          <ActualComponentSet n="2">${components.join("")}</ActualComponentSet>
        </ActualComponentSets>
      </Results>
    </QIFDocument>`;
  await page.reload();
  const file = { name: "drill.qif", mimeType: "application/xml", buffer: Buffer.from(text) };
  await page.getByLabel("Drop a history file").setInputFiles(file);
  await page.getByText("drill.qif was stored").waitFor();
  await page.getByText("2 records of 2 serials.").waitFor();
  for (const { serial, gap } of pieces) {
    const { items } = await service.call(`${path}/quality-records?serial=${serial}`);
    const read = items.map(({ operation, values }) => [operation, values]);
    assert.deepEqual(read, [["drill", { gap }]]);
  }
});
