// How well a characteristic is predicted, and what the crew's level does to it.

import { counted, decimal, measured, percent } from "../words.js";
import { COLOURS, axis, literal, marker, rule } from "./plot.js";

/** @import { Data } from "plotly.js" */
/** @import { Api } from "../types" */
/** @import { Figure } from "./plot.js" */

/**
 * @param {Api["CharacteristicReport"]} report
 * @param {string} name With its unit.
 * @returns {Figure}
 */
export function predictedAgainstMeasured(report, name) {
  const { points } = report;
  const levels = [...new Set(points.map((point) => point.level ?? 0))].sort();
  const values = points.flatMap((point) => [point.predicted, point.measured]);
  const ends = [Math.min(...values), Math.max(...values)];
  /** @type {Data[]} */
  const series = levels.map((level) => {
    const own = points.filter((point) => (point.level ?? 0) === level);
    return {
      name: level ? `Level ${level}` : "No crew",
      x: own.map((point) => point.predicted),
      y: own.map((point) => point.measured),
      hovertext: own.map(
        (point) =>
          `Predicted ${measured(point.predicted, report)}, measured ${measured(point.measured, report)}`,
      ),
      hoverinfo: "text",
      mode: "markers",
      marker: marker(Math.max(level - 1, 0)),
    };
  });
  const line = { color: COLOURS.muted, width: 1 };
  return {
    data: [
      { x: ends, y: ends, mode: "lines", line, name: "Perfect", hoverinfo: "skip" },
      ...series,
    ],
    layout: {
      showlegend: true,
      xaxis: axis(`Predicted ${name}`),
      yaxis: axis(`Measured ${name}`),
      ...limits(report),
    },
  };
}

/**
 * @param {Api["CharacteristicReport"]} report
 * @param {string} name With its unit.
 * @returns {Figure}
 */
export function levelEffect(report, name) {
  const levels = report.by_level;
  const x = levels.map((each) => `Level ${each.level}`);
  return {
    data: [
      {
        name: "Predicted, ± 2 standard deviations",
        x,
        y: levels.map((each) => each.predicted),
        error_y: { type: "data", array: levels.map((each) => 2 * each.scatter), width: 6 },
        hovertext: levels.map(
          (each) => `${measured(each.predicted, report)} ± ${decimal(2 * each.scatter)}`,
        ),
        hoverinfo: "text",
        mode: "markers",
        marker: { color: COLOURS.blue, size: 11 },
      },
      {
        name: "Measured mean",
        x,
        y: levels.map((each) => each.measured_mean),
        hovertext: levels.map(({ rows, out_of_tolerance }) =>
          literal(`${counted(rows, "record")}, ${percent(out_of_tolerance)} out of tolerance`),
        ),
        hoverinfo: "text",
        mode: "markers",
        marker: { color: COLOURS.amber, size: 14, symbol: "diamond-open", line: { width: 2 } },
      },
    ],
    layout: {
      showlegend: true,
      xaxis: axis("Highest level in the crew", { range: [-0.5, x.length - 0.5], showgrid: false }),
      yaxis: axis(name),
      ...limits(report),
    },
  };
}

/**
 * @param {Api["CharacteristicReport"]} report
 * @returns {Figure["layout"]}
 */
function limits({ lower, upper }) {
  const stated = [lower, upper].filter((limit) => limit != null);
  const color = COLOURS.red;
  return {
    shapes: stated.map((limit) => rule("y", limit, { color, dash: "dash", width: 1 })),
    annotations: stated.map((limit) => ({
      text: `${limit === upper ? "Upper" : "Lower"} limit`,
      y: limit,
      x: 0,
      xref: "paper",
      yanchor: "bottom",
      showarrow: false,
      font: { color, size: 11 },
    })),
  };
}
