// What each method promises, beside what it delivers.

import { METHODS } from "../words.js";
import { COLOURS, axis } from "./plot.js";

/** @import { Data } from "plotly.js" */
/** @import { Clock } from "../clock.js" */
/** @import { Api } from "../types" */
/** @import { Figure } from "./plot.js" */

/**
 * @param {Api["Comparison"]} comparison
 * @param {Clock} clock
 * @returns {Figure}
 */
export function methodFinishes({ averages, groups }, clock) {
  /** @type {(name: string, results: Api["MethodResult"][], key: "planned_makespan" | "mean_makespan", marker: object) => Data} */
  const series = (name, results, key, marker) => ({
    name,
    x: results.map((result) => clock.hours(result[key])),
    y: results.map((result) => METHODS[result.method]),
    hovertext: results.map((result) => `${name}: ${clock.length(result[key])}`),
    hoverinfo: "text",
    mode: "markers",
    marker,
  });
  const single = groups.flatMap((group) => group.results);
  const tick = { symbol: "line-ns-open", size: 14, color: COLOURS.muted };
  const ring = { symbol: "diamond-open", size: 13, color: COLOURS.amber, line: { width: 2 } };
  return {
    data: [
      series("Expected in one group", single, "mean_makespan", tick),
      series("Planned", averages, "planned_makespan", ring),
      series("Expected", averages, "mean_makespan", { size: 13, color: COLOURS.blue }),
    ],
    layout: {
      showlegend: true,
      xaxis: axis("Hours from start to finish"),
      yaxis: axis("", { range: [averages.length - 0.5, -0.5] }),
    },
  };
}
