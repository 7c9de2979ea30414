// Trains the quality model, and shows how well it predicts.

import { address, go, remember } from "../address.js";
import { get, newest, send } from "../api.js";
import { levelEffect, predictedAgainstMeasured } from "../charts/model.js";
import { chart } from "../charts/plot.js";
import { fill, h } from "../dom.js";
import { backtestSection } from "../parts/backtest.js";
import { processChanges, workerEffects } from "../parts/findings.js";
import { action, button, linkButton, select } from "../parts/form.js";
import { resumeJob, watchJob } from "../parts/job.js";
import { card, columns, figures, heading } from "../parts/layout.js";
import { outputsOf } from "../parts/outputs.js";
import { empty, warnings } from "../parts/states.js";
import { column, gauge, table } from "../parts/table.js";
import { timesSection } from "../parts/times.js";
import { LEARNERS, NONE, count, counted, decimal, percent, stored } from "../words.js";

/** @import { Api, Output, StationVisit } from "../types" */

/** @param {StationVisit} visit */
export async function qualityView(visit) {
  const { project, signal } = visit;
  const path = `/v1/projects/${project.id}`;
  const watcher = { signal, done: () => go() };
  // The job is asked for first, so that one that ends in between shows as its model.
  const running = await resumeJob(project.id, ["model"], watcher);
  const latest = await newest(`${path}/models`, signal);
  /** @type {Api["HistorySummary"]} */
  const history = await get(`${path}/quality-records/summary`, signal);
  const outcome = h("div", { class: "stack" }, running);
  const train = action(latest ? "Train again" : "Train", outcome, async () =>
    watchJob(outcome, await send("POST", `${path}/models`, {}), watcher),
  );

  if (!latest && history.records === 0) {
    const advice =
      "Rework and work times are learnt from past serials. Without them, plans assume no rework, and the standard times.";
    const add = linkButton("Add a history file", address(project.id, "data"));
    return empty("h1", "No quality history yet", advice, add);
  }
  if (!latest) {
    train.classList.add("primary");
    const advice = `The history has ${counted(history.records, "record")} to learn from.`;
    return [empty("h1", "No model yet", advice, train), outcome, await backtestSection(visit)];
  }
  /** @type {Api["StoredModel"]} */
  const model = await get(`/v1/models/${latest.id}`, signal);
  /** @type {Api["Project"]} */
  const station =
    model.revision === project.revision
      ? project
      : await get(`${path}?revision=${model.revision}`, signal);
  const lead = `Model ${model.version}, trained ${stored(model.created_at)}. Every figure of quality is from records that the fit had not seen.`;
  const next = linkButton("Go on to planning", address(project.id, "plans"));
  const hasQuality = model.operations.length > 0 || !model.times;
  return [
    heading("Quality", lead, train, next),
    outcome,
    hasQuality &&
      figures(
        [
          "Accuracy",
          percent(model.accuracy, 1),
          `Guessing the mean scores ${percent(model.baseline_accuracy, 1)}`,
        ],
        ["R²", decimal(model.r2), "The share of variation explained"],
        ["Operations modelled", count(model.operations.length)],
        ["Learnt from", counted(model.serials, "serial"), counted(model.rows, "record")],
      ),
    warnings(model.warnings, model.operations.length === 0 && !model.times),
    model.times && timesSection(model.times, station, signal),
    await backtestSection(visit),
    model.operations.length > 0 && report(outputsOf(model.operations, station), visit),
    workerEffects(model.workers ?? [], station),
  ];
}

/**
 * @param {Output[]} outputs
 * @param {StationVisit} visit
 */
function report(outputs, { project, query, signal }) {
  const fit = chart("Predicted against measured values", signal);
  const effect = chart("The characteristic at each level of the crew", signal);
  const levels = h("div");
  const picker = select(
    outputs.map(({ title, name }, index) => [String(index), `${title} · ${name}`]),
    null,
    (index) => show(Number(index)),
    { "aria-label": "Characteristic" },
  );

  /** @param {number} index */
  function show(index) {
    const output = outputs[index];
    if (!output) return;
    picker.selectedIndex = index;
    remember({ operation: output.operation, characteristic: output.name });
    fit.draw(predictedAgainstMeasured(output));
    effect.draw(levelEffect(output));
    fill(levels, levelTable(output));
  }

  /** @param {Output} output */
  function link(output) {
    const open = () => {
      show(outputs.indexOf(output));
      picker.focus();
    };
    return button(output.label, open, { class: "text" });
  }

  const asked = outputs.findIndex(
    ({ operation, name }) =>
      operation === query.get("operation") && name === query.get("characteristic"),
  );
  show(Math.max(asked, 0));
  /** @param {number} value */
  const share = (value) => percent(value, 1);
  return [
    h("div", { class: "toolbar" }, h("h2", {}, "In detail"), picker),
    columns(
      card("Predicted against measured", "By the highest level in the crew.", fit.element),
      card("Effect of the crew's level", "With parts at their means.", effect.element, levels),
    ),
    processChanges(outputs, project, link),
    card(
      "Accuracy per operation",
      "Accuracy is 1 − mean error ÷ tolerance width. It flatters, so read it beside a guess.",
      table("Accuracy per operation", outputs, [
        { title: "Operation", cell: (output) => output.title },
        { title: "Characteristic", cell: link },
        { title: "Predicted by", cell: ({ learner }) => (learner ? LEARNERS[learner] : NONE) },
        column("Records", "rows", count),
        column("Accuracy", "accuracy", share),
        column("Guess", "baseline_accuracy", share),
        column("RMSE", "rmse", decimal),
        column("RMSE of a guess", "baseline_rmse", decimal),
        { title: "R²", rank: ({ r2 }) => r2 ?? 0, cell: ({ r2 }) => gauge(r2 ?? 0, decimal(r2)) },
      ]),
    ),
  ];
}

/** @param {Output} output */
function levelTable({ by_level, pass_fail }) {
  if (by_level.length === 0) return h("p", { class: "hint" }, "Its records name no crew.");
  return table("By level", by_level, [
    { title: "Level", cell: (each) => each.level },
    { title: "Records", numeric: true, cell: (each) => count(each.rows) },
    {
      title: pass_fail ? "Failed" : "Out of tolerance",
      numeric: true,
      cell: (each) => percent(each.out_of_tolerance),
    },
    { title: "Accuracy", numeric: true, cell: (each) => percent(each.accuracy, 1) },
  ]);
}
