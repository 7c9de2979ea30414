// Loads a plan with all that is needed to show it.

import { Problem, get, newest, send } from "./api.js";
import { Clock } from "./clock.js";
import { titled } from "./words.js";
import { follow } from "./jobs.js";

/** @import { Api, Baseline, Operation } from "./types" */

/**
 * @param {Api["Project"]} project
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Baseline>}
 */
export async function loadBaseline(project, id, signal) {
  /** @type {Api["StoredPlan"]} */
  const plan = await get(`/v1/plans/${encodeURIComponent(id)}`, signal);
  if (plan.project_id !== project.id) throw new Problem(404, "This station has no such plan.");
  /** @type {Api["Project"]} */
  const station =
    plan.revision === project.revision
      ? project
      : await get(`/v1/projects/${project.id}?revision=${plan.revision}`, signal);
  const names = new Map(station.workers?.map((worker) => [worker.id, worker.name]));
  return {
    plan,
    station,
    clock: new Clock(station),
    operations: join(plan, station),
    workerName: (worker) => names.get(worker) || worker,
  };
}

/**
 * The plan's newest evaluation. One is made if there is none.
 * @param {Api["StoredPlan"]} plan
 * @param {AbortSignal} signal
 * @returns {Promise<Api["StoredEvaluation"]>}
 */
export async function loadEvaluation(plan, signal) {
  const path = `/v1/plans/${plan.id}/evaluations`;
  const id =
    (await newest(path, signal))?.id ?? (await follow(await send("POST", path, {}), signal));
  if (!id) throw new Problem(0, "The evaluation was cancelled.");
  return get(`/v1/evaluations/${id}`, signal);
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
export function crewNames({ workerName }, { planned }) {
  return planned.crew.map((seat) => workerName(seat.worker)).join(", ");
}

/**
 * How far an operation has come, if it has begun.
 * @param {Api["PlannedOperation"]} planned
 */
export function stageOf({ status, resume }) {
  return resume == null ? status : "paused";
}

/**
 * When its crew is next to take it up, or when they did.
 * @param {Operation} operation
 */
export function takenUp({ planned }) {
  return planned.resume ?? planned.start;
}

/**
 * A worker's absences or a resource's outages. News replaces one that begins at the same time.
 * @template {{from: Api["TimePoint"], to: Api["TimePoint"], units?: number | null}} Gap
 * @param {Clock} clock
 * @param {Gap[]} stated
 * @param {Gap[]} reported
 */
export function gapsOf(clock, stated = [], reported = []) {
  /** @param {Gap} gap */
  const span = ({ from, to, units }) => ({
    from: Math.max(clock.elapsed(from), 0),
    to: clock.elapsed(to),
    units,
  });
  const news = reported.map(span);
  const kept = stated.map(span).filter((old) => news.every(({ from }) => from !== old.from));
  return [...kept, ...news].filter(({ from, to }) => from < to);
}

/**
 * Each worker's operations, in order.
 * @param {Baseline} baseline
 */
export function workByWorker({ station, operations }) {
  /** @type {Map<string, Operation[]>} */
  const work = new Map(station.workers?.map((worker) => [worker.id, []]));
  for (const operation of operations.values()) {
    for (const seat of operation.planned.crew) work.get(seat.worker)?.push(operation);
  }
  for (const own of work.values()) own.sort((a, b) => takenUp(a) - takenUp(b));
  return work;
}

/**
 * @param {Api["StoredPlan"]} plan
 * @param {Api["Project"]} station
 */
function join(plan, station) {
  const documents = new Map(station.operations.map((stated) => [stated.id, stated]));
  /** @type {Map<string, Operation>} */
  const operations = new Map();
  for (const planned of plan.operations.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const { id } = planned;
    const stated = documents.get(id);
    if (!stated) throw new Error(`The plan names an operation that its station lacks: ${id}.`);
    const predecessors = (stated.predecessors ?? []).map((link) =>
      typeof link === "string" ? { id: link } : link,
    );
    operations.set(id, {
      id,
      title: titled(stated),
      planned,
      stated,
      predecessors,
      successors: [],
    });
  }
  for (const { id, predecessors } of operations.values()) {
    for (const link of predecessors) operations.get(link.id)?.successors.push({ ...link, id });
  }
  return operations;
}
