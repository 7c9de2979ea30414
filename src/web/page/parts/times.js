// What is learnt of work times, and how often its forecasts held.

import { chart } from "../charts/plot.js";
import { learningCurve, wrongStandards } from "../charts/times.js";
import { Clock } from "../clock.js";
import { h } from "../dom.js";
import { NONE, against, count, counted, percent, titled } from "../words.js";
import { card, columns, figures } from "./layout.js";
import { column, table } from "./table.js";

/** @import { Api } from "../types" */

const MOST_WRONG = 10;

/**
 * @param {Api["TimeReport"]} times
 * @param {Api["Project"]} station
 * @param {AbortSignal} signal
 */
export function timesSection(times, station, signal) {
  const { ratio, per_level, learning_rate, aircraft_sd, rows, set_aside } = times;
  const titles = new Map(station.operations.map((each) => [each.id, titled(each)]));
  /** @param {{id: string}} operation */
  const title = ({ id }) => titles.get(id) ?? id;
  const worst = times.operations.slice(0, MOST_WRONG);
  const ranked = worst.map((each) => `${each.id}: ${against(each.ratio)}`).join(", ");
  const basis = `From ${counted(rows, "clocked time")}; ${count(set_aside)} set aside`;
  return h(
    "section",
    { class: "stack", "aria-label": "Work times" },
    h("h2", {}, "Work times"),
    ratio != null &&
      figures(
        ["Against the standards", against(ratio), basis],
        per_level != null && ["One level higher", against(per_level), "On a crew's time"],
        learning_rate != null && [
          "Learning curve",
          percent(learning_rate),
          "For each doubling of aircraft",
        ],
        aircraft_sd != null && [
          "Scatter of an aircraft",
          percent(aircraft_sd, 1),
          "Of all its work at once",
        ],
      ),
    worst.length > 0 &&
      columns(
        card(
          "Standards that are most wrong",
          "The mean time to expect on the next aircraft, against the standard.",
          chart(ranked, signal, wrongStandards(worst, title)).element,
        ),
        card(
          "Learning curve",
          "Each aircraft's work time against the next one's, with its crews allowed for.",
          times.aircraft.length > 0
            ? chart("Work time by aircraft", signal, learningCurve(times.aircraft)).element
            : h("p", {}, "It takes five aircraft whose records have a date."),
        ),
      ),
    h(
      "details",
      { class: "card" },
      h("summary", {}, "Times in detail"),
      details(times, station, title),
    ),
  );
}

/**
 * @param {Api["TimeReport"]} times
 * @param {Api["Project"]} station
 * @param {(operation: {id: string}) => string} title
 */
function details({ operations, rework, workers }, station, title) {
  const clock = new Clock(station);
  const names = new Map(station.workers?.map(({ id, name }) => [id, name]));
  /** @param {number} units */
  const length = (units) => clock.length(units);
  return [
    operations.length > 0 &&
      table("Work time per operation", operations, [
        { title: "Operation", cell: title },
        column("Records", "rows", count),
        column("Standard", "standard", length),
        column("Mean", "mean", length),
        column("Against the standard", "ratio", against),
        column("P10", "p10", length),
        column("P90", "p90", length),
      ]),
    rework.length > 0 &&
      table("Rework time per operation", rework, [
        { title: "Rework of", cell: title },
        column("Records", "rows", count),
        {
          title: "Against its rule",
          rank: ({ ratio }) => ratio ?? 0,
          cell: ({ ratio }) => (ratio == null ? NONE : against(ratio)),
        },
      ]),
    workers.length > 0 &&
      table("Each worker's own pace", workers, [
        { title: "Worker", cell: ({ id }) => names.get(id) || id },
        column("Records", "rows", count),
        column("Time against their level", "pace", against),
      ]),
  ];
}

/** @param {Api["TimeBacktest"]} times */
export function timesHeld({ records, serials }) {
  const kinds = [
    { name: "One operation", ...records },
    { name: "A whole serial", ...serials },
  ];
  /** @param {number} value */
  const share = (value) => percent(value);
  return card(
    "How work times held",
    "A true forecast keeps to P50 half the time, and to P80 four times in five.",
    table("How work times held", kinds, [
      { title: "Work of", cell: ({ name }) => name },
      column("Count", "count", count),
      column("P50 held", "p50_held", share),
      column("P80 held", "p80_held", share),
      column("Standard held", "standard_held", share),
      column("Usual miss of P50", "forecast_error", share),
      column("Of the standard", "standard_error", share),
    ]),
  );
}
