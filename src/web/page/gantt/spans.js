// Sets of time, as spans that are in order and do not overlap.

/** @import { Span } from "../types" */

/**
 * The index of the first span that ends after `time`.
 * @param {Span[]} spans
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
 * @param {Span[]} spans In any order, and they may overlap.
 * @returns {Span[]}
 */
export function union(spans) {
  /** @type {Span[]} */
  const all = [];
  for (const { from, to } of spans.toSorted((a, b) => a.from - b.from)) {
    const last = all.at(-1);
    if (last && from <= last.to) last.to = Math.max(last.to, to);
    else all.push({ from, to });
  }
  return all;
}

/**
 * @param {Span[]} spans
 * @param {Span[]} taken
 * @returns {Span[]}
 */
export function without(spans, taken) {
  const pieces = [];
  for (let { from, to } of spans) {
    for (let index = firstAfter(taken, from); from < to; index += 1) {
      const gap = taken[index] ?? { from: to, to };
      if (gap.from > from) pieces.push({ from, to: Math.min(gap.from, to) });
      from = gap.to;
    }
  }
  return pieces;
}

/**
 * When some working time is used up.
 * @param {number} work
 * @param {Span[]} open
 */
export function spent(work, open) {
  for (const { from, to } of open) {
    if (work <= to - from) return from + work;
    work -= to - from;
  }
  return open.at(-1)?.to;
}

/** @param {Span[]} spans */
export function total(spans) {
  return spans.reduce((sum, { from, to }) => sum + to - from, 0);
}
