// The standard times that are most wrong, and the learning curve.

import { against } from "../words.js";
import { COLOURS, axis, literal, rankedAxis } from "./plot.js";

/** @import { Api } from "../types" */
/** @import { Figure } from "./plot.js" */

const CHANGES = { tickformat: "+.0%" };

/**
 * @param {Api["OperationTime"][]} operations
 * @param {(operation: {id: string}) => string} title
 * @returns {Figure}
 */
export function wrongStandards(operations, title) {
  return {
    data: [
      {
        type: "bar",
        orientation: "h",
        y: operations.map((_, index) => index),
        x: operations.map(({ ratio }) => ratio - 1),
        width: 0.6,
        marker: {
          color: operations.map(({ ratio }) => (ratio > 1 ? COLOURS.amber : COLOURS.blue)),
        },
        hoverinfo: "text",
        hovertext: operations.map((each) => literal(`${title(each)}: ${against(each.ratio)}`)),
      },
    ],
    layout: {
      xaxis: axis("Against the standard", { ...CHANGES, zeroline: true }),
      yaxis: rankedAxis(operations.map(title)),
    },
  };
}

/**
 * @param {Api["AircraftPace"][]} aircraft
 * @returns {Figure}
 */
export function learningCurve(aircraft) {
  const x = aircraft.map((_, index) => index);
  const step = Math.ceil(aircraft.length / 6);
  const tickvals = x.filter((index) => index % step === 0);
  const ticktext = tickvals.map((index) => literal(aircraft[index]?.serial ?? ""));
  return {
    data: [
      {
        name: "Clocked",
        x,
        y: aircraft.map(({ pace }) => pace - 1),
        mode: "markers",
        marker: { color: COLOURS.blue, size: 7, opacity: 0.8 },
        hoverinfo: "text",
        hovertext: aircraft.map(({ serial, pace }) => literal(`${serial}: ${against(pace)}`)),
      },
      {
        name: "Curve",
        x,
        y: aircraft.map(({ curve }) => curve - 1),
        mode: "lines",
        line: { color: COLOURS.amber, width: 2 },
        hoverinfo: "skip",
      },
    ],
    layout: {
      showlegend: true,
      xaxis: axis("Serial", { tickvals, ticktext }),
      yaxis: axis("Against the next aircraft", CHANGES),
    },
  };
}
