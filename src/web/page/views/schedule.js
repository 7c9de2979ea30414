// The plan as a Gantt chart, with its main figures and the selected operation.

import { go, planAddress, remember } from "../address.js";
import { crewNames, workersOf } from "../crews.js";
import { fill, h } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { Hours } from "../gantt/hours.js";
import { legend } from "../gantt/legend.js";
import { GROUPINGS, arrange } from "../gantt/rows.js";
import { total, without } from "../gantt/spans.js";
import { latenessOf } from "../lateness.js";
import { narrowedTo, originOf } from "../line.js";
import { replanNotice } from "../parts/changes.js";
import { downloads } from "../parts/downloads.js";
import { button, checkbox, segments, select, ticked } from "../parts/form.js";
import { figures, planHeading } from "../parts/layout.js";
import { latenessFigures } from "../parts/lateness.js";
import { operationPanel } from "../parts/operation.js";
import { outdatedNotice } from "../parts/saving.js";
import { empty, warnings } from "../parts/states.js";
import { against, count, counted, percent } from "../words.js";
import { lineView } from "./line.js";

/** @import { Filter } from "../gantt/rows.js" */
/** @import { Api, Baseline, Mark, Operation, PlanVisit } from "../types" */

/**
 * What the chart can be narrowed to. Each goes by its key in the address.
 * @type {[key: string, label: string, test: Filter][]}
 */
const KINDS = [
  ["critical", "Critical", ({ planned }) => planned.critical === true],
  ["rework", "With rework", ({ planned }) => planned.rework > 0],
  ["passed", "Handed over", ({ stints }) => stints.length > 1],
  ["due", "With a due date", ({ planned }) => planned.due != null],
  ["late", "Late", ({ planned }) => latenessOf(planned) > 0],
  [
    "window",
    "With a window",
    ({ predecessors, successors }) =>
      [...predecessors, ...successors].some((link) => link.max_lag != null),
  ],
];

/**
 * A line is shown by its aircraft, until one of them, or an operation, or all work is asked for.
 * @param {PlanVisit} visit
 */
export function scheduleView(visit) {
  const { query, baseline: whole } = visit;
  const { units = [] } = whole.plan;
  const selected = whole.operations.get(query.get("operation") ?? "");
  const asked = query.has("all") ? undefined : (selected?.planned.serial ?? query.get("serial"));
  const unit = units.find(({ serial }) => serial === asked);
  if (units.length > 0 && !unit && !query.has("all")) return lineView(visit);
  remember({ serial: unit?.serial });
  const baseline = unit ? narrowedTo(whole, unit) : whole;
  const refusal = h("div", { class: "stack" });
  const title = unit ? `Schedule of ${unit.serial}` : "Schedule";
  const head = planHeading(title, "schedule", visit, downloads(baseline, refusal, unit?.serial));
  if (units.length > 0) head.querySelector("p")?.append(...aircraftPicker(whole.plan, unit));
  return h(
    "div",
    { class: "schedule stack" },
    head,
    refusal,
    outdatedNotice(visit, whole.plan),
    headline(baseline, unit),
    warnings(whole.plan.warnings),
    !unit && replanNotice(whole),
    board({ ...visit, baseline }, whole, unit ? "Due" : "Deadline"),
  );
}

/**
 * @param {Api["StoredPlan"]} plan
 * @param {Api["UnitOutlook"]} [unit]
 */
function aircraftPicker(plan, unit) {
  /** @type {[string, string][]} */
  const choices = (plan.units ?? []).map(({ serial }) => [serial, serial]);
  /** @param {string} serial */
  const open = (serial) => go(planAddress(plan, "schedule", serial ? { serial } : { all: "1" }));
  return [
    select([["", "All aircraft"], ...choices], unit?.serial, open, { "aria-label": "Aircraft" }),
    h("a", { href: planAddress(plan, "schedule") }, "Back to the line"),
  ];
}

/**
 * @param {Baseline} baseline
 * @param {Api["UnitOutlook"]} [unit] The one aircraft that is shown of a line.
 */
function headline(baseline, unit) {
  const { plan, clock, operations } = baseline;
  const { risk, makespan, deadline, lower_bound } = plan;
  const critical = plan.operations.filter((each) => each.critical).length;
  const reworked = plan.operations.filter((each) => each.rework > 0);
  const rework = reworked.reduce((sum, each) => sum + each.rework, 0);
  const bound = plan.optimal ? "Proven shortest" : `No plan beats ${clock.moment(lower_bound)}`;
  const unplanned = plan.model_id ? undefined : "Planned without a quality model";
  const varies = risk.scenarios > 1;
  return figures(
    [
      "Planned finish",
      clock.moment(makespan),
      unit ? `Released ${clock.moment(unit.release)}` : bound,
    ],
    varies && [
      "Expected finish",
      clock.moment(risk.mean),
      `Mean of ${counted(risk.scenarios, "scenario")}`,
    ],
    varies && ["80% sure by", clock.moment(risk.p80), `90% sure by ${clock.moment(risk.p90)}`],
    deadline != null && [
      "On time",
      percent(risk.deadline_probability),
      `${unit ? "Due" : "Deadline"} ${clock.moment(deadline)}`,
    ],
    ...(unit ? [] : latenessFigures(baseline, risk)),
    [
      "Planned rework",
      rework > 0 ? clock.length(rework) : "None",
      rework > 0 ? `In ${counted(reworked.length, "operation")}` : unplanned,
    ],
    plan.pace != null && ["Pace so far", against(plan.pace), "On the time of the work to come"],
    ["Operations", count(operations.size), `${count(critical)} critical`],
  );
}

