// The operations whose time or crew differs between two plans.

import { planAddress } from "../address.js";
import { h } from "../dom.js";
import { counted } from "../words.js";
import { operationLink } from "./layout.js";
import { column, table } from "./table.js";

/** @import { Api, Baseline } from "../types" */

/**
 * @param {Baseline} baseline The plan with the new times.
 * @param {Api["Change"][]} changes
 */
export function changesTable(baseline, changes) {
  const { clock, workerName } = baseline;
  /** @param {string[]} crew */
  const names = (crew) => crew.map(workerName).join(", ") || "nobody";
  /** @param {Api["Change"]} change */
  const crews = ({ old_crew, new_crew, added }) =>
    added
      ? `New operation, by ${names(new_crew)}`
      : isSameCrew(old_crew, new_crew)
        ? h("span", { class: "hint" }, "same")
        : [names(new_crew), h("small", {}, `was ${names(old_crew)}`)];
  const moves = changes.map((change) => ({
    ...change,
    start: change.new_start - change.old_start,
    end: change.new_end - change.old_end,
  }));
  return table(
    "Changed operations",
    moves,
    [
      { title: "Operation", cell: ({ id }) => operationLink(baseline, id) },
      column("Starts", "new_start", (time) => clock.moment(time)),
      column("Start moved", "start", (units) => clock.change(units)),
      column("End moved", "end", (units) => clock.change(units)),
      { title: "Crew", cell: crews },
    ],
    20,
  );
}

/**
 * The same people, in whichever seats.
 * @param {string[]} one
 * @param {string[]} other
 */
export function isSameCrew(one, other) {
  return one.length === other.length && one.every((worker) => other.includes(worker));
}

/** @param {Baseline} baseline */
export function replanNotice(baseline) {
  const { plan } = baseline;
  if (!plan.changes) return null;
  if (plan.changes.length === 0) {
    return h("p", { class: "notice" }, "The replan changed no operation that had not begun.");
  }
  const href = planAddress(plan, "compare", { with: plan.plan_id });
  return h(
    "details",
    { class: "notice" },
    h("summary", {}, `The replan changed ${counted(plan.changes.length, "operation")}`),
    changesTable(baseline, plan.changes),
    h("a", { href }, "Compare with the plan before"),
  );
}
