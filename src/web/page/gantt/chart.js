// The Gantt chart: scrolling, zooming and selecting. The chart library has no fixed axis over
// scrolling rows and no keyboard access, so this one is drawn here.

import { crewNames, namesOf } from "../crews.js";
import { fill, h, place, svg } from "../dom.js";
import { latenessOf } from "../lateness.js";
import { axisLabels, ticks } from "./axis.js";
import { draw, rowsIn } from "./drawing.js";
import { Hours } from "./hours.js";
import { definePatterns } from "./legend.js";
import { spotAt, step } from "./navigation.js";
import { Scale } from "./scale.js";
import { drawSelection } from "./selection.js";

/** @import { Bar, Baseline, Mark, Operation, Row, Span } from "../types" */
/** @import { Area, Scene, Spot } from "./drawing.js" */
/**
 * @typedef {object} Setup
 * @property {Baseline} baseline
 * @property {Mark[]} marks In order.
 * @property {Span} shown
 * @property {(operation: Operation | undefined) => void} onselect
 * @property {AbortSignal} signal
 */

/** The room before the first time, for a milestone and its ring. */
const INSET = 14;
/** How far beyond the screen is drawn, so that most scrolling needs no drawing. */
const OVERSCAN = 400;
const ZOOM_STEP = 1.6;
/** Beyond this many pixels, browsers place shapes inexactly. */
const WIDEST = 1_000_000;

export class Gantt {
  #setup;
  /** @type {Scene} */
  #scene;
  /** @type {Map<string, Spot[]>} */
  #spots = new Map();
  /** @type {Spot | undefined} */
  #picked;
  /** @type {Area | undefined} */
  #drawn;
  #zoom = 1;

  #corner = h("div", { class: "corner" });
  #axis = h("div", { class: "axis" });
  #labels = h("div", { class: "labels" });
  #shapes = svg("g");
  #selection = svg("g");
  #canvas = svg("svg", { class: "shapes" }, this.#shapes, this.#selection);
  #plot = h("div", { class: "plot" }, this.#canvas);
  #tip = h("div", { class: "tip", hidden: true });
  #spoken = h("div", { class: "unseen", role: "status" });
  #scroller;

