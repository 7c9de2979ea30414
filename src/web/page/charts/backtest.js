// What was forecast from earlier serials, against what later ones did.

import { counted, measured, percent, verdict } from "../words.js";
import { COLOURS, SHARES, axis, limitLines, literal, marker, rule } from "./plot.js";

/** @import { Data } from "plotly.js" */
/** @import { Clock } from "../clock.js" */
/** @import { Api } from "../types" */
/** @import { Figure } from "./plot.js" */

/** How many serials are named along an axis. */
const TICKS = 4;

/**
 * Each group of inspections twice: where the forecast put it, and where the past share did.
 * @param {Api["FailureShares"][]} groups
 * @returns {Figure}
 */
export function calibration(groups) {
  const shares = groups.flatMap((each) => [each.forecast, each.past_share, wilson(each).high]);
  const top = Math.max(...shares, 0.01);
  const range = [-0.03 * top, 1.03 * top];
  /**
   * @param {string} name
   * @param {"forecast" | "past_share"} key
   * @returns {Data}
   */
  const said = (name, key) => ({
    name,
    x: groups.map((each) => each[key]),
    y: groups.map((each) => each.actual),
    hovertext: groups.map((each) =>
      literal(
        `${name} ${percent(each[key], 1)}; ${percent(each.actual, 1)} of ${counted(each.records, "inspection")} failed`,
      ),
    ),
    hoverinfo: "text",
    mode: "markers",
  });
  const line = { color: COLOURS.muted, width: 1 };
  return {
    data: /** @type {Data[]} */ ([
      { x: [0, top], y: [0, top], mode: "lines", line, name: "Perfect", hoverinfo: "skip" },
      { ...said("Past share", "past_share"), marker: { ...marker(0), size: 10 } },
      {
        ...said("Forecast", "forecast"),
        marker: { color: COLOURS.blue, size: 10 },
        error_y: {
          type: "data",
          array: groups.map((each) => wilson(each).high - each.actual),
          arrayminus: groups.map((each) => each.actual - wilson(each).low),
          color: COLOURS.pale,
          width: 0,
        },
      },
    ]),
    layout: {
      showlegend: true,
      xaxis: axis("Share said to fail", { ...SHARES, range }),
      yaxis: axis("Share that failed", { ...SHARES, range }),
    },
  };
}

/**
 * The Wilson interval that holds the true share 95 times in 100.
 * @param {Api["FailureShares"]} group
 */
function wilson({ actual, records }) {
  const pull = 1.96 ** 2 / records;
  const reach = Math.sqrt(pull * actual * (1 - actual) + pull ** 2 / 4);
  const middle = actual + pull / 2;
  return { low: (middle - reach) / (1 + pull), high: (middle + reach) / (1 + pull) };
}

/**
 * @param {Api["CharacteristicSeries"]} series
 * @param {string} name With its unit.
 * @param {Clock} clock
 * @returns {Figure}
 */
export function overTime(series, name, clock) {
  const points = series.points.map((point, x) => ({ ...point, x }));
  const later = points.flatMap(({ x, forecast }) => (forecast ? [{ x, ...forecast }] : []));
  const { lower, upper } = series.pass_fail ? { lower: 0, upper: 0 } : series;
  /** @param {Api["SeriesPoint"]} point */
  const failed = ({ measured: value }) => value < (lower ?? value) || value > (upper ?? value);
  /** @param {Api["SeriesPoint"]} point */
  const which = ({ serial, at }) => [literal(serial), at && clock.date(at)].filter(Boolean);
  /**
   * @param {string} title
   * @param {typeof points} own
   * @param {object} look
   * @returns {Data}
   */
  const readings = (title, own, look) => ({
    name: title,
    x: own.map((point) => point.x),
    y: own.map((point) => point.measured),
    hovertext: own.map((point) => `${which(point).join(", ")}: ${reading(series, point)}`),
    hoverinfo: "text",
    mode: "markers",
    marker: look,
  });
  /** @param {"p10" | "p90"} key */
  const edge = (key) => ({
    x: later.map((each) => each.x),
    y: later.map((each) => each[key]),
    mode: "lines",
    line: { shape: "hvh", width: 0 },
    hoverinfo: "skip",
  });
  const band = [
    { ...edge("p10"), showlegend: false },
    { ...edge("p90"), name: "80% band", fill: "tonexty", fillcolor: `${COLOURS.pale}99` },
  ];
  // A dash for each serial: crews differ from one to the next, so a line would be a tangle.
  const means = {
    name: "Forecast",
    x: later.flatMap(({ x }) => [x - 0.5, x + 0.5, null]),
    y: later.flatMap(({ mean }) => [mean, mean, null]),
    mode: "lines",
    line: { color: COLOURS.blue, width: 2 },
    hoverinfo: "skip",
  };
  const passed = points.filter((point) => !failed(point));
  const every = Math.ceil(points.length / TICKS);
  const ticks = points.filter(({ x }) => x % every === 0);
  const { shapes = [], annotations = [] } = series.pass_fail ? {} : limitLines(series);
  const border = { color: COLOURS.muted, dash: /** @type {const} */ ("dot"), width: 1 };
  return {
    data: /** @type {Data[]} */ ([
      ...(series.pass_fail ? [] : band),
      means,
      readings("Passed", passed, { color: COLOURS.ink, size: 4 }),
      readings("Failed", points.filter(failed), { color: COLOURS.red, size: 7, symbol: "x" }),
    ]),
    layout: {
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      xaxis: axis("Serials, earliest first", {
        tickvals: ticks.map((point) => point.x),
        ticktext: ticks.map((point) => which(point).join("<br>")),
        showgrid: false,
      }),
      yaxis: series.pass_fail ? axis(`Chance that ${name} fails`, SHARES) : axis(name),
      shapes: [...shapes, ...later.slice(0, 1).map(({ x }) => rule("x", x - 0.5, border))],
      // Readings lie all along a limit, so its name goes beside the chart.
      annotations: annotations.map((each) => ({
        ...each,
        x: 1,
        xanchor: "left",
        yanchor: "middle",
      })),
      margin: { l: 8, r: series.pass_fail ? 16 : 72, t: 28, b: 8 },
    },
  };
}

/**
 * @param {Api["CharacteristicSeries"]} series
 * @param {Api["SeriesPoint"]} point
 */
function reading(series, { measured: value, forecast }) {
  if (series.pass_fail) {
    const chance = forecast ? `; chance of failing ${literal(percent(forecast.mean))}` : "";
    return verdict(value) + chance;
  }
  const range = forecast && [forecast.p10, forecast.p90].map((end) => measured(end, series));
  return measured(value, series) + (range ? `; forecast ${range.join(" to ")}` : "");
}
