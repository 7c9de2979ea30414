// The best result of a search, as it improves.

import { COLOURS, axis, chart } from "./plot.js";

/** @import { Clock } from "../clock.js" */

/**
 * @param {Clock} clock
 * @param {AbortSignal} signal
 */
export function searchChart(clock, signal) {
  const { element, draw } = chart("The best finish so far, over the time watched", signal);
  element.classList.add("low");
  element.hidden = true;
  const began = performance.now();
  /** @type {{seconds: number, best: number}[]} */
  const improvements = [];
  let drawnAt = -Infinity;

  /** @param {number} best */
  function add(best) {
    const now = { seconds: (performance.now() - began) / 1000, best };
    if (best !== improvements.at(-1)?.best) improvements.push(now);
    // The search may be on the same machine, and has better use for the processor.
    if (now.seconds < drawnAt + 0.9) return;
    drawnAt = now.seconds;
    element.hidden = false;
    const points = [...improvements, now];
    draw({
      data: [
        {
          x: points.map((point) => point.seconds),
          y: points.map((point) => clock.hours(point.best)),
          hovertext: points.map((point) => clock.length(point.best)),
          hoverinfo: "text",
          mode: "lines+markers",
          line: { shape: "hv", color: COLOURS.blue },
        },
      ],
      layout: { xaxis: axis("Seconds", { rangemode: "tozero" }), yaxis: axis("Finish, hours") },
    });
  }
  return { element, add };
}
