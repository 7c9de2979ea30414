// Draws with plotly.js, which is fetched when the first chart needs it.

import { fill, h } from "../dom.js";
import { failure, loading } from "../parts/states.js";

/** @import { Data, Layout, LayoutAxis, Shape } from "plotly.js" */
/** @typedef {{data: Data[], layout: Partial<Layout>}} Figure */

export const COLOURS = {
  ink: "#17202c",
  muted: "#566273",
  rule: "#e3e7ed",
  blue: "#1d4f91",
  pale: "#a9c5ea",
  amber: "#b45f06",
  red: "#b3261e",
};

/** For an axis of shares. */
export const SHARES = { tickformat: ".1~%" };

/** Series differ in shape as well as colour. */
const SERIES = [
  { color: COLOURS.amber, symbol: "triangle-up" },
  { color: "#3a9bb5", symbol: "square" },
  { color: COLOURS.blue, symbol: "circle" },
  { color: "#8a4f9e", symbol: "diamond" },
  { color: COLOURS.muted, symbol: "x" },
];

/** @type {Promise<unknown> | undefined} */
let library;

/**
 * Plotly reads tags and entities in every text. This makes it show a name as it is. Names must
 * also stay out of templates such as `hovertemplate`, where `%{x}` would be filled in.
 * @param {string} text
 */
export function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** @param {number} index */
export function marker(index) {
  return { ...SERIES[index % SERIES.length], size: 8, opacity: 0.8 };
}

/**
 * @param {string} title
 * @param {Partial<LayoutAxis>} [more]
 * @returns {Partial<LayoutAxis>}
 */
export function axis(title, more) {
  return {
    title: { text: literal(title), standoff: 10, font: { size: 12 } },
    ticks: "outside",
    tickcolor: COLOURS.rule,
    gridcolor: COLOURS.rule,
    zeroline: false,
    automargin: true,
    fixedrange: true,
    ...more,
  };
}

/**
 * The axis of a ranking, whose bars are at 0, 1, 2 and so on from the top.
 * @param {string[]} titles
 * @param {number} letters A longer title is cut.
 */
export function rankedAxis(titles, letters = 30) {
  const ticktext = titles.map((title) =>
    literal(title.length > letters ? `${title.slice(0, letters - 1)}…` : title),
  );
  const range = [Math.max(titles.length, 5) - 0.5, -0.5];
  return axis("", { tickvals: titles.map((_, index) => index), ticktext, range, showgrid: false });
}

/**
 * A line across the whole chart.
 * @param {"x" | "y"} along
 * @param {number | string} at
 * @param {Shape["line"]} line
 * @returns {Partial<Shape>}
 */
export function rule(along, at, line) {
  return along === "x"
    ? { type: "line", x0: at, x1: at, yref: "paper", y0: 0, y1: 1, line }
    : { type: "line", y0: at, y1: at, xref: "paper", x0: 0, x1: 1, line };
}

/**
 * A characteristic's limits, across the whole chart.
 * @param {{lower?: number | null, upper?: number | null}} limits
 * @returns {Figure["layout"]}
 */
export function limitLines({ lower, upper }) {
  const stated = [lower, upper].filter((limit) => limit != null);
  const color = COLOURS.red;
  return {
    shapes: stated.map((limit) => rule("y", limit, { color, dash: "dash", width: 1 })),
    annotations: stated.map((limit) => ({
      text: `${limit === upper ? "Upper" : "Lower"} limit`,
      y: limit,
      x: 0,
      xref: "paper",
      yanchor: "bottom",
      showarrow: false,
      font: { color, size: 11 },
    })),
  };
}

/**
 * A chart that follows the size of its element.
 * @param {string} description For those who cannot see it.
 * @param {AbortSignal} signal
 * @param {Figure} [figure]
 * @param {(index: number) => void} [choose] Takes the place in its trace of a point that is clicked.
 */
export function chart(description, signal, figure, choose) {
  const attributes = { class: "chart", role: "img", "aria-label": description };
  const element = h("div", attributes, loading());
  let drawn = false;

  async function render() {
    try {
      await (library ??= fetchLibrary());
    } catch (error) {
      library = undefined;
      element.role = null;
      return fill(element, failure(error, "The chart could not be drawn"));
    }
    if (!figure || signal.aborted || element.clientWidth === 0) return;
    if (!drawn) fill(element);
    drawn = true;
    /** @type {Partial<Layout>} */
    const layout = {
      width: element.clientWidth,
      height: element.clientHeight,
      margin: { l: 8, r: 16, t: 28, b: 8 },
      font: { family: getComputedStyle(element).fontFamily, size: 12, color: COLOURS.muted },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      hovermode: "closest",
      hoverlabel: { bgcolor: COLOURS.ink, bordercolor: COLOURS.ink, font: { color: "#fff" } },
      showlegend: false,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      ...figure.layout,
    };
    const settings = { displayModeBar: false, showTips: false };
    const plot = await Plotly.react(element, figure.data, layout, settings);
    if (!choose) return;
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points: [point] }) => point && choose(point.pointIndex));
  }

  const sizes = new ResizeObserver(render);
  sizes.observe(element);
  signal.addEventListener("abort", () => {
    sizes.disconnect();
    if (drawn) Plotly.purge(element);
  });
  return {
    element,
    /** @param {Figure} next */
    draw(next) {
      figure = next;
      void render();
    },
  };
}

function fetchLibrary() {
  return new Promise((onload, reject) => {
    const onerror = () => reject(new Error("The service did not send the chart library."));
    document.head.append(h("script", { src: "/page/plotly.js", onload, onerror }));
  });
}
