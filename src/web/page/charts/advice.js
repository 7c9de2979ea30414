// What each change gains, with its interval.

import { ADVICE_KINDS } from "../words.js";
import { COLOURS, axis, literal, rankedAxis, rule } from "./plot.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api } from "../types" */
/** @import { Figure } from "./plot.js" */

/**
 * @param {Api["AdviceItem"][]} items
 * @param {Clock} clock
 * @param {number} letters That there is room for in a title.
 * @returns {Figure}
 */
export function adviceBars(items, clock, letters) {
  const titles = items.map(({ title }, index) => `${index + 1}. ${title}`);
  return {
    data: [
      {
        type: "bar",
        orientation: "h",
        x: items.map(({ gain }) => clock.hours(gain)),
        y: items.map((_, index) => index),
        width: 0.6,
        marker: { color: COLOURS.pale },
        error_x: {
          type: "data",
          array: items.map(({ gain, interval }) => clock.hours(interval.upper - gain)),
          arrayminus: items.map(({ gain, interval }) => clock.hours(gain - interval.lower)),
          color: COLOURS.blue,
          thickness: 1.5,
        },
        hoverinfo: "text",
        hovertext: items.map(({ kind, gain }) =>
          literal(`${ADVICE_KINDS[kind]}: ${clock.length(gain)}`),
        ),
      },
    ],
    layout: {
      margin: { l: 8, r: 16, t: 8, b: 8 },
      xaxis: axis("Hours gained", { rangemode: "tozero" }),
      yaxis: { ...rankedAxis(titles, letters), range: [items.length - 0.5, -0.5] },
      shapes: [rule("x", 0, { color: COLOURS.muted, width: 1 })],
    },
  };
}
