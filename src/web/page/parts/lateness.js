// How a plan's due dates and windows are likely to hold.

import { h } from "../dom.js";
import { latenessOf } from "../lateness.js";
import { count, percent } from "../words.js";
import { card, operationLink } from "./layout.js";
import { column, shareColumn, table } from "./table.js";

/** @import { Api, Baseline } from "../types" */
/** @import { Figure } from "./layout.js" */

/**
 * @param {Baseline} baseline
 * @param {Api["Risk"] | Api["Evaluation"]} totals
 * @returns {(Figure | false)[]}
 */
export function latenessFigures({ plan, clock }, { mean_lateness, broken_window_probability }) {
  const due = [...plan.operations, ...(plan.units ?? [])].filter((each) => each.due != null);
  const late = due.filter((each) => latenessOf(each) > 0);
  return [
    mean_lateness != null && [
      "Expected lateness",
      mean_lateness > 0 ? clock.length(mean_lateness) : "None",
      `Planned late: ${count(late.length)} of ${count(due.length)}`,
    ],
    broken_window_probability != null && [
      "Window broken",
      percent(broken_window_probability),
      "Chance of at least one",
    ],
  ];
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 */
export function dueDatesCard(baseline, report) {
  const { clock, operations } = baseline;
  const dates = report.operations
    .flatMap(({ id, due, due_probability, mean_lateness }) => {
      const planned = operations.get(id)?.planned;
      if (due == null || !planned) return [];
      return [{ id, due, planned, chance: due_probability ?? 0, late: mean_lateness ?? 0 }];
    })
    .sort((a, b) => a.chance - b.chance || b.late - a.late || a.due - b.due);
  if (dates.length === 0) return null;
  /** @param {{planned: Api["PlannedOperation"]}} date */
  const end = ({ planned }) => [
    latenessOf(planned) > 0 && [lateBadge(baseline, planned), " "],
    clock.moment(planned.end),
  ];
  const list = table(
    "Due dates",
    dates,
    [
      { title: "Operation", cell: ({ id }) => operationLink(baseline, id) },
      column("Due", "due", (time) => clock.moment(time)),
      { title: "Planned end", rank: ({ planned }) => planned.end, cell: end },
      shareColumn("On time", "chance"),
      column("Mean lateness", "late", (units) => clock.length(units)),
    ],
    15,
  );
  return card("Due dates", "The chance that each operation ends by its own date.", list);
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 */
export function windowsCard(baseline, { windows = [] }) {
  if (windows.length === 0) return null;
  /** @param {number} units */
  const length = (units) => baseline.clock.length(units);
  const list = table(
    "Windows",
    windows.toSorted((a, b) => b.broken_probability - a.broken_probability),
    [
      { title: "From", cell: ({ predecessor }) => operationLink(baseline, predecessor) },
      { title: "To", cell: ({ successor }) => operationLink(baseline, successor) },
      column("Longest gap", "max_lag", length),
      column("Planned gap", "planned_lag", length),
      shareColumn("Broken in", "broken_probability"),
    ],
    15,
  );
  return card("Windows", "Links with a longest gap on the clock, such as a pot life.", list);
}

/**
 * @param {Baseline} baseline
 * @param {Api["PlannedOperation"]} planned
 */
export function lateBadge({ clock }, planned) {
  const late = latenessOf(planned);
  return late > 0 && h("span", { class: "badge late" }, `${clock.length(late)} late`);
}
