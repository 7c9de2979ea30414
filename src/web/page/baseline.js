// Loads a plan with all that is needed to show it.

import { Problem, get, list, send } from "./api.js";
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
  /** @type {Api["StationDocument"]} */
  const station =
    plan.revision === project.revision && !plan.units?.length
      ? project
      : await get(`/v1/plans/${plan.id}/station`, signal);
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
 * The plan's newest evaluation with these `starts`. One is made if there is none.
 * @param {Api["StoredPlan"]} plan
 * @param {AbortSignal} signal
 * @param {Api["Starts"]} [starts]
 * @returns {Promise<Api["StoredEvaluation"]>}
 */
export async function loadEvaluation(plan, signal, starts = "planned") {
  const path = `/v1/plans/${plan.id}/evaluations`;
  for (const { id } of await list(path, signal)) {
    /** @type {Api["StoredEvaluation"]} */
    const known = await get(`/v1/evaluations/${id}`, signal);
    if ((known.starts ?? "planned") === starts) return known;
  }
  const id = await follow(await send("POST", path, { starts }), signal);
  if (!id) throw new Problem(0, "The evaluation was cancelled.");
  return get(`/v1/evaluations/${id}`, signal);
}

/**
 * A link as an object, even if it was stated as a bare id.
 * @param {Api["Predecessor"]} link
 */
export function inFull(link) {
  return typeof link === "string" ? { id: link } : link;
}

/**
 * How far an operation has come, if it has begun.
 * @param {Api["PlannedOperation"]} planned
 */
export function stageOf({ status, resume }) {
  return resume == null ? status : "paused";
}

/**
 * @param {Api["StoredPlan"]} plan
 * @param {Api["StationDocument"]} station
 */
function join(plan, station) {
  const documents = new Map(station.operations.map((stated) => [stated.id, stated]));
  /** @type {Map<string, Operation>} */
  const operations = new Map();
  for (const planned of plan.operations.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const { id, start, end, crew, stints } = planned;
    const stated = documents.get(id);
    if (!stated) throw new Error(`The plan names an operation that its station lacks: ${id}.`);
    const predecessors = (stated.predecessors ?? []).map(inFull);
    operations.set(id, {
      id,
      title: titled(stated),
      planned,
      stated,
      stints: stints?.length ? stints : [{ from: start, to: end, crew }],
      predecessors,
      successors: [],
    });
  }
  for (const { id, predecessors } of operations.values()) {
    for (const link of predecessors) operations.get(link.id)?.successors.push({ ...link, id });
  }
  return operations;
}
