// Turns an operation, or one stint of it, into a bar.

import { stageOf } from "../baseline.js";
import { isDone, namesOf } from "../crews.js";
import { spent, union, without } from "./spans.js";

/** @import { Api, Bar, Baseline, Duty, Operation, Span } from "../types" */
/** @import { Hours } from "./hours.js" */

export class Bars {
  #baseline;
  #hours;
  #listsPauses;

  /**
   * @param {Baseline} baseline
   * @param {Hours} hours
   */
  constructor(baseline, hours) {
    this.#baseline = baseline;
    this.#hours = hours;
    this.#listsPauses = baseline.plan.operations.some(({ pauses }) => pauses?.length);
  }

  /**
   * @param {Operation} operation
   * @param {string} [label] Default: each stint has its crew's names.
   * @returns {Bar}
   */
  whole(operation, label) {
    const { planned, stints } = operation;
    const parts = stints.map((stint) => ({
      label: label ?? namesOf(this.#baseline, stint.crew),
      pieces: this.#pieces(operation, stint),
    }));
    return {
      operation,
      from: planned.start,
      to: planned.end,
      stage: stageOf(planned),
      parts: label ? [{ label, pieces: parts.flatMap((part) => part.pieces) }] : parts,
      handOvers: stints.slice(1).map((stint) => stint.from),
      bufferEnd: this.#bufferEnd(operation),
    };
  }

  /**
   * @param {Duty} duty
   * @returns {Bar}
   */
  stint(duty) {
    const { operation, stint, before, after } = duty;
    const { from, to, crew } = stint;
    let bufferEnd = after ? to : this.#bufferEnd(operation);
    if (operation.planned.relay?.length) {
      // What overruns the shift falls to others.
      const [rest] = this.#hours.open(operation, crew, { from: to, to: bufferEnd });
      bufferEnd = rest?.from === to ? rest.to : to;
    }
    return {
      operation,
      from,
      to,
      stage: isDone(this.#baseline, duty) ? "finished" : stageOf(operation.planned),
      parts: [{ label: operation.title, pieces: this.#pieces(operation, stint) }],
      handOvers: [...(before ? [from] : []), ...(after ? [to] : [])],
      bufferEnd,
    };
  }

  /**
   * Plans that earlier releases stored list no pauses, so theirs are taken from the calendars.
   * @param {Operation} operation
   * @param {Api["Stint"]} stint
   */
  #pieces(operation, { from, to, crew }) {
    const span = { from, to };
    const pieces = this.#listsPauses
      ? without([span], operation.planned.pauses ?? [])
      : without(this.#hours.open(operation, crew, span), this.#onHold(operation));
    // Reported work may have been done entirely out of hours.
    return pieces.length > 0 ? pieces : [span];
  }

  /**
   * @param {Operation} operation
   * @returns {Span[]}
   */
  #onHold({ id, planned: { resume } }) {
    if (resume == null) return [];
    const { now = 0, time_on_hold = {} } = this.#baseline.plan.shop_floor ?? {};
    const held = Object.hasOwn(time_on_hold, id) ? (time_on_hold[id] ?? 0) : 0;
    return [{ from: now - held, to: resume }];
  }

  /**
   * A buffer is working time, of any crew that could take the overrun on.
   * @param {Operation} operation
   */
  #bufferEnd(operation) {
    const { end, buffer = 0, crew, relay } = operation.planned;
    if (buffer === 0) return end;
    const rest = { from: end, to: this.#baseline.plan.makespan };
    const crews = relay?.length ? relay : [crew];
    const open = union(crews.flatMap((each) => this.#hours.open(operation, each, rest)));
    return spent(buffer, open) ?? end;
  }
}
