// Which bar a key or the pointer leads to.

/** @import { Row } from "../types" */
/** @import { Scene, Spot } from "./drawing.js" */

/** @type {Map<string, number>} */
const ROW_STEPS = new Map([
  ["ArrowDown", 1],
  ["ArrowUp", -1],
  ["PageDown", 15],
  ["PageUp", -15],
  ["End", Infinity],
  ["Home", -Infinity],
]);

/**
 * @param {Row[]} rows
 * @param {Spot | undefined} from
 * @param {string} key
 * @returns {Spot | undefined} Nothing when the key has no bar to go to.
 */
export function step(rows, from, key) {
  const along = { ArrowRight: 1, ArrowLeft: -1 }[key];
  if (along && from) {
    const bars = rows[from.row]?.bars ?? [];
    const bar = bars[bars.indexOf(from.bar) + along];
    return bar && { bar, row: from.row };
  }
  const down = ROW_STEPS.get(key);
  if (down === undefined) return undefined;
  const filled = rows.flatMap((row, index) => (row.bars.length > 0 ? [index] : []));
  const place = (from ? filled.indexOf(from.row) : -1) + down;
  const row = filled[Math.min(Math.max(place, 0), filled.length - 1)] ?? 0;
  const time = from?.bar.from ?? 0;
  const bars = rows[row]?.bars ?? [];
  const bar = bars.find(({ to }) => to > time) ?? bars.at(-1);
  return bar && { bar, row };
}

/**
 * The bar at a point, or one within a few pixels of it.
 * @param {Scene} scene
 * @param {number} x
 * @param {number} y
 * @returns {Spot | undefined}
 */
export function spotAt({ rows, rowHeight, scale }, x, y) {
  const row = Math.floor(y / rowHeight);
  for (const reach of [0, 7]) {
    const [from, to] = [scale.time(x - reach), scale.time(x + reach)];
    const bar = rows[row]?.bars.find((each) => each.from <= to && each.to >= from);
    if (bar) return { bar, row };
  }
  return undefined;
}
