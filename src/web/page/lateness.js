// Due dates, and the windows that a link's `max_lag` sets.

/** @import { Api, Baseline, Operation, Span } from "./types" */

/**
 * How long after its due date it is planned to end, or 0.
 * @param {Api["PlannedOperation"] | Api["UnitOutlook"]} planned
 */
export function latenessOf({ end, due }) {
  return Math.max(end - (due ?? end), 0);
}

/** @param {Pick<Api["Project"], "operations">} station */
export function hasDueDates({ operations }) {
  return operations.some(({ due }) => due != null);
}

/** @param {Pick<Api["Project"], "operations">} station */
export function hasWindows({ operations }) {
  return operations.some(({ predecessors }) =>
    predecessors?.some((link) => typeof link !== "string" && link.max_lag != null),
  );
}

/**
 * For each link into it that has a `max_lag`: from the predecessor's end of the link to the limit.
 * @param {Baseline} baseline
 * @param {Operation} operation
 * @returns {Span[]}
 */
export function windowsOf({ operations }, { predecessors }) {
  return predecessors.flatMap(({ id, type = "FS", max_lag }) => {
    const before = operations.get(id)?.planned;
    if (!before || max_lag == null) return [];
    const opens = type.startsWith("F") ? before.end : before.start;
    return [{ from: opens + Math.min(max_lag, 0), to: opens + Math.max(max_lag, 0) }];
  });
}
