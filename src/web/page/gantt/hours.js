// When workers, resources and operations can work, from the closed times that a plan lists.

import { continuityOf, workersOf } from "../crews.js";
import { union, without } from "./spans.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api, Baseline, Operation, Span } from "../types" */
/** @typedef {Span & {units?: number | null}} Gap */

export class Hours {
  #baseline;
  #calendars;
  #workers;
  #resources;
  /** @type {Map<string, Span[]>} */
  #unions = new Map();

  /** @param {Baseline} baseline */
  constructor(baseline) {
    const { station, plan, clock } = baseline;
    const floor = plan.shop_floor;
    this.#baseline = baseline;
    this.#calendars = new Map(Object.entries(plan.non_working ?? {}));
    this.#workers = new Map(
      station.workers?.map(({ id, calendar, ...stated }) => {
        /** @param {{worker: string}} news */
        const isOwn = ({ worker }) => worker === id;
        const absences = union(gapsOf(clock, stated.absences, floor?.absences.filter(isOwn)));
        const overtime = union(gapsOf(clock, stated.overtime, floor?.overtime?.filter(isOwn)));
        const closed = without(this.#closedIn([station.calendar, calendar]), overtime);
        return [id, { absences, overtime, closed }];
      }),
    );
    this.#resources = new Map(
      station.resources?.map(({ id, calendar, capacity = 1, outages }) => {
        const news = floor?.outages.filter(({ resource }) => resource === id);
        return [id, { calendar, capacity, outages: gapsOf(clock, outages, news) }];
      }),
    );
  }

  /** The station's closed time in which nobody works overtime. */
  idle() {
    const overtime = [...this.#workers.values()].flatMap((worker) => worker.overtime);
    return without(this.#closedIn([this.#baseline.station.calendar]), union(overtime));
  }

  /** @param {string} id */
  ofWorker(id) {
    return this.#workers.get(id) ?? { absences: [], overtime: [], closed: [] };
  }

  /** @param {string} id */
  ofResource(id) {
    const { calendar, outages = [] } = this.#resources.get(id) ?? {};
    return { outages, closed: this.#closedIn([calendar ?? this.#baseline.station.calendar]) };
  }

  /**
   * When an operation cannot advance, whichever shift its crew is on.
   * @param {Operation} operation
   */
  closedTo(operation) {
    const workers = workersOf(operation);
    const calendars = this.#calendarsOf(operation);
    const overtime = union(workers.flatMap((id) => this.ofWorker(id).overtime));
    if (workers.length === 0) return this.#closedIn(calendars);
    const { calendar } = this.#baseline.station;
    if (overtime.length === 0) return this.#closedIn([calendar, ...calendars]);
    return union([...without(this.#closedIn([calendar]), overtime), ...this.#closedIn(calendars)]);
  }

  /**
   * The parts of a span in which a crew can work on an operation.
   * @param {Operation} operation
   * @param {Api["Seat"][]} crew
   * @param {Span} span
   */
  open(operation, crew, span) {
    const workers = crew.map(({ worker }) => this.ofWorker(worker));
    const closed = [this.#closedIn(this.#calendarsOf(operation)), ...workers.map((w) => w.closed)];
    // Work that keeps its crew is planned clear of absences and outages, until it has begun.
    if (operation.planned.status || continuityOf(this.#baseline, operation) !== "same_crew") {
      closed.push(...workers.map((worker) => worker.absences), this.#stoppages(operation));
    }
    return closed.reduce((open, spans) => without(open, spans), [span]);
  }

  /**
   * The outages that leave too few units for it.
   * @param {Operation} operation
   */
  #stoppages(operation) {
    const spans = this.#held(operation).flatMap(({ capacity, outages, needed }) =>
      outages.filter(({ units }) => (units ?? capacity) > capacity - needed),
    );
    return union(spans);
  }

  /**
   * Its own and its resources'. The station's reaches an operation through its crew, if it has one.
   * @param {Operation} operation
   */
  #calendarsOf(operation) {
    const { stated, planned } = operation;
    const usual = planned.crew.length === 0 ? this.#baseline.station.calendar : undefined;
    return [stated.calendar ?? usual, ...this.#held(operation).map(({ calendar }) => calendar)];
  }

  /** @param {Operation} operation */
  #held({ stated }) {
    return Object.entries(stated.resources ?? {}).flatMap(([id, needed]) => {
      const resource = this.#resources.get(id);
      return resource && needed > 0 ? [{ ...resource, needed }] : [];
    });
  }

  /**
   * The same calendars give the same array, so that rows which share it are shaded as one.
   * @param {(string | null | undefined)[]} calendars
   */
  #closedIn(calendars) {
    const ids = [...new Set(calendars.filter((id) => id != null))].sort();
    const key = JSON.stringify(ids);
    const closed =
      this.#unions.get(key) ?? union(ids.flatMap((id) => this.#calendars.get(id) ?? []));
    this.#unions.set(key, closed);
    return closed;
  }
}

/**
 * Absences, overtime or outages. News replaces one that begins at the same time.
 * @template {{from: Api["TimePoint"], to: Api["TimePoint"], units?: number | null}} Stated
 * @param {Clock} clock
 * @param {Stated[]} stated
 * @param {Stated[]} reported
 * @returns {Gap[]}
 */
function gapsOf(clock, stated = [], reported = []) {
  /** @param {Stated} gap */
  const span = ({ from, to, units }) => ({
    from: Math.max(clock.elapsed(from), 0),
    to: clock.elapsed(to),
    units,
  });
  const news = reported.map(span);
  const kept = stated.map(span).filter((old) => news.every(({ from }) => from !== old.from));
  return [...kept, ...news].filter(({ from, to }) => from < to);
}
