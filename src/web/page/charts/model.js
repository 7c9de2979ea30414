// How well a characteristic is predicted, and what the crew's level does to it.

import { counted, decimal, measured, percent, verdict } from "../words.js";
import { COLOURS, SHARES, axis, limitLines, literal, marker } from "./plot.js";

/** @import { Data } from "plotly.js" */
/** @import { Output } from "../types" */
/** @import { Figure } from "./plot.js" */

/**
 * @param {Output} report
 * @returns {Figure}
 */
export function predictedAgainstMeasured(report) {
  const { points, label, pass_fail } = report;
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
      hovertext: own.map((point) =>
        pass_fail
          ? literal(`${verdict(point.measured)}; chance of failing ${percent(point.predicted)}`)
          : `Predicted ${measured(point.predicted, report)}, measured ${measured(point.measured, report)}`,
      ),
      hoverinfo: "text",
      mode: "markers",
      marker: marker(Math.max(level - 1, 0)),
    };
  });
  if (pass_fail) {
    const results = { tickvals: [0, 1], ticktext: [0, 1].map(verdict), range: [-0.5, 1.5] };
    const xaxis = axis(`Predicted chance that ${label} fails`, SHARES);
    return { data: series, layout: { showlegend: true, xaxis, yaxis: axis(label, results) } };
  }
  const line = { color: COLOURS.muted, width: 1 };
  return {
    data: [
      { x: ends, y: ends, mode: "lines", line, name: "Perfect", hoverinfo: "skip" },
      ...series,
    ],
    layout: {
      showlegend: true,
      xaxis: axis(`Predicted ${label}`),
      yaxis: axis(`Measured ${label}`),
      ...limitLines(report),
    },
  };
}

/**
 * @param {Output} report
 * @returns {Figure}
 */
export function levelEffect(report) {
  const { by_level: levels, label, pass_fail } = report;
  const x = levels.map((each) => `Level ${each.level}`);
  return {
    data: [
      {
        name: pass_fail ? "Predicted" : "Predicted, ± 2 standard deviations",
        x,
        y: levels.map((each) => each.predicted),
        error_y: {
          type: "data",
          array: levels.map((each) => 2 * each.scatter),
          width: 6,
          visible: !pass_fail,
        },
        hovertext: levels.map((each) =>
          pass_fail
            ? literal(percent(each.predicted))
            : `${measured(each.predicted, report)} ± ${decimal(2 * each.scatter)}`,
        ),
        hoverinfo: "text",
        mode: "markers",
        marker: { color: COLOURS.blue, size: 11 },
      },
      {
        name: pass_fail ? "Share that failed" : "Measured mean",
        x,
        y: levels.map((each) => each.measured_mean),
        hovertext: levels.map(({ rows, out_of_tolerance }) =>
          literal(
            `${counted(rows, "record")}, ${percent(out_of_tolerance)} ${pass_fail ? "failed" : "out of tolerance"}`,
          ),
        ),
        hoverinfo: "text",
        mode: "markers",
        marker: { color: COLOURS.amber, size: 14, symbol: "diamond-open", line: { width: 2 } },
      },
    ],
    layout: {
      showlegend: true,
      xaxis: axis("Highest level in the crew", { range: [-0.5, x.length - 0.5], showgrid: false }),
      ...(pass_fail
        ? { yaxis: axis(`Chance that ${label} fails`, { ...SHARES, rangemode: "tozero" }) }
        : { yaxis: axis(label), ...limitLines(report) }),
    },
  };
}