/**
 * The chart with its controls, whose state is kept in the address.
 * @param {PlanVisit} visit
 * @param {Baseline} whole With the work of the other aircraft too, which links and crews lead to.
 * @param {string} deadline What its flag says.
 */
function board(visit, whole, deadline) {
  const { baseline, query, signal } = visit;
  const { plan, operations } = baseline;
  const closed = new Hours(baseline).idle();
  const from = originOf(plan);
  const open = total(without([{ from, to: plan.makespan }], closed));
  // A distant mark would squeeze the plan into a corner. The figures above give it anyway.
  const reach = plan.makespan + 0.2 * open;
  const marks = marksOf(plan, deadline).filter(({ time }) => time >= from && time <= reach);
  const dues = plan.operations.map(({ due }) => due ?? 0).filter((time) => time <= reach);
  const last = Math.max(plan.makespan, from + 1, ...marks.map((mark) => mark.time), ...dues);
  const shown = { from, to: last + 0.07 * open };
  const gantt = new Gantt({ baseline, marks, shown, signal, onselect: describe });
  const panel = operationPanel({ ...visit, baseline: whole }, (id) => {
    if (id !== undefined && !operations.has(id))
      return go(planAddress(plan, "schedule", { operation: id }));
    gantt.select(id);
    gantt.focus();
    describe(id === undefined ? undefined : operations.get(id));
  });
  let grouping = GROUPINGS.find(([by]) => by === query.get("by"))?.[0] ?? "operation";
  const search = h("input", {
    type: "search",
    value: query.get("find"),
    placeholder: "Find by name",
    "aria-label": "Filter",
    oninput: update,
  });
  const kinds = KINDS.filter(([, , test]) => [...operations.values()].some(test));
  /** @type {[string, string][]} */
  const choices = kinds.map(([key, label]) => [key, label]);
  const asked = kinds.find(([key]) => query.has(key))?.[0];
  const only = select([["", "All work"], ...choices], asked, update, { "aria-label": "Show" });
  const folded = checkbox(!query.has("unfolded"), update);
  const nothing = h("div");

  /** @param {Operation | undefined} operation */
  function describe(operation) {
    panel.show(operation);
    remember({ operation: operation?.id });
  }

  function update() {
    const find = search.value.trim();
    remember({
      by: grouping === "operation" ? null : grouping,
      find,
      ...Object.fromEntries(KINDS.map(([key]) => [key, key === only.value ? "1" : null])),
      unfolded: folded.checked ? null : "1",
    });
    const filter = filterOf(baseline, find, kinds.find(([key]) => key === only.value)?.[2]);
    const rows = arrange(baseline, grouping, filter);
    const [title, advice] = filter
      ? ["No operation matches", "Change or clear the filter."]
      : [`This station has no ${grouping}s`, "They can be added from a file under Data."];
    fill(nothing, rows.length === 0 && empty("h2", title, advice));
    gantt.element.hidden = rows.length === 0;
    gantt.show(rows, folded.checked);
  }

  const toolbar = h(
    "div",
    { class: "toolbar" },
    segments("Rows", GROUPINGS, grouping, (chosen) => {
      grouping = chosen;
      update();
    }),
    search,
    only,
    closed.length > 0 && ticked("Shorten closed time", folded),
    h(
      "div",
      { class: "actions" },
      button("−", () => gantt.zoom(-1), { "aria-label": "Zoom out" }),
      button("+", () => gantt.zoom(1), { "aria-label": "Zoom in" }),
      button("Fit", () => gantt.zoom(-Infinity)),
    ),
  );
  update();
  const selected = operations.get(query.get("operation") ?? "");
  gantt.select(selected?.id);
  panel.show(selected);
  const keys = h("p", { class: "hint" }, "Arrow keys select · + and − or Ctrl and the wheel zoom");
  const foot = h("footer", {}, legend(baseline), keys);
  const chart = h("div", { class: "card flush" }, toolbar, gantt.element, nothing, foot);
  return h("div", { class: "board" }, chart, panel.element);
}

/**
 * @param {Baseline} baseline
 * @param {string} find Every word of it must be found.
 * @param {Filter} [isOfKind]
 * @returns {Filter | undefined}
 */
function filterOf(baseline, find, isOfKind) {
  if (!find) return isOfKind;
  const words = find.toLowerCase().split(/\s+/);
  const names = new Map(baseline.station.resources?.map(({ id, name }) => [id, name]));
  return (operation) => {
    if (isOfKind && !isOfKind(operation)) return false;
    const { stated, title } = operation;
    const resources = Object.keys(stated.resources ?? {}).flatMap((id) => [id, names.get(id)]);
    const ids = workersOf(operation);
    const text = [title, crewNames(baseline, operation), ...ids, ...resources].join(" ");
    return words.every((word) => text.toLowerCase().includes(word));
  };
}

/**
 * @param {Api["Plan"]} plan
 * @param {string} label Of the deadline.
 */
function marksOf({ shop_floor, risk, makespan, deadline }, label) {
  /** @type {Mark[]} */
  const marks = [];
  if (shop_floor) marks.push({ kind: "now", label: "Now", time: shop_floor.now });
  if (risk.p80 > makespan) marks.push({ kind: "p80", label: "P80", time: risk.p80 });
  if (deadline != null) marks.push({ kind: "deadline", label, time: deadline });
  return marks.sort((a, b) => a.time - b.time);
}
