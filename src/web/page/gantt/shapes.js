// The outlines that the chart, its selection and its key share, as SVG path data.

/** The space above and below a bar. */
export const MARGIN = 4;

/**
 * On half pixels, so that its outline is sharp.
 * @param {number} left
 * @param {number} right
 * @param {number} top
 * @param {number} height
 */
export function box(left, right, top, height) {
  const width = Math.max(Math.round(right) - Math.round(left) - 1, 0.5);
  return `M${Math.round(left) + 0.5} ${top + 0.5}h${width}v${height - 1}h${-width}z`;
}

/**
 * A pin through a row.
 * @param {number} x
 * @param {number} top
 * @param {number} height
 */
export function dueMark(x, top, height) {
  return `M${Math.round(x) - 5} ${top + 1}h10l-4 6V${top + height}h-2V${top + 7}z`;
}

/**
 * @param {number} x
 * @param {number} middle
 */
export function handOverMark(x, middle) {
  return `M${Math.round(x) - 3.5} ${middle - 5}l7 5l-7 5z`;
}

/**
 * A bracket that opens downwards.
 * @param {number} left
 * @param {number} right
 * @param {number} top
 */
export function windowMark(left, right, top) {
  return `M${left} ${top + 9}v-7H${right}v7`;
}
