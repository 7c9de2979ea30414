// Draws the part of a Gantt chart that is near the screen. All shapes of one kind are one SVG
// path, so thousands of bars cost the browser a dozen elements.

import { stageOf } from "../baseline.js";
import { svg } from "../dom.js";

/** @import { Bar, Mark, Operation, Row, Span } from "../types" */
/** @import { Scale } from "./scale.js" */
/**
 * @typedef {object} Scene
 * @property {Row[]} rows
 * @property {number} rowHeight
 * @property {Scale} scale
 * @property {Span[]} closed The station's non-working time.
 * @property {Mark[]} marks
 */
/** @typedef {{left: number, right: number, top: number, bottom: number}} Area In pixels. */
/** @typedef {{bar: Bar, row: number}} Spot */

/** From back to front. Each is a class in gantt.css. */
const LAYERS = /** @type {const} */ ([
  "closed",
  "grid",
  "away",
  "buffer",
  "pause",
  "work",
  "critical",
  "finished",
  "rework",
  "milestone",
]);
/** @typedef {Record<(typeof LAYERS)[number], string>} Paths */

/** The space above and below a bar. */
const MARGIN = 4;
const SIGNS = { finished: "✓ ", running: "▶ ", paused: "‖ " };

/**
 * @param {Scene} scene
 * @param {Area} area
 * @param {number[]} gridLines
 * @param {number} edge The first pixel on the screen. A bar that runs off it is labelled there.
 */
export function draw({ rows, rowHeight, scale, closed, marks }, area, gridLines, edge) {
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

  /** @type {(bar: Bar, top: number, isAlone: boolean) => void} */
  function drawBar({ operation, pieces, bufferEnd, label: text }, top, isAlone) {
    const { start, end, rework, rework_start, critical, status } = operation.planned;
    const [middle, height] = [top + rowHeight / 2, rowHeight - 2 * MARGIN];
    if (end === start) {
      paths.milestone += `M${x(start)} ${middle - 6}l6 6l-6 6l-6-6z`;
      return;
    }
    if (x(bufferEnd) - x(end) >= 4)
      paths.buffer += `M${x(end)} ${middle}H${x(bufferEnd) - 2}m0-4v8`;
    if (pieces.length > 1) paths.pause += `M${x(start) + 1} ${middle}H${x(end) - 2}`;
    const kind = status === "finished" ? "finished" : critical ? "critical" : "work";
    const reworkFrom = rework > 0 ? (rework_start ?? end - rework) : end;
    let widest = { from: start, to: start };
    for (const piece of joined(pieces.filter(isNear), scale)) {
      const first = { from: piece.from, to: Math.min(piece.to, reworkFrom) };
      const again = { from: Math.max(piece.from, reworkFrom), to: piece.to };
      paths[kind] += band(piece, top + MARGIN, height);
      if (again.to > again.from) paths.rework += band(again, top + MARGIN, height);
      if (first.to - first.from > widest.to - widest.from) widest = first;
    }
    const stage = stageOf(operation.planned);
    const signed = `${stage ? SIGNS[stage] : ""}${text}`;
    if (!label(signed, widest, middle, `on-${kind}`) && isAlone && x(end) > edge) {
      label(signed, { from: bufferEnd, to }, middle, "beside");
    }
  }

  for (const span of closed.filter(isNear)) {
    paths.closed += shade(span, area.top, area.bottom - area.top);
  }
  for (const line of gridLines)
    paths.grid += `M${Math.round(line) + 0.5} ${area.top}V${area.bottom}`;
  for (const [row, top] of rowsIn({ rows, rowHeight }, area)) {
    if (!row.continues && top > 0) paths.grid += `M${area.left} ${top + 0.5}H${area.right}`;
    for (const span of row.closed?.filter(isNear) ?? [])
      paths.closed += shade(span, top, rowHeight);
    for (const span of row.away?.filter(isNear) ?? []) {
      paths.away += band(span, top + MARGIN, rowHeight - 2 * MARGIN);
      label(span.label, span, top + rowHeight / 2, "on-away");
    }
    for (const bar of row.bars) {
      const isAlone = row.bars.length === 1 && !row.away;
      if (isNear({ from: bar.operation.planned.start, to: bar.bufferEnd }))
        drawBar(bar, top, isAlone);
    }
  }
  const lines = marks.map(({ kind, time }) =>
    svg("path", { class: `mark ${kind}`, d: `M${x(time)} ${area.top}V${area.bottom}` }),
  );
  return [LAYERS.map((layer) => svg("path", { class: layer, d: paths[layer] })), lines, texts];
}

/**
 * Rings an operation's bars, and draws its links from the one that was picked.
 * @param {Scene} scene
 * @param {Spot} picked
 * @param {(id: string) => Spot[]} spotsOf
 */
export function drawSelection({ scale, rowHeight }, picked, spotsOf) {
  const { operation } = picked.bar;
  /** @param {Operation} of */
  const ends = ({ planned }) => ({ S: scale.x(planned.start), F: scale.x(planned.end) });
  const { S, F } = ends(operation);
  const room = F > S ? 3 : 9;
  const rings = spotsOf(operation.id).map(({ row }) =>
    box(S - room, F + room, row * rowHeight + MARGIN - 3, rowHeight - 2 * MARGIN + 6),
  );

  /** @type {(before: Spot | undefined, after: Spot | undefined, type?: string) => Element | null} */
  function arrow(before, after, type = "FS") {
    if (!before || !after) return null;
    const [leaves, enters] = [type.startsWith("F"), type.endsWith("F")];
    const x0 = ends(before.bar.operation)[leaves ? "F" : "S"];
    const x1 = ends(after.bar.operation)[enters ? "F" : "S"];
    const [y0, y1] = [(before.row + 0.5) * rowHeight, (after.row + 0.5) * rowHeight];
    const [out, back] = [leaves ? 6 : -6, enters ? 1 : -1];
    // It runs along the edge of the successor's row, where no bar is.
    const lane = y1 + ((y1 > y0 ? -1 : 1) * rowHeight) / 2;
    const head = `m${5 * back}-4l${-5 * back} 4l${5 * back} 4`;
    const d = `M${x0} ${y0}h${out}V${lane}H${x1 + 12 * back}V${y1}H${x1}${head}`;
    return svg("path", { class: "link", d });
  }
  return [
    operation.predecessors.map((link) => arrow(spotsOf(link.id)[0], picked, link.type)),
    operation.successors.map((link) => arrow(picked, spotsOf(link.id)[0], link.type)),
    svg("path", { class: "ring", d: rings.join("") }),
  ];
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

/**
 * On half pixels, so that its outline is sharp.
 * @param {number} left
 * @param {number} right
 * @param {number} top
 * @param {number} height
 */
function box(left, right, top, height) {
  const width = Math.max(Math.round(right) - Math.round(left) - 1, 0.5);
  return `M${Math.round(left) + 0.5} ${top + 0.5}h${width}v${height - 1}h${-width}z`;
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
    const shown = length < words.length ? start.replace(/,$/, " …") : start;
    if (ruler.measureText(shown).width <= room) return shown;
  }
  return "";
}
