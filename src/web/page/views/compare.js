// Two plans side by side.

import { address, go, planAddress, remember } from "../address.js";
import { loadBaseline, loadEvaluation } from "../baseline.js";
import { finishChances } from "../charts/finish.js";
import { chart } from "../charts/plot.js";
import { workersOf } from "../crews.js";
import { h } from "../dom.js";
import { Gantt } from "../gantt/chart.js";
import { legend } from "../gantt/legend.js";
import { arrange } from "../gantt/rows.js";
import { meanFlowTime, originOf } from "../line.js";
import { changesTable, isSameCrew } from "../parts/changes.js";
import { linkButton, select } from "../parts/form.js";
import { card, columns, planChoices, planHeading } from "../parts/layout.js";
import { awaited, empty } from "../parts/states.js";
import { table } from "../parts/table.js";
import { counted, percent, planTitle } from "../words.js";

/** @import { Api, Baseline, PlanVisit } from "../types" */

const CHANCES = /** @type {const} */ ([
  ["On time", "deadline_probability"],
  ["Window broken", "broken_window_probability"],
]);

/** @param {PlanVisit} visit */
export async function compareView(visit) {
  const { project, baseline, plans, query, signal } = visit;
  const { plan } = baseline;
  const head = planHeading("Compare", "compare", visit);
  const others = plans.filter(({ id }) => id !== plan.id);
  const id = query.get("with") ?? plan.plan_id ?? others[0]?.id;
  if (!id) {
    const another = linkButton("Make another plan", address(project.id, "plans"));
    const advice = "Try another method or more stability, and see both here.";
    return [head, empty("h2", "There is only one plan", advice, another)];
  }
  const other = await loadBaseline(project, id, signal);
  remember({ with: id });
  /** @param {string} chosen */
  const open = (chosen) => go(planAddress(plan, "compare", { with: chosen }));
  const picker = select(planChoices(others), id, open, { "aria-label": "The other plan" });
  head.querySelector("p")?.append("with", picker);

  const both = [baseline, other];
  const chances = Promise.all(
    both.map(async (each) => ({
      name: planTitle(each.plan),
      report: await loadEvaluation(each.plan, signal),
      clock: each.clock,
    })),
  ).then((curves) => {
    const figure = finishChances(curves, baseline.clock);
    return chart("Each plan's chance of having finished, over time", signal, figure).element;
  });
  const changes = differences(baseline, other);
  const changed = `${counted(changes.length, "operation")} with another time or crew`;
  return [
    head,
    columns(
      card("Figures", "", figureTable(baseline, other)),
      card("Chance of having finished", "Further left is sooner.", awaited(chances, "Simulating…")),
    ),
    schedules(both, signal),
    card(
      "What differs",
      `From plan ${other.plan.version} to plan ${plan.version}: ${changed}.`,
      changes.length > 0 && changesTable(baseline, changes),
    ),
  ];
}

/**
 * A time of `from` in the unit of `to`, since a revision can change the unit.
 * @param {number} units
 * @param {Baseline} from
 * @param {Baseline} to
 */
function converted(units, from, to) {
  return (units * from.clock.minutes) / to.clock.minutes;
}

/**
 * @param {Baseline} one
 * @param {Baseline} other
 */
function figureTable(one, other) {
  /** @type {(name: string, write: "moment" | "length", of: (plan: Api["Plan"]) => number) => string[]} */
  const row = (name, write, of) => [
    name,
    one.clock[write](of(one.plan)),
    other.clock[write](of(other.plan)),
    one.clock.change(of(one.plan) - converted(of(other.plan), other, one)),
  ];
  const rows = [
    row("Planned finish", "moment", (plan) => plan.makespan),
    row("Expected finish", "moment", (plan) => plan.risk.mean),
    row("80% sure by", "moment", (plan) => plan.risk.p80),
    row("90% sure by", "moment", (plan) => plan.risk.p90),
    row("Mean start delay", "length", (p) => p.risk.mean_start_deviation / p.operations.length),
    row("Planned rework", "length", (p) =>
      p.operations.reduce((sum, each) => sum + each.rework, 0),
    ),
  ];
  if (one.plan.units?.length && other.plan.units?.length) {
    /** @type {(plan: Api["Plan"], serial: string) => number | undefined} */
    const p80 = (plan, serial) => plan.units?.find((unit) => unit.serial === serial)?.p80;
    const common = one.plan.units.filter(({ serial }) => p80(other.plan, serial) !== undefined);
    rows.unshift(
      row("Release to finish", "length", meanFlowTime),
      ...common.map(({ serial }) =>
        row(`${serial}, 80% sure by`, "moment", (plan) => p80(plan, serial) ?? 0),
      ),
    );
  }
  if ([one, other].some(({ plan }) => plan.risk.mean_lateness != null)) {
    rows.push(row("Expected lateness", "length", (plan) => plan.risk.mean_lateness ?? 0));
  }
  for (const [name, key] of CHANCES) {
    const chances = [one, other].map(({ plan }) => plan.risk[key]);
    if (chances.some((chance) => chance != null)) {
      rows.push([name, ...chances.map((chance) => percent(chance))]);
    }
  }
  const titles = ["Figure", planTitle(one.plan), planTitle(other.plan), "Difference"];
  return table(
    "Figures of both plans",
    rows,
    titles.map((title, index) => ({ title, numeric: index > 0, cell: (cells) => cells[index] })),
  );
}

/**
 * Both schedules on one scale. What is selected in one is marked in the other.
 * @param {Baseline[]} both
 * @param {AbortSignal} signal
 */
function schedules(both, signal) {
  const grouping = both.every(({ station }) => station.workers?.length) ? "worker" : "operation";
  /** @type {Gantt[]} */
  const charts = [];
  const cards = both.map((baseline) => {
    const ends = both.map((each) => converted(each.plan.makespan, each, baseline));
    const from = Math.min(...both.map((each) => converted(originOf(each.plan), each, baseline)));
    /** @type {Gantt} */
    const gantt = new Gantt({
      baseline,
      marks: [],
      shown: { from, to: from + Math.max(1, Math.max(...ends) - from) * 1.02 },
      signal,
      onselect: (operation) => charts.find((each) => each !== gantt)?.select(operation?.id),
    });
    // Each plan lists closed times only to its own end, so folding would part the two scales.
    gantt.show(arrange(baseline, grouping), false);
    charts.push(gantt);
    const href = planAddress(baseline.plan, "schedule");
    const title = h("h2", {}, h("a", { href }, planTitle(baseline.plan)));
    const key = h("footer", {}, legend(baseline));
    const head = h("div", { class: "toolbar" }, title);
    return h("section", { class: "card flush paired" }, head, gantt.element, key);
  });
  return columns(cards);
}

/**
 * @param {Baseline} baseline
 * @param {Baseline} other
 * @returns {Api["Change"][]}
 */
function differences(baseline, other) {
  return [...baseline.operations.values()].flatMap((operation) => {
    const { id, planned } = operation;
    const old = other.operations.get(id);
    if (!old) return [];
    const change = {
      id,
      old_start: converted(old.planned.start, other, baseline),
      old_end: converted(old.planned.end, other, baseline),
      old_crew: workersOf(old),
      new_start: planned.start,
      new_end: planned.end,
      new_crew: workersOf(operation),
    };
    const stays = change.old_start === planned.start && change.old_end === planned.end;
    return stays && isSameCrew(change.old_crew, change.new_crew) ? [] : [change];
  });
}