  /** @param {Setup} setup */
  constructor(setup) {
    const { baseline, marks, shown, signal } = setup;
    this.#setup = setup;
    this.#scene = { rows: [], rowHeight: 24, scale: new Scale(shown, []), marks };
    definePatterns();
    const { clock } = baseline;
    fill(this.#corner, clock.dated ? `${clock.year(0)} · ${clock.zone}` : "Hours from start");
    const head = h("div", { class: "head" }, this.#corner, this.#axis);
    const body = h("div", { class: "body" }, this.#labels, this.#plot);
    const attributes = {
      class: "scroller",
      tabindex: 0,
      role: "application",
      "aria-label": "Gantt chart. Arrow keys select an operation; plus and minus zoom.",
    };
    this.#scroller = h("div", attributes, h("div", { class: "sheet" }, head, body));
    const kind = clock.dated ? "gantt dated" : "gantt";
    this.element = h("div", { class: kind }, this.#scroller, this.#tip, this.#spoken);
    this.#listen();
    const sizes = new ResizeObserver(() => {
      this.#layOut();
      this.#reveal();
    });
    sizes.observe(this.#scroller);
    signal.addEventListener("abort", () => sizes.disconnect());
  }

  /**
   * @param {Row[]} rows
   * @param {boolean} folded Whether the station's non-working time is drawn narrow.
   */
  show(rows, folded) {
    const scale = new Scale(
      this.#setup.shown,
      folded ? new Hours(this.#setup.baseline).idle() : [],
    );
    this.#scene = { ...this.#scene, rows, scale };
    this.#spots.clear();
    rows.forEach(({ bars }, row) => {
      for (const bar of bars) {
        const spots = this.#spots.get(bar.operation.id) ?? [];
        spots.push({ bar, row });
        this.#spots.set(bar.operation.id, spots);
      }
    });
    for (const spots of this.#spots.values()) spots.sort((a, b) => a.bar.from - b.bar.from);
    const letters = rows.reduce((most, row) => Math.max(most, (row.label + row.note).length), 0);
    const bold = rows.reduce((most, row) => Math.max(most, row.label.length), 0);
    const widths = { "--longest": 7 * letters + 36, "--longest-label": 8 * bold + 36 };
    place(this.element, { ...widths, "--inset": INSET });
    this.#layOut();
    this.#scroller.scrollTop = 0;
    this.select(this.#picked?.bar.operation.id);
  }

  /** @param {string | undefined} id */
  select(id) {
    this.#pick(id === undefined ? undefined : this.#spots.get(id)?.[0]);
  }

  focus() {
    this.#scroller.focus({ preventScroll: true });
  }

  /**
   * @param {number} steps Above 0 zooms in, and `-Infinity` fits the whole plan.
   * @param {number} [anchor] The pixel that stays put. Default: the selection, or the middle.
   */
  zoom(steps, anchor) {
    const { scale } = this.#scene;
    const { left, right, top, bottom } = this.#visible();
    const held = this.#picked ?? this.#firstOnScreen(top, bottom);
    const start = held ? scale.x(held.bar.from) : -1;
    anchor ??= start >= left && start <= right ? start : (left + right) / 2;
    const time = scale.time(anchor);
    const most = Math.min(WIDEST / scale.width, 60 / scale.density);
    this.#zoom = Math.max(this.#zoom * Math.min(ZOOM_STEP ** steps, Math.max(most, 1)), 1);
    this.#resize();
    this.#scroller.scrollLeft += scale.x(time) - anchor - (this.#visible().left - left);
    this.#draw();
  }

  /**
   * With a bar to a row, the middle of the screen is mostly empty, so zooming holds on to a bar.
   * @param {number} top
   * @param {number} bottom
   */
  #firstOnScreen(top, bottom) {
    const { rows, rowHeight } = this.#scene;
    if (bottom - top >= rows.length * rowHeight) return undefined;
    const [bar, another] = rows[Math.ceil(top / rowHeight)]?.bars ?? [];
    return bar && !another ? { bar } : undefined;
  }

  #listen() {
    const scroller = this.#scroller;
    scroller.addEventListener("scroll", () => {
      const [seen, drawn] = [this.#visible(), this.#drawn];
      this.#tip.hidden = true;
      const covered = drawn && seen.left >= drawn.left && seen.right <= drawn.right;
      if (!covered || seen.top < drawn.top || seen.bottom > drawn.bottom) this.#draw();
    });
    scroller.addEventListener("scrollend", () => this.#draw());
    scroller.addEventListener("keydown", (event) => this.#press(event));
    scroller.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.min(Math.max(-event.deltaY / 60, -1), 1), this.#point(event).x);
    });
    this.#plot.addEventListener("click", (event) => this.#choose(this.#under(event)));
    this.#labels.addEventListener("click", (event) => {
      const row = Math.floor(this.#point(event).y / this.#scene.rowHeight);
      const bar = this.#scene.rows[row]?.bars[0];
      this.#choose(bar && { bar, row });
    });
    this.#plot.addEventListener("pointermove", (event) => this.#hover(event));
    this.#plot.addEventListener("pointerleave", () => (this.#tip.hidden = true));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const zoom = { "+": 1, "=": 1, "-": -1, 0: -Infinity }[event.key];
    const next = step(this.#scene.rows, this.#picked, event.key);
    if (zoom) this.zoom(zoom);
    else if (next || event.key === "Escape") this.#choose(next);
    else return;
    event.preventDefault();
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    const bar = this.#under(event)?.bar;
    this.#tip.hidden = !bar;
    this.#plot.classList.toggle("pointing", Boolean(bar));
    if (!bar) return;
    const lines = this.#describe(bar).map((line) => h("div", {}, line));
    fill(this.#tip, lines);
    const { offsetWidth, offsetHeight } = this.#tip;
    const below = event.clientY + 18 + offsetHeight < innerHeight;
    place(this.#tip, {
      left: Math.min(event.clientX + 12, innerWidth - offsetWidth - 20),
      top: below ? event.clientY + 18 : event.clientY - offsetHeight - 12,
    });
  }

  /** @param {Bar} bar */
  #describe({ operation, from, to }) {
    const { baseline } = this.#setup;
    const { clock } = baseline;
    const { start, end, rework, buffer, critical, status, due } = operation.planned;
    const isWhole = from === start && to === end;
    const stint = isWhole ? undefined : operation.stints.find((each) => each.from === from);
    const late = latenessOf(operation.planned);
    return [
      operation.title,
      `${clock.moment(start)} to ${clock.moment(end)}`,
      crewNames(baseline, operation),
      stint && `${namesOf(baseline, stint.crew)}: ${clock.moment(from)} to ${clock.moment(to)}`,
      due != null && `Due ${clock.moment(due)}${late > 0 ? `, ${clock.length(late)} late` : ""}`,
      rework > 0 && `Planned rework ${clock.length(rework)}`,
      status ?? (critical ? "Critical" : `Buffer ${clock.length(buffer ?? 0)}`),
    ].filter(Boolean);
  }

  /** @param {MouseEvent} event */
  #point({ clientX, clientY }) {
    const { left, top } = this.#plot.getBoundingClientRect();
    return { x: clientX - left - INSET, y: clientY - top };
  }

  /** @param {MouseEvent} event */
  #under(event) {
    const { x, y } = this.#point(event);
    return spotAt(this.#scene, x, y);
  }

  /** @param {Spot | undefined} spot */
  #choose(spot) {
    this.#tip.hidden = true;
    this.#pick(spot);
    fill(this.#spoken, spot && this.#describe(spot.bar).join(". "));
    this.#setup.onselect(spot?.bar.operation);
  }

  /** @param {Spot | undefined} spot */
  #pick(spot) {
    this.#picked = spot;
    this.#reveal();
    this.#draw();
  }

  /** Scrolls as little as it takes to show the selection. */
  #reveal() {
    if (!this.#picked) return;
    const { scale, rowHeight } = this.#scene;
    const { left, right, top, bottom } = this.#visible();
    const { from, to } = this.#picked.bar;
    const y = this.#picked.row * rowHeight;
    if (scale.x(to) < left + INSET || scale.x(from) > right - INSET) {
      this.#scroller.scrollLeft = scale.x(from) - (right - left) / 3;
    }
    const over = Math.max(y + 2 * rowHeight - bottom, 0) + Math.min(y - rowHeight - top, 0);
    // After a jump, the rows on both sides of it are wanted.
    this.#scroller.scrollTop += Math.abs(over) > 3 * rowHeight ? y - (top + bottom) / 2 : over;
  }

  /** @returns {Area} */
  #visible() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.#scroller;
    const { rows, rowHeight, scale } = this.#scene;
    const left = scrollLeft - INSET;
    const right = Math.min(left + clientWidth - this.#corner.offsetWidth, scale.width);
    const bottom = scrollTop + clientHeight - this.#corner.offsetHeight;
    return { left, right, top: scrollTop, bottom: Math.min(bottom, rows.length * rowHeight) };
  }

  #layOut() {
    this.#resize();
    this.#draw();
  }

  #resize() {
    const { rows, scale } = this.#scene;
    // A few rows spread out, to be read from across a room.
    const share = (this.#scroller.clientHeight - this.#corner.offsetHeight) / (rows.length || 1);
    const rowHeight = (this.#scene.rowHeight = Math.min(Math.max(Math.floor(share), 24), 44));
    place(this.element, { "--row": rowHeight, "--height": rows.length * rowHeight });
    const room = this.#scroller.clientWidth - this.#corner.offsetWidth - INSET - 1;
    scale.width = Math.max(room, 200) * this.#zoom;
    place(this.element, { "--width": scale.width + INSET });
  }

  #draw() {
    if (this.#scroller.clientWidth === 0) return;
    const scene = this.#scene;
    const seen = this.#visible();
    const area = (this.#drawn = {
      left: Math.max(Math.floor(seen.left) - OVERSCAN, -INSET),
      right: Math.min(seen.right + OVERSCAN, scene.scale.width),
      top: Math.max(Math.floor(seen.top) - OVERSCAN, 0),
      bottom: Math.min(seen.bottom + OVERSCAN, scene.rows.length * scene.rowHeight),
    });
    const [width, height] = [area.right - area.left, Math.max(area.bottom - area.top, 0)];
    place(this.#canvas, { left: area.left + INSET, top: area.top, width, height });
    this.#canvas.setAttribute("viewBox", `${area.left} ${area.top} ${width} ${height}`);

    const shown = ticks(
      scene.scale,
      this.#setup.baseline.clock,
      Math.max(area.left, 0),
      area.right,
    );
    const grid = (shown.hours.length > 0 ? shown.hours : shown.days).map((tick) => tick.x);
    fill(this.#axis, axisLabels(shown, scene.marks, scene.scale));
    fill(this.#shapes, draw(scene, area, grid, seen.left));
    const spotsOf = (/** @type {string} */ id) => this.#spots.get(id) ?? [];
    fill(this.#selection, this.#picked && drawSelection(scene, this.#picked, spotsOf));
    const picked = this.#picked && scene.rows[this.#picked.row];
    const labels = rowsIn(scene, area).map(([row, top]) => {
      const kind = `label${row === picked ? " picked" : ""}${row.continues ? " continues" : ""}`;
      const parts = [h("b", {}, row.label), " ", h("span", {}, row.note)];
      return place(h("div", { class: kind, title: `${row.label} ${row.note}` }, parts), { top });
    });
    fill(this.#labels, labels);
  }
}
