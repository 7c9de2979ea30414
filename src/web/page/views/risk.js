// When the plan may really finish, and which operations decide that.

import { go, planAddress } from "../address.js";
import { loadEvaluation } from "../baseline.js";
import { finishSpread, riskDrivers } from "../charts/finish.js";
import { chart } from "../charts/plot.js";
import { h } from "../dom.js";
import { deliveries } from "../parts/deliveries.js";
import { segments } from "../parts/form.js";
import { card, columns, figures, operationLink, planHeading } from "../parts/layout.js";
import { dueDatesCard, latenessFigures, windowsCard } from "../parts/lateness.js";
import { awaited, warnings } from "../parts/states.js";
import { column, shareColumn, table } from "../parts/table.js";
import { NONE, count, counted, percent } from "../words.js";

/** @import { Api, Baseline, PlanVisit } from "../types" */

/** @type {[Api["Starts"], string][]} */
const STARTS = [
  ["planned", "Starts as planned"],
  ["asap", "As soon as possible"],
];

/** @param {PlanVisit} visit */
export function riskView(visit) {
  const { baseline, query, signal } = visit;
  const starts = query.get("starts") === "asap" ? "asap" : "planned";
  const picker = segments("Work starts", STARTS, starts, (chosen) =>
    go(planAddress(baseline.plan, "risk", { starts: chosen })),
  );
  const content = loadEvaluation(baseline.plan, signal, starts).then((report) => [
    headline(baseline, report),
    warnings(report.warnings, report.scenarios === 1),
    report.units &&
      card(
        "Aircraft",
        "The figures above and the charts below are of the last to finish.",
        deliveries(baseline, report.units),
      ),
    charts(baseline, report, signal),
    dueDatesCard(baseline, report),
    windowsCard(baseline, report),
    card("Operations", "What to expect of each.", operations(baseline, report)),
    report.workers.length > 0 && card("Workers", "", workers(baseline, report)),
  ]);
  return [planHeading("Risk", "risk", visit, picker), awaited(content, "Simulating the plan…")];
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 */
function headline(baseline, report) {
  const { clock, plan } = baseline;
  const { deadline, mean_makespan, planned_makespan, p50_makespan, p80_makespan } = report;
  /** @param {number} time */
  const late = (time) =>
    time > planned_makespan ? `${clock.length(time - planned_makespan)} after plan` : "As planned";
  const isPredicted = plan.operations.some(({ predicted = {} }) => Object.keys(predicted).length);
  const isInspected = isPredicted && report.inspections !== 0;
  return figures(
    ["Expected finish", clock.moment(mean_makespan), late(mean_makespan)],
    ["Even odds (P50)", clock.moment(p50_makespan), late(p50_makespan)],
    ["80% sure by (P80)", clock.moment(p80_makespan), late(p80_makespan)],
    deadline != null && [
      "On time",
      percent(report.deadline_probability),
      `Deadline ${clock.moment(deadline)}`,
    ],
    ...latenessFigures(baseline, report),
    isInspected && ["First-pass yield", percent(report.first_pass_yield, 1), "Of inspections"],
    [
      "Start delay",
      clock.length(report.mean_start_deviation / report.operations.length),
      "Mean per operation",
    ],
  );
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 * @param {AbortSignal} signal
 */
function charts(baseline, report, signal) {
  const { clock } = baseline;
  const drivers = report.risk_drivers.filter((each) => each.makespan_added > 0).slice(0, 10);
  const [p50, p80] = [report.p50_makespan, report.p80_makespan].map((time) => clock.moment(time));
  const described = `Finish times. Half are by ${p50}, and 80% by ${p80}.`;
  const ranked = drivers.map(({ id, makespan_added }) => `${id}: ${clock.length(makespan_added)}`);
  return columns(
    card(
      "Spread of finish times",
      `${counted(report.scenarios, "scenario")}, with the crews as planned.`,
      report.histogram.length > 1
        ? chart(described, signal, finishSpread(report, clock)).element
        : h("p", {}, `Every scenario finishes at about ${p50}.`),
    ),
    card(
      "What drives the risk",
      "How much sooner the station would finish if the operation never needed rework, and never took longer than usual.",
      drivers.length > 0
        ? chart(ranked.join(", "), signal, riskDrivers(drivers, baseline)).element
        : h("p", {}, "No operation's rework or overrun delays the finish."),
    ),
  );
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 */
function operations(baseline, report) {
  const added = new Map(report.risk_drivers.map((driver) => [driver.id, driver.makespan_added]));
  const outlooks = report.operations
    .map((outlook) => ({ ...outlook, added: added.get(outlook.id) ?? 0 }))
    .sort((a, b) => b.added - a.added || b.criticality - a.criticality);
  /** @param {number} units */
  const length = (units) => baseline.clock.length(units);
  return table(
    "Risk per operation",
    outlooks,
    [
      { title: "Operation", cell: ({ id }) => operationLink(baseline, id) },
      column("Adds to the finish", "added", length),
      outlooks.some((each) => each.mean_work != null) && {
        title: "Mean work",
        rank: (each) => each.mean_work ?? 0,
        cell: ({ mean_work }) => (mean_work == null ? NONE : length(mean_work)),
      },
      shareColumn("Chance of rework", "rework_probability"),
      column("Mean rework", "mean_rework", length),
      column("Mean start delay", "mean_start_delay", length),
      shareColumn("Critical in", "criticality"),
    ],
    15,
  );
}

/**
 * @param {Baseline} baseline
 * @param {Api["Evaluation"]} report
 */
function workers({ clock, workerName }, report) {
  /** @param {number} units */
  const length = (units) => clock.length(units);
  return table("Load per worker", report.workers, [
    { title: "Worker", cell: ({ id }) => workerName(id) },
    column("Operations", "operations", count),
    column("Planned work", "planned_work", length),
    column("Expected work", "mean_work", length),
    shareColumn("Load", "load"),
  ]);
}
