// The plan as a Gantt chart, with its main figures and the selected operation.

import { planAddress, remember } from "../address.js";
import { download } from "../api.js";
import { crewNames, workersOf } from "../crews.js";
import { fill, h } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { Hours } from "../gantt/hours.js";
import { legend } from "../gantt/legend.js";
import { GROUPINGS, arrange } from "../gantt/rows.js";
import { latenessOf } from "../limits.js";
import { changesTable } from "../parts/changes.js";
import { action, button, checkbox, segments, select, ticked } from "../parts/form.js";
import { figures, planHeading } from "../parts/layout.js";
import { limitFigures } from "../parts/limits.js";
import { operationPanel } from "../parts/operation.js";
import { empty, warnings } from "../parts/states.js";
import { against, count, counted, percent } from "../words.js";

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

/** @param {PlanVisit} visit */
export function scheduleView(visit) {
  const { baseline } = visit;
  const refusal = h("div", { class: "stack" });
  const downloads = Object.entries({ xlsx: "Excel", csv: "CSV", xml: "MS Project" }).map(
    ([format, label]) => {
      const { plan, station } = baseline;
      const name = `${station.name} plan ${plan.version}.${format}`;
      const path = `/v1/plans/${plan.id}/export?format=${format}`;
      return action(label, refusal, () => download(path, name));
    },
  );
  return h(
    "div",
    { class: "schedule stack" },
    planHeading("Schedule", "schedule", visit, h("span", { class: "hint" }, "Download"), downloads),
    refusal,
    headline(baseline),
    warnings(baseline.plan.warnings),
    replanNotice(baseline),
    board(visit),
  );
}

/** @param {Baseline} baseline */
function headline(baseline) {
  const { plan, clock, operations } = baseline;
  const { risk, makespan, deadline, lower_bound } = plan;
  const critical = plan.operations.filter((each) => each.critical).length;
  const reworked = plan.operations.filter((each) => each.rework > 0);
  const rework = reworked.reduce((sum, each) => sum + each.rework, 0);
  const bound = plan.optimal ? "Proven shortest" : `No plan beats ${clock.moment(lower_bound)}`;
  const unplanned = plan.model_id ? undefined : "Planned without a quality model";
  const varies = risk.scenarios > 1;
  return figures(
    ["Planned finish", clock.moment(makespan), bound],
    varies && [
      "Expected finish",
      clock.moment(risk.mean),
      `Mean of ${counted(risk.scenarios, "scenario")}`,
    ],
    varies && ["80% sure by", clock.moment(risk.p80), `90% sure by ${clock.moment(risk.p90)}`],
    deadline != null && [
      "On time",
      percent(risk.deadline_probability),
      `Deadline ${clock.moment(deadline)}`,
    ],
    ...limitFigures(baseline, risk),
    [
      "Planned rework",
      rework > 0 ? clock.length(rework) : "None",
      rework > 0 ? `In ${counted(reworked.length, "operation")}` : unplanned,
    ],
    plan.pace != null && ["Pace so far", against(plan.pace), "On the time of the work to come"],
    ["Operations", count(operations.size), `${count(critical)} critical`],
  );
}

/** @param {Baseline} baseline */
function replanNotice(baseline) {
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

/**
 * The chart with its controls, whose state is kept in the address.
 * @param {PlanVisit} visit
 */
function board({ baseline, query, signal }) {
  const { plan, operations } = baseline;
  const closed = new Hours(baseline).idle();
  const open = closed.reduce((left, { from, to }) => left - (to - from), plan.makespan);
  // A distant mark would squeeze the plan into a corner. The figures above give it anyway.
  const reach = plan.makespan + 0.2 * open;
  const marks = marksOf(plan).filter(({ time }) => time <= reach);
  const dues = plan.operations.map(({ due }) => due ?? 0).filter((time) => time <= reach);
  const last = Math.max(plan.makespan, 1, ...marks.map((mark) => mark.time), ...dues);
  const horizon = last + 0.07 * open;
  const gantt = new Gantt({ baseline, marks, horizon, signal, onselect: describe });
  const panel = operationPanel(baseline, signal, (id) => {
    gantt.select(id);
    gantt.focus();
    describe(id === undefined ? undefined : operations.get(id));
  });
  let grouping = GROUPINGS.find(([by]) => by === query.get("by"))?.[0] ?? "operation";
  const search = h("input", {
    type: "search",
    value: query.get("find"),
    placeholder: "Operation, worker or resource",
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

/** @param {Api["Plan"]} plan */
function marksOf({ shop_floor, risk, makespan, deadline }) {
  /** @type {Mark[]} */
  const marks = [];
  if (shop_floor) marks.push({ kind: "now", label: "Now", time: shop_floor.now });
  if (risk.p80 > makespan) marks.push({ kind: "p80", label: "P80", time: risk.p80 });
  if (deadline != null) marks.push({ kind: "deadline", label: "Deadline", time: deadline });
  return marks.sort((a, b) => a.time - b.time);
}
