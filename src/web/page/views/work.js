// A worker's operations in order, to read or to print.

import { remember } from "../address.js";
import { takenUp, workByWorker } from "../baseline.js";
import { fill, h } from "../dom.js";
import { button, select } from "../parts/form.js";
import { card, planHeading } from "../parts/layout.js";
import { empty } from "../parts/states.js";
import { table } from "../parts/table.js";
import { limitsOf } from "../parts/tolerance.js";
import { NONE, counted, planTitle, stored } from "../words.js";

/** @import { Baseline, Operation, PlanVisit } from "../types" */

/** @param {PlanVisit} visit */
export function workView(visit) {
  const { baseline, query } = visit;
  const work = workByWorker(baseline);
  const workers = [...work.keys()];
  if (workers.length === 0) {
    const advice = "Add workers to the station under Data, and plan again.";
    return [planHeading("Work lists", "work", visit), empty("h2", "No workers", advice)];
  }
  const sheets = h("div", { class: "stack sheets" });

  /** @param {string} worker Empty for all who have work. */
  function show(worker) {
    remember({ worker, all: worker ? null : "1" });
    const chosen = [...work].filter(([id, own]) => (worker ? id === worker : own.length > 0));
    const lists = chosen.map(([id, own]) => workList(baseline, id, own));
    fill(sheets, lists);
  }

  const asked = query.has("all") ? "" : workers.find((id) => id === query.get("worker"));
  const first = asked ?? workers.find((id) => work.get(id)?.length) ?? "";
  /** @type {[string, string][]} */
  const choices = workers.map((id) => [id, baseline.workerName(id)]);
  const picker = select([["", "Everyone, a page each"], ...choices], first, show, {
    "aria-label": "Worker",
  });
  show(first);
  const printer = button("Print", () => print(), { class: "button primary" });
  return [planHeading("Work lists", "work", visit, picker, printer), sheets];
}

/**
 * @param {Baseline} baseline
 * @param {string} worker
 * @param {Operation[]} operations
 */
function workList({ station, plan, clock, workerName }, worker, operations) {
  const times = clock.dated ? `Times in ${clock.zone}` : "Times after the start";
  const origin = `${planTitle(plan)} · ${stored(plan.created_at)}`;
  const lead = [station.name, origin, counted(operations.length, "operation"), times].join(" · ");
  if (operations.length === 0) return card(workerName(worker), lead);

  /** @param {Operation} operation */
  function what({ title, planned, stated }) {
    const checks = stated.quality?.characteristics.map((each) => `${each.name} ${limitsOf(each)}`);
    const rework = planned.rework > 0 && `${clock.length(planned.rework)} allowed for rework`;
    const resumed = planned.resume != null && `Paused; begun ${clock.moment(planned.start)}`;
    const notes = [resumed, ...(checks ?? []), rework].filter(Boolean).join(" · ");
    const badge = planned.critical && h("span", { class: "badge critical" }, "critical");
    return [h("b", {}, title), " ", badge, notes && h("small", {}, notes)];
  }

  /** @type {(operation: Operation, own: boolean) => string} */
  const seats = ({ planned }, own) =>
    planned.crew
      .filter((seat) => (seat.worker === worker) === own)
      .map((seat) => (own ? seat.skill : workerName(seat.worker)))
      .join(", ") || NONE;
  const list = table(
    `Work of ${workerName(worker)}`,
    operations,
    [
      { title: "Done", cell: ({ planned }) => (planned.status === "finished" ? "☑" : "☐") },
      { title: "Start", numeric: true, cell: (operation) => clock.moment(takenUp(operation)) },
      { title: "End", numeric: true, cell: ({ planned }) => clock.moment(planned.end) },
      { title: "Operation", cell: what },
      { title: "As", cell: (operation) => seats(operation, true) },
      { title: "With", cell: (operation) => seats(operation, false) },
      {
        title: "Using",
        cell: ({ stated }) => Object.keys(stated.resources ?? {}).join(", ") || NONE,
      },
    ],
    Infinity,
  );
  return card(workerName(worker), lead, list);
}
