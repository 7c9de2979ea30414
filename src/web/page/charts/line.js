// A bar for each aircraft of a line.

import { percent } from "../words.js";
import { COLOURS, literal, rankedAxis, rule } from "./plot.js";
import { position, timeAxis } from "./time-axis.js";

/** @import { Data } from "plotly.js" */
/** @import { Api, Baseline } from "../types" */
/** @import { Figure } from "./plot.js" */
/** @typedef {Api["UnitOutlook"]} Unit */

/**
 * Every trace has a point for each aircraft, in the plan's order.
 * @param {Baseline} baseline
 * @returns {Figure}
 */
export function lineBars({ plan: { units = [], shop_floor }, clock }) {
  const at = position(clock);
  const shared = /** @type {const} */ ({
    y: units.map((_, index) => index),
    hoverinfo: "text",
    hovertext: units.map(({ serial, start, end, p80, due, due_probability }) =>
      [
        `${serial}: ${clock.moment(start)} to ${clock.moment(end)}`,
        `80% sure by ${clock.moment(p80)}`,
        ...(due == null ? [] : [`Due ${clock.moment(due)}: ${percent(due_probability)} on time`]),
      ]
        .map(literal)
        .join("<br>"),
    ),
  });
  /** @type {(from: number, to: number) => number} */
  const length = (from, to) =>
    clock.dated ? clock.wall(to) - clock.wall(from) : clock.hours(to - from);

  /** @type {(name: string, color: string, width: number, span: (unit: Unit) => [number, number]) => Data} */
  const bars = (name, color, width, span) => ({
    ...shared,
    name,
    type: "bar",
    orientation: "h",
    ...{ base: units.map((unit) => at(span(unit)[0])) },
    x: units.map((unit) => Math.max(length(...span(unit)), 0)),
    width,
    marker: { color },
  });
  /** @type {(name: string, color: string, symbol: string, time: (unit: Unit) => number | null | undefined) => Data} */
  const marks = (name, color, symbol, time) => ({
    ...shared,
    name,
    mode: "markers",
    x: units.map(time).map((each) => (each == null ? null : at(each))),
    marker: { color, symbol, size: 13, line: { color: "#fff", width: 1 } },
  });
  const data = [
    units.some((unit) => unit.start > unit.release) &&
      bars("Released", COLOURS.muted, 0.05, ({ release, start }) => [release, start]),
    bars("Planned", COLOURS.pale, 0.56, ({ start, end }) => [start, end]),
    marks("80% sure by (P80)", COLOURS.blue, "circle", ({ p80 }) => p80),
    units.some(({ due }) => due != null) &&
      marks("Due", COLOURS.red, "diamond-tall", ({ due }) => due),
  ];
  const now = shop_floor ? [at(shop_floor.now)] : [];
  return {
    data: data.filter((trace) => trace !== false),
    layout: {
      barmode: "overlay",
      showlegend: true,
      margin: { l: 8, r: 16, t: 48, b: 8 },
      legend: { orientation: "h", x: 0, y: 1, yref: "container", yanchor: "top", itemclick: false },
      xaxis: timeAxis(clock, "Time"),
      yaxis: {
        ...rankedAxis(units.map(({ serial }) => serial)),
        range: [units.length - 0.5, -0.5],
      },
      shapes: now.map((x) => rule("x", x, { color: COLOURS.ink, width: 1.5 })),
      annotations: now.map((x) => ({
        text: "Now",
        x,
        y: 1,
        yref: "paper",
        yanchor: "bottom",
        showarrow: false,
      })),
    },
  };
}
