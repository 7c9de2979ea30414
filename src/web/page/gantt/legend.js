// The key to a Gantt chart, and the patterns that tell its shapes apart without colour.

import { h, svg } from "../dom.js";
import { hasDueDates, hasWindows, latenessOf } from "../lateness.js";
import { dueMark, handOverMark, windowMark } from "./shapes.js";

/** @import { Baseline } from "../types" */

const BAR = "M.5 1.5h23v11h-23z";

/** @type {[layer: string, label: string, shape?: string][]} */
const KEYS = [
  ["work", "Work"],
  ["critical", "Critical"],
  ["rework", "Planned rework"],
  ["buffer", "Buffer", "M1 7H22m0-4v8"],
  ["hand-over", "Hand-over", handOverMark(12, 7)],
  ["due", "Due", dueMark(12, 0, 14)],
  ["late", "Late", "M0 5h24v5h-24z"],
  ["window", "Window", windowMark(1, 23, 2)],
  ["closed", "Non-working"],
  ["overtime", "Overtime"],
  ["away", "Absent or out"],
  ["finished", "Finished"],
  ["milestone", "Milestone", "M12 1l6 6l-6 6l-6-6z"],
];

/** @param {Baseline} baseline */
export function legend(baseline) {
  const isUsed = layersOf(baseline);
  const keys = KEYS.filter(([layer]) => isUsed(layer)).map(([layer, label, d = BAR]) => {
    const sample = svg("path", { class: layer, d });
    const size = { width: 24, height: 14, class: "shapes", "aria-hidden": "true" };
    return h("li", {}, svg("svg", size, sample), label);
  });
  return h("ul", { class: "legend", "aria-label": "Key to the chart" }, keys);
}

/** Adds the patterns to the page, once. */
export function definePatterns() {
  if (document.querySelector(".patterns")) return;
  const patterns = Object.entries({
    stripes: "M-1 1l2-2M0 6l6-6M5 7l2-2",
    dots: "M1.5 1.5h.01M4.5 4.5h.01",
    crosses: "M0 0l6 6M0 6l6-6",
  }).map(([id, d]) => {
    const tile = { id, width: 6, height: 6, patternUnits: "userSpaceOnUse" };
    return svg("pattern", tile, svg("rect", { width: 6, height: 6 }), svg("path", { d }));
  });
  document.body.append(svg("svg", { class: "patterns", "aria-hidden": "true" }, patterns));
}

/**
 * Which shapes the plan can show, so that the key lists no others.
 * @param {Baseline} baseline
 * @returns {(layer: string) => boolean}
 */
function layersOf({ plan, station }) {
  const { operations, shop_floor: floor } = plan;
  const away = [
    floor?.absences,
    floor?.outages,
    ...(station.workers ?? []).map((worker) => worker.absences),
    ...(station.resources ?? []).map((resource) => resource.outages),
  ];
  /** @type {Record<string, boolean>} */
  const used = {
    rework: operations.some((each) => each.rework > 0),
    "hand-over": operations.some((each) => each.stints?.length),
    due: hasDueDates(station),
    late: operations.some((each) => latenessOf(each) > 0),
    window: hasWindows(station),
    overtime: [floor, ...(station.workers ?? [])].some((each) => each?.overtime?.length),
    closed: Object.values(plan.non_working ?? {}).some((spans) => spans.length > 0),
    away: away.some((spans) => spans?.length),
    finished: operations.some((each) => each.status === "finished" || (each.status && each.stints)),
    milestone: operations.some((each) => each.start === each.end),
  };
  return (layer) => used[layer] ?? true;
}
