// The aircraft of a line: when each is in work, and which dates can be promised.

import { go, planAddress } from "../address.js";
import { lineBars } from "../charts/line.js";
import { chart } from "../charts/plot.js";
import { h, place } from "../dom.js";
import { meanFlowTime } from "../line.js";
import { replanNotice } from "../parts/changes.js";
import { deliveries } from "../parts/deliveries.js";
import { downloads } from "../parts/downloads.js";
import { card, figures, planHeading } from "../parts/layout.js";
import { latenessFigures } from "../parts/lateness.js";
import { outdatedNotice } from "../parts/saving.js";
import { warnings } from "../parts/states.js";
import { count, listed, percent } from "../words.js";

/** @import { Baseline, PlanVisit } from "../types" */

/** @param {PlanVisit} visit */
export function lineView(visit) {
  const { baseline, signal } = visit;
  const { plan } = baseline;
  const { units = [] } = plan;
  const refusal = h("div", { class: "stack" });
  const bars = chart(
    "A bar for each aircraft, as in the table below",
    signal,
    lineBars(baseline),
    (index) => go(planAddress(plan, "schedule", { serial: units[index]?.serial })),
  );
  place(bars.element, {
    height: 130 + Math.max(Math.min(40, 600 / units.length), 18) * units.length,
  });
  const all = h(
    "a",
    { href: planAddress(plan, "schedule", { all: "1" }) },
    "All work in one chart",
  );
  return [
    planHeading("Line", "schedule", visit, downloads(baseline, refusal)),
    refusal,
    outdatedNotice(visit, plan),
    headline(baseline),
    warnings(plan.warnings),
    replanNotice(baseline),
    card(
      "Aircraft",
      "Choose one to see its work.",
      bars.element,
      deliveries(baseline, units),
      h("div", {}, all),
    ),
  ];
}

/** @param {Baseline} baseline */
function headline(baseline) {
  const { plan, clock } = baseline;
  const { units = [], shop_floor, options, risk, deadline } = plan;
  const dated = units.filter(({ due }) => due != null);
  const doubtful = dated.filter(({ p80, due }) => p80 > (due ?? 0)).map(({ serial }) => serial);
  const delivered = shop_floor?.delivered_count;
  const notes = [
    options.positions && `At most ${count(options.positions)} in work at once`,
    delivered && `${count(delivered)} finished before`,
  ];
  return figures(
    ["Aircraft", count(units.length), notes.filter(Boolean).join(" · ")],
    dated.length > 0 && [
      "80% sure of their date",
      `${count(dated.length - doubtful.length)} of ${count(dated.length)}`,
      doubtful.length > 0 ? `Not ${listed(doubtful)}` : undefined,
    ],
    ["Release to finish", clock.length(meanFlowTime(plan)), "Expected mean, on the clock"],
    ["Last planned finish", clock.moment(plan.makespan), `80% sure by ${clock.moment(risk.p80)}`],
    deadline != null && [
      "All done in time",
      percent(risk.deadline_probability),
      `Deadline ${clock.moment(deadline)}`,
    ],
    ...latenessFigures(baseline, risk),
  );
}
