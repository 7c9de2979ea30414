// Starts a backtest, and shows the newest: how forecasts from earlier serials held on later ones.

import { remember } from "../address.js";
import { get, newest, send } from "../api.js";
import { calibration, overTime } from "../charts/backtest.js";
import { chart } from "../charts/plot.js";
import { Clock } from "../clock.js";
import { fill, h } from "../dom.js";
import { count, counted, decimal, percent, stored } from "../words.js";
import { action, select } from "./form.js";
import { resumeJob, watchJob } from "./job.js";
import { card, columns, figures } from "./layout.js";
import { outputsOf } from "./outputs.js";
import { awaited, warnings } from "./states.js";
import { column, table } from "./table.js";
import { timesHeld } from "./times.js";

/** @import { Api, StationVisit } from "../types" */

/** Errors that differ by less than this share of the larger are called the same. */
const ABOUT_EQUAL = 0.05;

/** @param {StationVisit} visit */
export async function backtestSection(visit) {
  const { project, signal } = visit;
  const path = `/v1/projects/${project.id}/backtests`;
  const advice =
    "It forecasts later serials from earlier ones, to show how far forecasts can be trusted.";
  const shown = h("div", { class: "stack" }, h("p", { class: "hint" }, advice));
  /** @param {string} id */
  const done = (id) => fill(shown, awaited(report(id, visit)));
  // The job is asked for first, so that one that ends in between shows as its result.
  const running = await resumeJob(project.id, ["backtest"], { signal, done });
  const latest = await newest(path, signal);
  if (latest) done(latest.id);
  const outcome = h("div", { class: "stack" }, running);
  const start = action("Run a backtest", outcome, async () =>
    watchJob(outcome, await send("POST", path, {}), { signal, done }),
  );
  const head = h("div", { class: "toolbar" }, h("h2", {}, "Backtest"), start);
  return h("section", { class: "stack", "aria-label": "Backtest" }, head, outcome, shown);
}

/**
 * @param {string} id
 * @param {StationVisit} visit
 */
async function report(id, visit) {
  /** @type {Api["StoredBacktest"]} */
  const backtest = await get(`/v1/backtests/${id}`, visit.signal);
  const { overall, version, created_at, serials } = backtest;
  const origin = `Backtest ${version}, run ${stored(created_at)} on ${counted(serials, "serial")}.`;
  const times = backtest.times && timesHeld(backtest.times);
  if (overall.records === 0) {
    return [h("p", { class: "hint" }, origin), warnings(backtest.warnings), times];
  }
  const fit = chart(
    "The share said to fail against the share that failed",
    visit.signal,
    calibration(backtest.calibration),
  );
  return [
    h("p", {}, h("strong", {}, judgement(backtest)), " ", h("span", { class: "hint" }, origin)),
    figures(
      ["Failed", share(overall.actual), `Of ${counted(overall.records, "first inspection")}`],
      [
        "Forecast to fail",
        share(overall.forecast),
        `The past share said ${share(overall.past_share)}`,
      ],
      [
        "Miss per operation",
        points(backtest.forecast_error),
        `The past share missed by ${points(backtest.past_share_error)}`,
      ],
      [
        "Error per inspection",
        decimal(backtest.forecast_brier),
        `Brier score. The past share scores ${decimal(backtest.past_share_brier)}`,
      ],
    ),
    warnings(backtest.warnings),
    columns(
      card(
        "Calibration",
        "Inspections grouped by their forecast chance of failing. Nearer the line is better; a bar shows how far chance alone moves a group.",
        fit.element,
      ),
      timeline(backtest, visit),
    ),
    times,
    h(
      "details",
      { class: "card" },
      h("summary", {}, "By operation and by step"),
      table("Backtest by operation", backtest.operations, [
        { title: "Operation", cell: (each) => each.id },
        ...SHARE_COLUMNS,
      ]),
      table("Backtest by step", backtest.steps, [
        { title: "Serials", cell: (each) => `${each.first_serial} to ${each.last_serial}` },
        column("Earlier serials", "trained_on", count),
        ...SHARE_COLUMNS,
      ]),
    ),
  ];
}

/** @param {Api["Backtest"]} backtest */
function judgement({ forecast_brier: own, past_share_brier: past }) {
  const rival = "quoting each operation's past share of failures";
  if (Math.abs(own - past) <= ABOUT_EQUAL * Math.max(own, past)) {
    return `The forecast did about as well as ${rival}.`;
  }
  return `The forecast did ${own < past ? "better" : "worse"} than ${rival}.`;
}

/**
 * @param {Api["Backtest"]} backtest
 * @param {StationVisit} visit
 */
function timeline(backtest, { project, query, signal }) {
  const outputs = outputsOf(backtest.operations, project);
  const plot = chart("The characteristic over time, with its limits and forecast", signal);
  const clock = new Clock(project);
  const keys = outputs.map(({ operation, name }) => `${operation}/${name}`);
  const picker = select(
    outputs.map(({ title, name }, index) => [String(index), `${title} · ${name}`]),
    String(keys.indexOf(query.get("series") ?? "")),
    (index) => {
      remember({ series: keys[Number(index)] });
      show();
    },
    { "aria-label": "Characteristic over time" },
  );
  function show() {
    const output = outputs[picker.selectedIndex];
    if (output) plot.draw(overTime(output, output.label, clock));
  }
  show();
  const lead = "Right of the dotted line, each serial was forecast from earlier ones and its crew.";
  return outputs.length > 0 && card("Over time", lead, picker, plot.element);
}

/** @param {number} value */
function share(value) {
  return percent(value, 1);
}

/** @param {number} difference Between two shares. */
function points(difference) {
  return `${(100 * difference).toFixed(1)} points`;
}

/**
 * @param {string} title
 * @param {keyof Api["FailureShares"]} key
 * @param {(value: number) => string} write
 * @returns {import("./table.js").Column<{shares: Api["FailureShares"]}>}
 */
function figureColumn(title, key, write) {
  return { title, rank: ({ shares }) => shares[key], cell: ({ shares }) => write(shares[key]) };
}

const SHARE_COLUMNS = [
  figureColumn("Inspections", "records", count),
  figureColumn("Forecast", "forecast", share),
  figureColumn("Failed", "actual", share),
  figureColumn("Past share", "past_share", share),
];
