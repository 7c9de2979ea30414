// Who works on what, and when work changes hands.

/** @import { Api, Baseline, Duty, Operation } from "./types" */

/**
 * @param {Baseline} baseline
 * @param {Api["Seat"][]} crew
 */
export function namesOf({ workerName }, crew) {
  return crew.map((seat) => workerName(seat.worker)).join(", ");
}

/**
 * Each crew once, in the order in which they come to it.
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
export function crewNames(baseline, { stints }) {
  return [...new Set(stints.map(({ crew }) => namesOf(baseline, crew)))].join(" → ");
}

/**
 * The ids of all who work on it.
 * @param {Operation} operation
 */
export function workersOf({ stints }) {
  return [...new Set(stints.flatMap(({ crew }) => crew.map((seat) => seat.worker)))];
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
export function continuityOf({ station }, { stated }) {
  return stated.continuity ?? station.continuity ?? "same_crew";
}

/**
 * The other crews of its relay, of which the first on duty takes over if the work overruns.
 * @param {Operation} operation
 */
export function coverOf({ planned, stints }) {
  const last = stints.at(-1)?.crew ?? [];
  const others = (planned.relay ?? []).filter((crew) =>
    crew.some(({ worker }) => last.every((seat) => seat.worker !== worker)),
  );
  return planned.status === "finished" ? [] : others;
}

/**
 * When a stint's crew is next to take the work up, or when they did.
 * @param {Duty} duty
 */
export function takenUp({ operation: { planned }, stint: { from, to } }) {
  const { resume } = planned;
  return resume != null && from < resume && resume <= to ? resume : from;
}

/**
 * Whether a stint is over, though others may still be at work on its operation.
 * @param {Baseline} baseline
 * @param {Duty} duty
 */
export function isDone({ plan }, { operation: { planned }, stint, after }) {
  const isPassedOn = after !== undefined && stint.to <= (plan.shop_floor?.now ?? 0);
  return planned.status === "finished" || (planned.status === "running" && isPassedOn);
}

/**
 * Each worker's stints, in order.
 * @param {Baseline} baseline
 */
export function workByWorker({ station, operations }) {
  /** @type {Map<string, Duty[]>} */
  const work = new Map(station.workers?.map((worker) => [worker.id, []]));
  for (const operation of operations.values()) {
    operation.stints.forEach((stint, index, all) => {
      const duty = { operation, stint, before: all[index - 1], after: all[index + 1] };
      for (const seat of stint.crew) work.get(seat.worker)?.push(duty);
    });
  }
  for (const own of work.values()) own.sort((a, b) => takenUp(a) - takenUp(b));
  return work;
}
