// A station's time as the axis of a chart.

import { MINUTE } from "../clock.js";
import { axis } from "./plot.js";

/** @import { Clock } from "../clock.js" */

/**
 * A date is given as text with no zone. plotly.js would put a number on the reader's own clock.
 * @param {Clock} clock
 * @returns {(time: number) => number | string}
 */
export function position(clock) {
  if (!clock.dated) return (time) => clock.hours(time);
  return (time) => {
    const whole = Math.floor(time);
    const wall = clock.wall(whole) + (time - whole) * clock.minutes * MINUTE;
    return new Date(wall).toISOString().slice(0, -1);
  };
}

/**
 * @param {Clock} clock
 * @param {string} title
 */
export function timeAxis(clock, title) {
  return clock.dated
    ? axis(`${title} (${clock.zone})`, { type: "date", tickformat: "%H:%M<br>%a %-d %b" })
    : axis(`${title}, hours after the start`);
}
