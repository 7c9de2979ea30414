// The time axis: days, hours, and flags for now, P80 and the deadline.

import { MINUTE } from "../clock.js";
import { h, place } from "../dom.js";

/** @import { Clock } from "../clock.js" */
/** @import { Mark } from "../types" */
/** @import { Scale } from "./scale.js" */
/** @typedef {{x: number, label: string}} Tick */

const DAY = 1440;
/** In minutes. */
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 240, 360, 720];
const DAY_STEPS = [1, 2, ...Array.from({ length: 20 }, (_, power) => 7 * 2 ** power)];
const HOUR_STEPS = Array.from({ length: 10 }, (_, power) => 60 * 10 ** power).flatMap((step) => [
  step,
  2 * step,
  5 * step,
]);
const FIRST_MONDAY = Date.UTC(1970, 0, 5);

/**
 * The ticks between two pixels.
 * @param {Scale} scale
 * @param {Clock} clock
 * @param {number} left
 * @param {number} right
 * @returns {{days: Tick[], hours: Tick[]}}
 */
export function ticks(scale, clock, left, right) {
  const [from, to] = [scale.time(left), scale.time(right)];
  /** @type {(steps: number[], pixels: number) => number | undefined} */
  const stepOf = (steps, pixels) =>
    steps.find((step) => step >= clock.minutes && (step / clock.minutes) * scale.density >= pixels);

  if (!clock.dated) {
    const step = (stepOf([1, 5, 15, 30, ...HOUR_STEPS], 64) ?? Infinity) / clock.minutes;
    /** @param {number} time */
    const label = (time) => (clock.hours(time) % 1 ? clock.write(time) : `${clock.hours(time)} h`);
    const hours = multiples(step, from, to).map((t) => ({ x: scale.x(t), label: label(t) }));
    return { days: [], hours: hours.filter(({ x }) => x >= 0) };
  }

  /** @param {number} minutes */
  const onTheWall = (minutes) =>
    multiples(minutes * MINUTE, clock.wall(from) - FIRST_MONDAY, clock.wall(to) - FIRST_MONDAY).map(
      (wall) => clock.fromWall(wall + FIRST_MONDAY),
    );
  const dayWidth = (scale.width / (scale.duration * clock.minutes)) * DAY;
  const days = onTheWall((DAY_STEPS.find((step) => step * dayWidth >= 70) ?? 1) * DAY).map(
    (time) => ({ x: Math.max(scale.x(time), 0), label: clock.day(time) }),
  );
  const step = stepOf(CLOCK_STEPS, 48);
  const hours = (step ? onTheWall(step) : [])
    .filter((time) => scale.x(time) >= 0 && !scale.isFolded(time))
    .map((time) => ({ x: scale.x(time), label: clock.hour(time) }));
  return { days: spaced(days, 36), hours: spaced(hours, 38) };
}

/**
 * @param {{days: Tick[], hours: Tick[]}} shown
 * @param {Mark[]} marks In order.
 * @param {Scale} scale
 */
export function axisLabels({ days, hours }, marks, scale) {
  const flags = marks.map(({ kind, label, time }, index) => {
    const [left, next] = [scale.x(time), marks[index + 1]];
    // A flag flies to the left where the next one, or the edge, would cover it.
    const side =
      (next ? scale.x(next.time) : scale.width) - left < 8 * label.length + 8 ? "before" : "after";
    return place(h("div", { class: `flag ${kind} ${side}` }, label), { left });
  });
  const dayCells = days.map(({ x, label }, index) => {
    const width = (days[index + 1]?.x ?? scale.width) - x;
    const text = width < 7 * label.length + 6 ? label.split(" ").slice(1).join(" ") : label;
    const cell = h("div", { class: "day" }, h("span", {}, text));
    return width >= 36 && place(cell, { left: x, width });
  });
  const hourCells = hours
    .filter(({ x }) => x < scale.width - 36)
    .map(({ x, label }) => place(h("div", { class: "hour" }, label), { left: x }));
  return [flags, dayCells, hourCells];
}

/**
 * From the last multiple of `step` at or before `from`, to the first after `to`.
 * @param {number} step
 * @param {number} from
 * @param {number} to
 */
function multiples(step, from, to) {
  const first = Math.floor(from / step);
  const length = Math.floor(to / step) - first + 2;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

/**
 * Drops the ticks that have no room for a label, such as the days of a folded weekend.
 * @param {Tick[]} all
 * @param {number} room
 */
function spaced(all, room) {
  return all.filter(({ x }, index) => (all[index + 1]?.x ?? Infinity) - x >= room);
}
