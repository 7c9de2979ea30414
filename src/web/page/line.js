// The aircraft of a plan that has several.

/** @import { Api, Baseline } from "./types" */

/**
 * Where a chart of the plan begins. A line that has rolled on has nothing left near time 0.
 * @param {Api["Plan"]} plan
 */
export function originOf({ units = [] }) {
  return units.length > 0 ? Math.min(...units.map((unit) => unit.start)) : 0;
}

/**
 * The plan with only one aircraft's work.
 * @param {Baseline} baseline
 * @param {Api["UnitOutlook"]} unit
 * @returns {Baseline}
 */
export function narrowedTo(baseline, unit) {
  const { plan, station } = baseline;
  /** @param {Api["PlannedOperation"]} planned */
  const isOwn = ({ serial }) => serial === unit.serial;
  const operations = new Map([...baseline.operations].filter(([, { planned }]) => isOwn(planned)));
  const held = [...operations.values()].flatMap(({ stated }) =>
    Object.keys(stated.resources ?? {}),
  );
  const used = new Set(held);
  const { mean, p50, p80, p90, due_probability } = unit;
  const risk = { ...plan.risk, mean, p50, p80, p90, deadline_probability: due_probability };
  return {
    ...baseline,
    operations,
    station: { ...station, resources: station.resources?.filter(({ id }) => used.has(id)) },
    plan: {
      ...plan,
      operations: plan.operations.filter(isOwn),
      units: [unit],
      makespan: unit.end,
      deadline: unit.due,
      pace: unit.pace,
      risk,
    },
  };
}

/**
 * The time from release to the expected end, as the cost weighs it.
 * @param {Api["Plan"]} plan
 */
export function meanFlowTime({ units = [], options }) {
  const weights = new Map(options.units?.map(({ serial, weight }) => [serial, weight ?? 1]));
  let [sum, all] = [0, 0];
  for (const { serial, mean, release } of units) {
    const weight = weights.get(serial) ?? 1;
    sum += weight * (mean - release);
    all += weight;
  }
  return sum / all;
}
