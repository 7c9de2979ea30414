// Arranges a plan's operations into the rows of a Gantt chart.

import { crewNames, gapsOf, workByWorker } from "../baseline.js";
import { count } from "../words.js";

/** @import { Bar, Baseline, Operation, Row, Span } from "../types" */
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
  const rows = rowsOf(baseline, barMaker(baseline), filter ?? (() => true));
  return filter ? rows.filter((row) => row.bars.length > 0 || row.continues) : rows;
}

/**
 * @param {Baseline} baseline
 * @param {string | null | undefined} calendar
 * @returns {Span[]}
 */
export function closedTimes({ plan }, calendar) {
  return Object.entries(plan.non_working ?? {}).find(([id]) => id === calendar)?.[1] ?? [];
}

/**
 * The index of the first span that ends after `time`.
 * @param {Span[]} spans In order.
 * @param {number} time
 */
export function firstAfter(spans, time) {
  let [low, high] = [0, spans.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((spans[middle]?.to ?? Infinity) > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * @callback Arrangement
 * @param {Baseline} baseline
 * @param {(operation: Operation, label: string) => Bar} bar
 * @param {Filter} filter
 * @returns {Row[]}
 */

/** @type {Arrangement} */
function byOperation(baseline, bar, filter) {
  return [...baseline.operations.values()].filter(filter).map((operation) => ({
    label: operation.id,
    note: operation.stated.name ?? "",
    bars: [bar(operation, crewNames(baseline, operation))],
  }));
}

/** @type {Arrangement} */
function byWorker(baseline, bar, filter) {
  const { station } = baseline;
  const work = workByWorker(baseline);
  return (station.workers ?? []).map((worker) => {
    const skills = Object.entries(worker.skills ?? {}).filter(([, level]) => level > 0);
    const own = (work.get(worker.id) ?? []).filter((each) => takesTime(each) && filter(each));
    return {
      label: baseline.workerName(worker.id),
      note: skills.map(([skill, level]) => `${skill} ${level}`).join(", "),
      bars: own.map((operation) => bar(operation, operation.title)),
      closed: closedTimes(baseline, worker.calendar),
      away: absencesOf(baseline, worker.id).map((span) => ({ ...span, label: "Absent" })),
    };
  });
}

/**
 * A resource has as many lanes as it has operations at once, and one more for its outages.
 * @type {Arrangement}
 */
function byResource(baseline, bar, filter) {
  const { station, operations } = baseline;
  /** @type {Map<string, Bar[][]>} */
  const lanesOf = new Map(station.resources?.map(({ id }) => [id, []]));
  for (const operation of operations.values()) {
    if (!takesTime(operation) || !filter(operation)) continue;
    const { start } = operation.planned;
    for (const [id, units] of Object.entries(operation.stated.resources ?? {})) {
      const lanes = lanesOf.get(id);
      if (!lanes || units === 0) continue;
      const made = bar(operation, units > 1 ? `${operation.title} ×${units}` : operation.title);
      const lane = lanes.find((bars) => (bars.at(-1)?.operation.planned.end ?? 0) <= start);
      const before = lane?.at(-1);
      if (before) before.bufferEnd = Math.min(before.bufferEnd, start);
      if (lane) lane.push(made);
      else lanes.push([made]);
    }
  }
  return (station.resources ?? []).flatMap(({ id, name, capacity = 1 }) => {
    const [first = [], ...further] = lanesOf.get(id) ?? [];
    const away = outagesOf(baseline, id).map(({ from, to, units }) => ({
      from,
      to,
      label: `${count(units ?? capacity)} of ${count(capacity)} out`,
    }));
    /** @type {Row[]} */
    const rows = [
      { label: name || id, note: `capacity ${count(capacity)}`, bars: first },
      ...further.map((bars) => ({ label: "", note: "", continues: true, bars })),
    ];
    if (away.length > 0 && first.length > 0) {
      rows.push({ label: "", note: "outages", continues: true, bars: [], away });
    }
    return rows;
  });
}

/** @type {(baseline: Baseline, id: string) => Span[]} */
function absencesOf({ station, plan, clock }, id) {
  const stated = station.workers?.find((worker) => worker.id === id)?.absences;
  return gapsOf(
    clock,
    stated,
    plan.shop_floor?.absences.filter(({ worker }) => worker === id),
  );
}

/** @type {(baseline: Baseline, id: string) => (Span & {units?: number | null})[]} */
function outagesOf({ station, plan, clock }, id) {
  const stated = station.resources?.find((resource) => resource.id === id)?.outages;
  return gapsOf(
    clock,
    stated,
    plan.shop_floor?.outages.filter(({ resource }) => resource === id),
  );
}

/**
 * The times in which begun work waits: for its crew, for a resource that is out, or on hold.
 * @type {(baseline: Baseline, operation: Operation) => Span[]}
 */
function waitsOf(baseline, { id, planned, stated }) {
  const { now = 0, time_on_hold = {} } = baseline.plan.shop_floor ?? {};
  const outages = (baseline.station.resources ?? []).flatMap(({ id, capacity = 1 }) => {
    const spare = capacity - (stated.resources?.[id] ?? 0);
    return outagesOf(baseline, id).filter(({ units }) => (units ?? capacity) > spare);
  });
  const onHold = Object.hasOwn(time_on_hold, id) ? (time_on_hold[id] ?? 0) : 0;
  const paused = planned.resume == null ? [] : [{ from: now - onHold, to: planned.resume }];
  return [
    ...planned.crew.flatMap(({ worker }) => absencesOf(baseline, worker)),
    ...outages,
    ...paused,
  ];
}

/** @param {Operation} operation */
function takesTime({ planned }) {
  return planned.end > planned.start;
}

/**
 * @param {Baseline} baseline
 * @returns {(operation: Operation, label: string) => Bar}
 */
function barMaker(baseline) {
  const { calendar, workers } = baseline.station;
  const calendarOf = new Map(workers?.map((worker) => [worker.id, worker.calendar]));
  return (operation, label) => {
    const { start, end, crew, buffer = 0 } = operation.planned;
    let pieces = [{ from: start, to: end }];
    let after = buffer > 0 ? [{ from: end, to: baseline.plan.makespan }] : [];
    for (const id of new Set([calendar, ...crew.map((seat) => calendarOf.get(seat.worker))])) {
      const closed = closedTimes(baseline, id);
      pieces = pieces.flatMap((piece) => without(piece, closed));
      after = after.flatMap((piece) => without(piece, closed));
    }
    for (const wait of operation.planned.status ? waitsOf(baseline, operation) : []) {
      pieces = pieces.flatMap((piece) => without(piece, [wait]));
    }
    // Reported work may have been done entirely out of hours.
    if (pieces.length === 0) pieces = [{ from: start, to: end }];
    return { operation, label, pieces, bufferEnd: spent(buffer, after) ?? end };
  };
}

/**
 * When some working time is used up.
 * @param {number} work
 * @param {Span[]} open
 */
function spent(work, open) {
  for (const { from, to } of open) {
    if (work <= to - from) return from + work;
    work -= to - from;
  }
  return open.at(-1)?.to;
}

/**
 * @param {Span} span
 * @param {Span[]} closed
 */
function without({ from, to }, closed) {
  const pieces = [];
  for (let index = firstAfter(closed, from); from < to; index += 1) {
    const pause = closed[index] ?? { from: to, to };
    if (pause.from > from) pieces.push({ from, to: Math.min(pause.from, to) });
    from = pause.to;
  }
  return pieces;
}
