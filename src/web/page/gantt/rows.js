// Arranges a plan's operations into the rows of a Gantt chart.

import { crewNames, workByWorker } from "../crews.js";
import { latenessOf, windowsOf } from "../lateness.js";
import { count } from "../words.js";
import { Bars } from "./bars.js";
import { Hours } from "./hours.js";

/** @import { Bar, Baseline, Operation, Row } from "../types" */
/** @typedef {"operation" | "worker" | "resource"} Grouping */
/** @typedef {(operation: Operation) => boolean} Filter */

/** @type {[Grouping, string][]} */
export const GROUPINGS = [
  ["operation", "Operations"],
  ["worker", "Workers"],
  ["resource", "Resources"],
];

/**
 * @param {Baseline} baseline
 * @param {Grouping} grouping
 * @param {Filter} [filter] With one, rows that it leaves empty are dropped.
 * @returns {Row[]}
 */
export function arrange(baseline, grouping, filter) {
  const rowsOf = { operation: byOperation, worker: byWorker, resource: byResource }[grouping];
  const hours = new Hours(baseline);
  const rows = rowsOf(baseline, hours, new Bars(baseline, hours), filter ?? (() => true));
  return filter ? rows.filter((row) => row.bars.length > 0 || row.continues) : rows;
}

/**
 * @callback Arrangement
 * @param {Baseline} baseline
 * @param {Hours} hours
 * @param {Bars} bars
 * @param {Filter} filter
 * @returns {Row[]}
 */

/** @type {Arrangement} */
function byOperation(baseline, hours, bars, filter) {
  return [...baseline.operations.values()].filter(filter).map((operation) => {
    const late = latenessOf(operation.planned);
    return {
      label: operation.id,
      note: operation.stated.name ?? "",
      bars: [bars.whole(operation)],
      closed: hours.closedTo(operation),
      own: {
        crews: crewNames(baseline, operation),
        lateness: late > 0 ? `${baseline.clock.length(late)} late` : "",
        windows: windowsOf(baseline, operation),
      },
    };
  });
}

/** @type {Arrangement} */
function byWorker(baseline, hours, bars, filter) {
  const work = workByWorker(baseline);
  return (baseline.station.workers ?? []).map((worker) => {
    const skills = Object.entries(worker.skills ?? {}).filter(([, level]) => level > 0);
    const { closed, overtime, absences } = hours.ofWorker(worker.id);
    const own = (work.get(worker.id) ?? [])
      .filter(({ operation }) => takesTime(operation) && filter(operation))
      .map((duty) => bars.stint(duty));
    return {
      label: baseline.workerName(worker.id),
      note: skills.map(([skill, level]) => `${skill} ${level}`).join(", "),
      bars: keptApart(own),
      closed,
      overtime,
      away: absences.map((span) => ({ ...span, label: "Absent" })),
    };
  });
}

/**
 * A resource has as many lanes as it has operations at once, and one more for its outages.
 * @type {Arrangement}
 */
function byResource(baseline, hours, bars, filter) {
  const { station, operations } = baseline;
  /** @type {Map<string, Bar[][]>} */
  const lanesOf = new Map(station.resources?.map(({ id }) => [id, []]));
  for (const operation of operations.values()) {
    if (!takesTime(operation) || !filter(operation)) continue;
    const { start } = operation.planned;
    for (const [id, units] of Object.entries(operation.stated.resources ?? {})) {
      const lanes = lanesOf.get(id);
      if (!lanes || units === 0) continue;
      const made = bars.whole(
        operation,
        units > 1 ? `${operation.title} ×${units}` : operation.title,
      );
      const lane = lanes.find((held) => (held.at(-1)?.to ?? 0) <= start);
      if (lane) lane.push(made);
      else lanes.push([made]);
    }
  }
  return (station.resources ?? []).flatMap(({ id, name, capacity = 1 }) => {
    const [first = [], ...further] = (lanesOf.get(id) ?? []).map(keptApart);
    const { closed, outages } = hours.ofResource(id);
    const away = outages.map(({ from, to, units }) => ({
      from,
      to,
      label: `${count(units ?? capacity)} of ${count(capacity)} out`,
    }));
    /** @type {Row[]} */
    const rows = [
      { label: name || id, note: `capacity ${count(capacity)}`, bars: first, closed },
      ...further.map((lane) => ({ label: "", note: "", continues: true, bars: lane, closed })),
    ];
    if (away.length > 0 && first.length > 0) {
      rows.push({ label: "", note: "outages", continues: true, bars: [], closed, away });
    }
    return rows;
  });
}

/**
 * Ends each buffer where the next bar of its row begins.
 * @param {Bar[]} bars
 */
function keptApart(bars) {
  return bars.map((bar, index) => {
    const next = Math.max(bars[index + 1]?.from ?? Infinity, bar.to);
    return { ...bar, bufferEnd: Math.min(bar.bufferEnd, next) };
  });
}

/** @param {Operation} operation */
function takesTime({ planned }) {
  return planned.end > planned.start;
}
