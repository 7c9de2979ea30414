// Draws what belongs to the selected operation: its rings, its links and its due date.

import { svg } from "../dom.js";
import { MARGIN, box, dueMark } from "./shapes.js";

/** @import { Api } from "../types" */
/** @import { Scene, Spot } from "./drawing.js" */

/**
 * @param {Scene} scene
 * @param {Spot} picked
 * @param {(id: string) => Spot[]} spotsOf
 */
export function drawSelection({ rows, scale, rowHeight }, picked, spotsOf) {
  const { operation } = picked.bar;
  const rings = spotsOf(operation.id).map(({ bar: { from, to }, row }) => {
    const [room, top] = [to > from ? 3 : 9, row * rowHeight + MARGIN - 3];
    return box(scale.x(from) - room, scale.x(to) + room, top, rowHeight - 2 * MARGIN + 6);
  });

  /**
   * Where an operation starts or finishes. Its stints may lie in different rows.
   * @param {string} id
   * @param {boolean} isFinish
   */
  function endOf(id, isFinish) {
    const spots = id === operation.id ? [picked, ...spotsOf(id)] : spotsOf(id);
    const spot = spots.find(({ bar: { from, to, operation: of } }) =>
      isFinish ? to === of.planned.end : from === of.planned.start,
    );
    if (!spot) return undefined;
    return { x: scale.x(isFinish ? spot.bar.to : spot.bar.from), y: (spot.row + 0.5) * rowHeight };
  }

  /** @type {(before: string, after: string, link: Api["LinkDocument"]) => Element | null} */
  function arrow(before, after, { type = "FS", max_lag }) {
    const [leaves, enters] = [type.startsWith("F"), type.endsWith("F")];
    const [tail, tip] = [endOf(before, leaves), endOf(after, enters)];
    if (!tail || !tip) return null;
    const [out, back] = [leaves ? 6 : -6, enters ? 1 : -1];
    // It runs along the edge of the successor's row, where no bar is.
    const lane = tip.y + ((tip.y > tail.y ? -1 : 1) * rowHeight) / 2;
    const head = `m${5 * back}-4l${-5 * back} 4l${5 * back} 4`;
    const d = `M${tail.x} ${tail.y}h${out}V${lane}H${tip.x + 12 * back}V${tip.y}H${tip.x}${head}`;
    return svg("path", { class: max_lag == null ? "link" : "link limited", d });
  }

  const { due } = operation.planned;
  return [
    operation.predecessors.map((link) => arrow(link.id, operation.id, link)),
    operation.successors.map((link) => arrow(operation.id, link.id, link)),
    svg("path", { class: "ring", d: rings.join("") }),
    due != null &&
      !rows[picked.row]?.own &&
      svg("path", { class: "due", d: dueMark(scale.x(due), picked.row * rowHeight, rowHeight) }),
  ];
}
