// What training found besides its fit: changes in the process, and each worker's own effect.

import { Clock } from "../clock.js";
import { count, decimal, titled } from "../words.js";
import { card } from "./layout.js";
import { column, table } from "./table.js";

/** @import { Api, Child, Output } from "../types" */

/**
 * @param {Output[]} outputs
 * @param {Api["Project"]} station
 * @param {(output: Output) => Child} link
 */
export function processChanges(outputs, station, link) {
  const clock = new Clock(station);
  const changes = outputs
    .flatMap((output) => (output.changes ?? []).map((change) => ({ ...change, output })))
    .sort((a, b) => Date.parse(b.at) - Date.parse(a.at));
  if (changes.length === 0) return null;
  /** @param {(typeof changes)[number]} change */
  const size = ({ shift, output }) =>
    output.pass_fail ? `${signed(100 * shift)} points failing` : signed(shift);
  return card(
    "Changes in the process",
    "Shifts that crews and parts do not explain, latest first. Plans expect the process as it is now.",
    table(
      "Changes in the process",
      changes,
      [
        { title: "Operation", cell: ({ output }) => output.title },
        { title: "Characteristic", cell: ({ output }) => link(output) },
        { title: "Since", cell: ({ at }) => clock.date(at) },
        { title: "First serial", cell: ({ serial }) => serial },
        { title: "Shift", numeric: true, cell: size },
      ],
      10,
    ),
  );
}

/**
 * @param {Api["WorkerEffect"][]} effects
 * @param {Api["Project"]} station
 */
export function workerEffects(effects, { workers = [] }) {
  if (effects.length === 0) return null;
  const names = new Map(workers.map((worker) => [worker.id, titled(worker)]));
  /** @param {Api["WorkerEffect"]} effect */
  const meaning = ({ levels, sd }) =>
    Math.abs(levels) <= 2 * sd
      ? "No clear difference"
      : `${levels > 0 ? "Better" : "Worse"} than their level`;
  /** @param {number} levels */
  const hundredths = (levels) => Math.round(100 * levels) / 100;
  return card(
    "Each worker's own effect",
    "In levels: +0.5 works like someone half a level higher. With few records it stays near 0.",
    table("Each worker's own effect", effects, [
      { title: "Worker", cell: ({ id }) => names.get(id) ?? id },
      column("Records", "rows", count),
      column("Effect", "levels", (levels) => signed(hundredths(levels))),
      column("Give or take", "sd", (sd) => decimal(hundredths(2 * sd))),
      { title: "Reading", cell: meaning },
    ]),
  );
}

/** @param {number} value */
function signed(value) {
  return `${value > 0 ? "+" : ""}${decimal(value || 0)}`;
}
