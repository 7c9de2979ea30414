// A predicted value on the band between its limits.

import { h } from "../dom.js";
import { measured } from "../words.js";

/** @import { Api } from "../types" */

/**
 * @param {Api["CharacteristicDocument"]} characteristic
 * @param {Api["PlannedOperation"]} planned
 */
export function tolerance(characteristic, planned) {
  const { name, unit, lower, upper } = characteristic;
  const value = new Map(Object.entries(planned.predicted ?? {})).get(name);
  const isOut = value !== undefined && (value < (lower ?? value) || value > (upper ?? value));
  const reading =
    value === undefined ? "no model" : `${measured(value, characteristic)} ${unit ?? ""}`;
  const head = [h("b", {}, name), h("span", {}, isOut && h("em", {}, "outside: "), reading)];
  return h(
    "div",
    { class: "tolerance" },
    h("div", { class: "line" }, head),
    value === undefined ? h("small", {}, limitsOf(characteristic)) : track(characteristic, value),
  );
}

/**
 * Such as "−0.3 to 0.3 mm".
 * @param {Api["CharacteristicDocument"]} characteristic
 */
export function limitsOf({ lower, upper, unit }) {
  const [from, to] = [lower, upper].map(exact);
  const limits = from && to ? `${from} to ${to}` : from ? `at least ${from}` : `at most ${to}`;
  return unit ? `${limits} ${unit}` : limits;
}

/**
 * A limit is never rounded: 25.395 and 25.405 must not both read 25.4.
 * @param {number | null | undefined} limit
 */
function exact(limit) {
  return limit == null ? "" : String(limit).replace("-", "−");
}

/**
 * @param {Api["CharacteristicDocument"]} characteristic
 * @param {number} value
 */
function track({ lower, upper, scale }, value) {
  const reach = 2 * (scale ?? 1);
  const [from, to] = [lower ?? (upper ?? 0) - reach, upper ?? (lower ?? 0) + reach];
  const dot = h("span", { class: "dot" });
  // The band takes the middle 60% of the track, as in schedule.css.
  dot.style.left = `${Math.min(Math.max(20 + (60 * (value - from)) / (to - from), 1), 99)}%`;
  const band = `band${lower == null ? " no-lower" : ""}${upper == null ? " no-upper" : ""}`;
  const limits = [h("small", {}, exact(lower)), h("small", {}, exact(upper))];
  return h("div", { class: "track" }, h("span", { class: band }), dot, limits);
}
