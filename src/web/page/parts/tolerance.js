// A predicted value on the band between its limits, or the chance of failing where there are none.

import { h } from "../dom.js";
import { measured, percent, verdict } from "../words.js";

/** @import { Api } from "../types" */

/**
 * @param {Api["CharacteristicDocument"]} characteristic
 * @param {Api["PlannedOperation"]} planned
 * @param {Api["ShopFloor"] | null} [floor] What has been reported, in a replan.
 */
export function tolerance(characteristic, planned, floor) {
  const { name, unit, lower, upper } = characteristic;
  const value = new Map(Object.entries(planned.predicted ?? {})).get(name);
  if (characteristic.kind === "pass_fail") {
    const reports = [floor?.finished, floor?.running, floor?.paused].flat();
    const values = reports.find((report) => report?.id === planned.id)?.values ?? {};
    const line = [h("b", {}, name), h("span", {}, outlook(value, Object.hasOwn(values, name)))];
    return h("div", { class: "tolerance" }, h("div", { class: "line" }, line));
  }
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
 * @param {number | undefined} value Of a `pass_fail` characteristic.
 * @param {boolean} isInspected
 */
function outlook(value, isInspected) {
  if (value === undefined) return "no model";
  if (!isInspected) return `${percent(value)} chance of failing`;
  return value > 0 ? h("em", {}, verdict(value)) : verdict(value);
}

/**
 * Such as "−0.3 to 0.3 mm".
 * @param {Api["CharacteristicDocument"]} characteristic
 */
export function limitsOf({ kind, lower, upper, unit }) {
  if (kind === "pass_fail") return "(pass or fail)";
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
