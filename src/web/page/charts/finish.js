// When a plan may finish, and what delays it.

import { MINUTE } from "../clock.js";
import { percent } from "../words.js";
import { COLOURS, axis, literal, rankedAxis, rule } from "./plot.js";
import { position, timeAxis } from "./time-axis.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api, Baseline } from "../types" */
/** @import { Figure } from "./plot.js" */

/**
 * The histogram of finish times, with P50, P80 and the deadline.
 * @param {Api["Evaluation"]} report
 * @param {Clock} clock
 * @returns {Figure}
 */
export function finishSpread(report, clock) {
  const { histogram, scenarios, deadline } = report;
  const at = position(clock);
  /** @type {{text: string, time: number, color: string, dash: "solid" | "dash" | "dot"}[]} */
  const marks = [
    { text: "P50", time: report.p50_makespan, color: COLOURS.ink, dash: "dot" },
    { text: "P80", time: report.p80_makespan, color: COLOURS.ink, dash: "dash" },
  ];
  if (deadline != null) {
    marks.push({ text: "Deadline", time: deadline, color: COLOURS.red, dash: "solid" });
  }
  return {
    data: [
      {
        type: "bar",
        x: histogram.map(({ from, to }) => at((from + to) / 2)),
        y: histogram.map((bin) => bin.count / scenarios),
        width: histogram.map(({ from, to }) =>
          clock.dated ? (to - from) * clock.minutes * MINUTE : clock.hours(to - from),
        ),
        marker: { color: COLOURS.pale, line: { color: "#fff", width: 1 } },
        hoverinfo: "text",
        hovertext: histogram.map(({ from, to, count }) =>
          literal(`${clock.moment(from)} to ${clock.moment(to)}: ${percent(count / scenarios, 1)}`),
        ),
      },
    ],
    layout: {
      margin: { l: 8, r: 16, t: 58, b: 8 },
      xaxis: timeAxis(clock, "Finish"),
      yaxis: axis("Share of scenarios", { tickformat: "~%" }),
      shapes: marks.map(({ time, color, dash }) =>
        rule("x", at(time), { color, dash, width: 1.5 }),
      ),
      // Each label has a height of its own, since the marks may coincide.
      annotations: marks.map(({ text, time, color }, index) => ({
        text: `${text} ${clock.moment(time)}`,
        x: at(time),
        y: 1,
        yref: "paper",
        yanchor: "bottom",
        yshift: index * 17,
        showarrow: false,
        font: { color },
      })),
    },
  };
}

/**
 * For each plan, the chance of having finished by each time.
 * @param {{name: string, report: Api["Evaluation"], clock: Clock}[]} plans
 * @param {Clock} shown The clock of the axis.
 * @returns {Figure}
 */
export function finishChances(plans, shown) {
  const data = plans.map(({ name, report: { histogram, scenarios }, clock }, index) => {
    let finished = 0;
    const points = [
      { time: histogram[0]?.from ?? 0, share: 0 },
      ...histogram.map((bin) => ({ time: bin.to, share: (finished += bin.count) / scenarios })),
    ];
    return /** @type {const} */ ({
      name: literal(name),
      x: points.map(({ time }) => position(shown)((time * clock.minutes) / shown.minutes)),
      y: points.map(({ share }) => share),
      hovertext: points.map(({ time, share }) =>
        literal(`${percent(share)} before ${clock.moment(time)}`),
      ),
      hoverinfo: "text",
      mode: "lines",
      line: { color: index ? COLOURS.amber : COLOURS.blue, dash: index ? "dash" : "solid" },
    });
  });
  const yaxis = axis("Chance of having finished", { tickformat: "~%", range: [0, 1.03] });
  return { data, layout: { showlegend: true, xaxis: timeAxis(shown, "Finish"), yaxis } };
}

/**
 * @param {Api["RiskDriver"][]} drivers
 * @param {Baseline} baseline
 * @returns {Figure}
 */
export function riskDrivers(drivers, { clock, operations }) {
  const places = drivers.map((_, index) => index);
  const titles = drivers.map(({ id }) => operations.get(id)?.title ?? id);
  const hovertext = drivers.map((driver, index) =>
    [
      titles[index] ?? "",
      `Adds ${clock.length(driver.makespan_added)}`,
      `Reworked in ${percent(driver.rework_probability)} of scenarios`,
    ]
      .map(literal)
      .join("<br>"),
  );
  /** @type {(name: string, color: string, added: number[]) => import("plotly.js").Data} */
  const bars = (name, color, added) => ({
    name,
    type: "bar",
    orientation: "h",
    y: places,
    x: added.map((time) => time * clock.minutes),
    width: 0.6,
    marker: { color },
    hoverinfo: "text",
    hovertext,
  });
  const byTime = drivers.map(({ by_time = 0 }) => by_time);
  const byRework = drivers.map(({ makespan_added, by_time = 0 }) => makespan_added - by_time);
  const overruns = byTime.some((time) => time > 0);
  return {
    data: [
      bars("Rework", COLOURS.amber, byRework),
      ...(overruns ? [bars("Work that overruns", COLOURS.blue, byTime)] : []),
    ],
    layout: {
      barmode: "stack",
      showlegend: overruns,
      xaxis: axis("Minutes added to the mean finish"),
      yaxis: rankedAxis(titles),
    },
  };
}
