// A worker's stints in order, to read or to print.

import { remember } from "../address.js";
import { coverOf, isDone, namesOf, takenUp, workByWorker } from "../crews.js";
import { fill, h } from "../dom.js";
import { button, select } from "../parts/form.js";
import { card, planHeading } from "../parts/layout.js";
import { lateBadge } from "../parts/lateness.js";
import { empty } from "../parts/states.js";
import { table } from "../parts/table.js";
import { limitsOf } from "../parts/tolerance.js";
import { NONE, counted, planTitle, stored } from "../words.js";

/** @import { Api, Baseline, Duty, PlanVisit } from "../types" */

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
 * @param {Duty[]} duties
 */
function workList(baseline, worker, duties) {
  const { station, plan, clock, workerName } = baseline;
  const times = clock.dated ? `Times in ${clock.zone}` : "Times after the start";
  const origin = `${planTitle(plan)} · ${stored(plan.created_at)}`;
  const operations = new Set(duties.map((duty) => duty.operation));
  const lead = [station.name, origin, counted(operations.size, "operation"), times].join(" · ");
  if (duties.length === 0) return card(workerName(worker), lead);

  /** @param {Duty} duty */
  function what({ operation: { title, planned, stated, predecessors }, before }) {
    const checks = stated.quality?.characteristics.map((each) => `${each.name} ${limitsOf(each)}`);
    const rework = planned.rework > 0 && `${clock.length(planned.rework)} allowed for rework`;
    const resumed = planned.resume != null && `Paused; begun ${clock.moment(planned.start)}`;
    const due = planned.due != null && `Due ${clock.moment(planned.due)}`;
    const windows = predecessors
      .filter(({ type = "FS" }) => !before || type.endsWith("F"))
      .map(({ id, type = "FS", max_lag }) => {
        const [point, act] = [
          type.startsWith("F") ? "end" : "start",
          type.endsWith("F") ? "End" : "Start",
        ];
        return max_lag != null && `${act} within ${clock.length(max_lag)} of the ${point} of ${id}`;
      });
    const notes = [resumed, due, ...windows, ...(checks ?? []), rework].filter(Boolean).join(" · ");
    const badge = planned.critical && h("span", { class: "badge critical" }, "critical");
    const late = lateBadge(baseline, planned);
    return [h("b", {}, title), " ", badge, " ", late, notes && h("small", {}, notes)];
  }

  /** @type {(duty: Duty, own: boolean) => string} */
  const seats = ({ stint }, own) =>
    stint.crew
      .filter((seat) => (seat.worker === worker) === own)
      .map((seat) => (own ? seat.skill : workerName(seat.worker)))
      .join(", ") || NONE;
  /** @param {Duty} duty */
  const passing = (duty) =>
    handOvers(baseline, worker, duty).map((text) => h("div", {}, wholeWords(text)));
  const list = table(
    `Work of ${workerName(worker)}`,
    duties,
    [
      { title: "Done", cell: (duty) => (isDone(baseline, duty) ? "☑" : "☐") },
      { title: "Start", numeric: true, cell: (duty) => clock.moment(takenUp(duty)) },
      { title: "End", numeric: true, cell: ({ stint }) => clock.moment(stint.to) },
      { title: "Operation", cell: what },
      { title: "As", cell: (duty) => seats(duty, true) },
      { title: "With", cell: (duty) => wholeWords(seats(duty, false)) },
      duties.some((duty) => passing(duty).length > 0) && { title: "Hand-over", cell: passing },
      {
        title: "Using",
        cell: ({ operation }) => Object.keys(operation.stated.resources ?? {}).join(", ") || NONE,
      },
    ],
    Infinity,
  );
  return card(workerName(worker), lead, list);
}

/**
 * Keeps a name such as "late-fitter-1" from breaking at a hyphen.
 * @param {string | false | undefined} text
 */
function wholeWords(text) {
  return (text || "")
    .split(/( )/)
    .map((word) => (word.includes("-") ? h("span", { class: "whole" }, word) : word));
}

/**
 * From whom a worker takes a stint over, and who takes the seat after it.
 * @param {Baseline} baseline
 * @param {string} worker
 * @param {Duty} duty
 */
function handOvers(baseline, worker, { operation, stint, before, after }) {
  const place = stint.crew.findIndex((seat) => seat.worker === worker);
  /** @param {Api["Seat"][]} crew */
  const other = (crew = []) =>
    crew.some((seat) => seat.worker === worker)
      ? ""
      : namesOf(baseline, crew.slice(place, place + 1));
  const [giver, taker] = [other(before?.crew), other(after?.crew)];
  const covers = after ? [] : [...new Set(coverOf(operation).map(other))].filter(Boolean);
  const wait = after && after.from > stint.to ? `, ${baseline.clock.moment(after.from)}` : "";
  return [
    giver && `From ${giver}`,
    taker && `To ${taker}${wait}`,
    after && !taker && "Stays on with the next crew",
    covers.length > 0 && `If it overruns the shift, to ${covers.join(" or ")}`,
  ].filter(Boolean);
}
