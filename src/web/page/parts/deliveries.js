// A table of the aircraft of a line.

import { planAddress } from "../address.js";
import { h } from "../dom.js";
import { NONE, percent } from "../words.js";
import { operationLink } from "./layout.js";
import { column, gauge, table } from "./table.js";

/** @import { Api, Baseline } from "../types" */

/**
 * @param {Baseline} baseline
 * @param {Api["UnitOutlook"][]} units Those of an evaluation say what drives them too.
 */
export function deliveries(baseline, units) {
  const { plan, clock } = baseline;
  /** @param {number} time */
  const moment = (time) => clock.moment(time);
  const hasDates = units.some(({ due }) => due != null);
  const hasCauses = units.some((unit) => unit.risk_drivers?.length || unit.waits_for);

  /** @param {Api["UnitOutlook"]} unit */
  function causes({ risk_drivers = [], waits_for = {} }) {
    const drivers = risk_drivers
      .filter(({ makespan_added }) => makespan_added * clock.minutes >= 1)
      .slice(0, 3)
      .map(({ id, makespan_added }) => [
        operationLink(baseline, id),
        ` adds ${clock.length(makespan_added)}`,
      ]);
    const waits = Object.entries(waits_for)
      .slice(0, 2)
      .map(([serial, time]) => `Waits for ${clock.length(time)} of work on ${serial}`);
    const all = [...drivers, ...waits];
    return all.length > 0 ? all.map((cause) => h("div", {}, cause)) : NONE;
  }

  return table("Aircraft", units, [
    {
      title: "Aircraft",
      cell: ({ serial }) => h("a", { href: planAddress(plan, "schedule", { serial }) }, serial),
    },
    !hasCauses && column("Release", "release", moment),
    column("Planned finish", "end", moment),
    column("Even odds (P50)", "p50", moment),
    column("80% sure by", "p80", moment),
    hasDates && {
      title: "Due",
      numeric: true,
      cell: ({ due }) => (due == null ? NONE : moment(due)),
    },
    hasDates && {
      title: "On time",
      rank: (unit) => unit.due_probability ?? 1,
      cell: ({ due_probability: chance }) =>
        chance == null ? NONE : gauge(chance, percent(chance)),
    },
    hasCauses && { title: "What drives it", cell: causes },
  ]);
}
