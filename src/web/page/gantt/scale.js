// Maps time to pixels, with nights and weekends drawn narrow if that is wanted.

import { firstAfter, total, without } from "./spans.js";

/** @import { Span } from "../types" */

/** A folded span keeps this share of its width, */
const FOLDED = 0.06;
/** up to this share of the width of all other time. */
const WIDEST_FOLD = 0.012;

export class Scale {
  /** The spans that are drawn narrow. */
  #folds;
  /** The same spans, in the lengths that they are drawn with. */
  #drawn;
  #left;
  #length;
  width = 1;

  /**
   * @param {Span} shown
   * @param {Span[]} folds
   */
  constructor(shown, folds) {
    const open = total(without([shown], folds));
    let saved = 0;
    this.duration = shown.to - shown.from;
    this.#folds = folds;
    this.#drawn = folds.map(({ from, to }) => {
      const start = from - saved;
      saved += to - from - Math.min((to - from) * FOLDED, open * WIDEST_FOLD);
      return { from: start, to: to - saved };
    });
    this.#left = convert(shown.from, this.#folds, this.#drawn);
    this.#length = convert(shown.to, this.#folds, this.#drawn) - this.#left;
  }

  /** The pixels in a unit of time that is not folded. */
  get density() {
    return this.width / this.#length;
  }

  /** @param {number} time */
  x(time) {
    return (convert(time, this.#folds, this.#drawn) - this.#left) * this.density;
  }

  /** @param {number} x */
  time(x) {
    return convert(x / this.density + this.#left, this.#drawn, this.#folds);
  }

  /** @param {number} time */
  isFolded(time) {
    return (this.#folds[firstAfter(this.#folds, time)]?.from ?? Infinity) <= time;
  }
}

/**
 * Stretches each of `spans` onto its counterpart, and shifts what lies between them.
 * @param {number} value
 * @param {Span[]} spans
 * @param {Span[]} counterparts
 */
function convert(value, spans, counterparts) {
  const index = firstAfter(spans, value);
  const [span, other] = [spans[index], counterparts[index]];
  if (span && other && value >= span.from) {
    return other.from + ((value - span.from) * (other.to - other.from)) / (span.to - span.from);
  }
  return value - (spans[index - 1]?.to ?? 0) + (counterparts[index - 1]?.to ?? 0);
}
