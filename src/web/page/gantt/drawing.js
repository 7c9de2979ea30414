// Draws the part of a Gantt chart that is near the screen. All shapes of one kind are one SVG
// path, so thousands of bars cost the browser a dozen elements.

import { svg } from "../dom.js";
import { MARGIN, box, dueMark, handOverMark, windowMark } from "./shapes.js";

/** @import { Bar, Mark, Row, Span } from "../types" */
/** @import { Scale } from "./scale.js" */
/**
 * @typedef {object} Scene
 * @property {Row[]} rows
 * @property {number} rowHeight
 * @property {Scale} scale
 * @property {Mark[]} marks
 */
/** @typedef {{left: number, right: number, top: number, bottom: number}} Area In pixels. */
/** @typedef {{bar: Bar, row: number}} Spot */

/** From back to front. Each is a class in gantt.css. */
const LAYERS = /** @type {const} */ ([
  "closed",
  "overtime",
  "grid",
  "away",
  "buffer",
  "pause",
  "work",
  "critical",
  "finished",
  "rework",
  "late",
  "milestone",
  "window",
  "hand-over",
  "due",
]);
/** @typedef {Record<(typeof LAYERS)[number], string>} Paths */

/** A narrower bar would be hidden by the marks of its hand-overs. In pixels. */
const ROOM_FOR_MARK = 12;
const SIGNS = { finished: "✓ ", running: "▶ ", paused: "‖ " };

/**
 * @param {Scene} scene
 * @param {Area} area
 * @param {number[]} gridLines
 * @param {number} edge The first pixel on the screen. A bar that runs off it is labelled there.
 */
export function draw({ rows, rowHeight, scale, marks }, area, gridLines, edge) {
  const paths = /** @type {Paths} */ (Object.fromEntries(LAYERS.map((layer) => [layer, ""])));
  /** @type {SVGElement[]} */
  const texts = [];
  const [from, to] = [scale.time(area.left), scale.time(area.right)];
  /** @param {Span} span */
  const isNear = (span) => span.to >= from && span.from <= to;
  /** @param {number} time */
  const x = (time) => Math.min(Math.max(scale.x(time), area.left - 8), area.right + 8);
  /** @type {(span: Span, top: number, height: number) => string} */
  const band = (span, top, height) => box(x(span.from), x(span.to) - 1, top, height);
  /** @type {typeof band} */
  const shade = ({ from, to }, top, height) => `M${x(from)} ${top}H${x(to)}v${height}H${x(from)}z`;

  /** @type {(text: string, span: Span, middle: number, kind: string) => boolean} */
  function label(text, span, middle, kind) {
    const left = Math.max(x(span.from), edge);
    const shown = fitted(text, x(span.to) - left - 10);
    if (shown) texts.push(svg("text", { x: left + 5, y: middle, class: kind }, shown));
    return shown !== "";
  }

  /**
   * @param {Bar} bar
   * @param {number} top
   * @returns {boolean} Whether a label found room on it.
   */
  function drawBar(bar, top) {
    const { operation, parts, handOvers, bufferEnd } = bar;
    const { end, rework, rework_start, critical, due } = operation.planned;
    const [middle, height] = [top + rowHeight / 2, rowHeight - 2 * MARGIN];
    if (due != null && bar.to > due) {
      const late = { from: Math.max(due, bar.from), to: bar.to };
      paths.late += shade(late, top + rowHeight - MARGIN - 3, 5);
    }
    if (bar.to === bar.from) {
      paths.milestone += `M${x(bar.from)} ${middle - 6}l6 6l-6 6l-6-6z`;
      return true;
    }
    if (x(bufferEnd) - x(bar.to) >= 4)
      paths.buffer += `M${x(bar.to)} ${middle}H${x(bufferEnd) - 2}m0-4v8`;
    const worked = parts.flatMap(({ pieces }) => pieces);
    if (worked.reduce((sum, { from, to }) => sum + to - from, 0) < bar.to - bar.from)
      paths.pause += `M${x(bar.from) + 1} ${middle}H${x(bar.to) - 2}`;
    if (scale.x(bar.to) - scale.x(bar.from) >= ROOM_FOR_MARK * handOvers.length) {
      for (const time of handOvers) paths["hand-over"] += handOverMark(x(time), middle);
    }
    const kind = bar.stage === "finished" ? "finished" : critical ? "critical" : "work";
    const reworkFrom = rework > 0 ? (rework_start ?? end - rework) : end;
    const labelled = parts.map(({ label: text, pieces }, index) => {
      let widest = { from: bar.from, to: bar.from };
      for (const piece of joined(pieces.filter(isNear), scale)) {
        const first = { from: piece.from, to: Math.min(piece.to, reworkFrom) };
        const again = { from: Math.max(piece.from, reworkFrom), to: piece.to };
        paths[kind] += band(piece, top + MARGIN, height);
        if (again.to > again.from) paths.rework += band(again, top + MARGIN, height);
        if (x(first.to) - x(first.from) > x(widest.to) - x(widest.from)) widest = first;
      }
      return label(index === 0 ? signOf(bar) + text : text, widest, middle, `on-${kind}`);
    });
    return labelled.includes(true);
  }

  /** @type {(row: Row, top: number) => void} */
  function drawRow({ continues, overtime = [], away = [], bars, own }, top) {
    const middle = top + rowHeight / 2;
    if (!continues && top > 0) paths.grid += `M${area.left} ${top + 0.5}H${area.right}`;
    for (const span of overtime.filter(isNear))
      paths.overtime += box(x(span.from), x(span.to), top + 1, rowHeight - 1);
    for (const span of away.filter(isNear)) {
      paths.away += band(span, top + MARGIN, rowHeight - 2 * MARGIN);
      label(span.label, span, middle, "on-away");
    }
    for (const span of own?.windows.filter(isNear) ?? [])
      paths.window += windowMark(x(span.from), x(span.to), top);
    for (const bar of bars) {
      const isLabelled = !isNear({ from: bar.from, to: bar.bufferEnd }) || drawBar(bar, top);
      if (!own) continue;
      const { due } = bar.operation.planned;
      if (due != null && isNear({ from: due, to: due }))
        paths.due += dueMark(x(due), top, rowHeight);
      if (x(bar.to) <= edge) continue;
      // Clear of the ring and the links that a selection adds.
      const beside = { from: scale.time(x(own.lateness ? bar.to : bar.bufferEnd) + 6), to };
      if (own.lateness) label(own.lateness, beside, middle, "lateness");
      else if (!isLabelled) label(signOf(bar) + own.crews, beside, middle, "beside");
    }
  }

  const shown = rowsIn({ rows, rowHeight }, area);
  let groundTop = shown[0]?.[1] ?? 0;
  shown.forEach(([row, top], index) => {
    drawRow(row, top);
    if (shown[index + 1]?.[0].closed === row.closed) return;
    for (const span of row.closed.filter(isNear))
      paths.closed += shade(span, groundTop, top + rowHeight - groundTop);
    groundTop = top + rowHeight;
  });
  for (const line of gridLines)
    paths.grid += `M${Math.round(line) + 0.5} ${area.top}V${area.bottom}`;
  const lines = marks.map(({ kind, time }) =>
    svg("path", { class: `mark ${kind}`, d: `M${x(time)} ${area.top}V${area.bottom}` }),
  );
  return [LAYERS.map((layer) => svg("path", { class: layer, d: paths[layer] })), lines, texts];
}

/** @param {Bar} bar */
function signOf({ stage }) {
  return stage ? SIGNS[stage] : "";
}

/**
 * The rows that an area touches, each with its top.
 * @param {Pick<Scene, "rows" | "rowHeight">} scene
 * @param {Area} area
 * @returns {[Row, number][]}
 */
export function rowsIn({ rows, rowHeight }, { top, bottom }) {
  const first = Math.floor(top / rowHeight);
  const touched = rows.slice(first, Math.ceil(bottom / rowHeight));
  return touched.map((row, index) => [row, (first + index) * rowHeight]);
}

/**
 * Bridges the pauses that are too narrow to see, which would only make a bar look striped.
 * @param {Span[]} pieces
 * @param {Scale} scale
 */
function joined(pieces, scale) {
  /** @type {Span[]} */
  const all = [];
  for (const piece of pieces) {
    const last = all.at(-1);
    if (last && scale.x(piece.from) - scale.x(last.to) < 4) last.to = piece.to;
    else all.push({ ...piece });
  }
  return all;
}

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
if (ruler) ruler.font = `500 11.5px ${getComputedStyle(document.body).fontFamily}`;

/**
 * As many whole words as fit. A part of an id could be taken for another id.
 * @param {string} text
 * @param {number} room
 */
function fitted(text, room) {
  if (room < 8 || !ruler) return "";
  const words = text.slice(0, 200).split(" ");
  for (let length = words.length; length > 0; length -= 1) {
    const start = words.slice(0, length).join(" ");
    const shown = length < words.length ? start.replace(/(,| →)$/, " …") : start;
    if (ruler.measureText(shown).width <= room) return shown;
  }
  return "";
}
