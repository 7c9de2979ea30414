// The planning methods side by side, over groups of part quality.

import { go, remember } from "../address.js";
import { get, list, send } from "../api.js";
import { Clock } from "../clock.js";
import { methodFinishes } from "../charts/methods.js";
import { chart } from "../charts/plot.js";
import { h } from "../dom.js";
import { checkbox, field, form, numberInput, select, ticked } from "../parts/form.js";
import { resumeJob, watchJob } from "../parts/job.js";
import { card, heading } from "../parts/layout.js";
import { warnings } from "../parts/states.js";
import { column, table } from "../parts/table.js";
import { METHODS, counted, percent, stored } from "../words.js";

/** @import { Api, StationVisit } from "../types" */

/** @param {StationVisit} visit */
export async function methodsView(visit) {
  const { project, query, signal } = visit;
  const path = `/v1/projects/${project.id}/comparisons`;
  /** @param {string} comparison */
  function open(comparison) {
    remember({ comparison });
    go();
  }
  const watcher = { signal, done: open };
  const running = await resumeJob(project.id, ["comparison"], watcher);
  /** @type {Api["ResultSummary"][]} */
  const all = await list(path, signal);
  const id = query.get("comparison") ?? all[0]?.id;
  const picker = select(
    all.map((each) => [each.id, `Comparison ${each.version} · ${stored(each.created_at)}`]),
    id,
    open,
    { "aria-label": "Comparison" },
  );
  return [
    heading("Methods", id && picker),
    running,
    id && (await report(id, signal)),
    card(
      "New comparison",
      "Each method plans for several draws of part quality, and all meet the same disturbances.",
      optionsForm(async (options, outcome) =>
        watchJob(outcome, await send("POST", path, options), watcher),
      ),
    ),
  ];
}

/** @param {(options: object, outcome: HTMLElement) => Promise<void>} start */
function optionsForm(start) {
  const methods = Object.entries(METHODS).map(([id, name]) => ({ id, name, box: checkbox(true) }));
  const groups = numberInput(10, { min: 1 });
  const scenarios = numberInput(50, { min: 1 });
  const seconds = numberInput(1, { min: 0.01, step: "any" });

  /** @param {HTMLElement} outcome */
  async function submit(outcome) {
    const chosen = methods.filter(({ box }) => box.checked).map(({ id }) => id);
    if (chosen.length === 0) throw new Error("Tick at least one method.");
    const sizes = { groups: groups.valueAsNumber, scenarios: scenarios.valueAsNumber };
    await start({ methods: chosen, ...sizes, time_limit_s: seconds.valueAsNumber }, outcome);
  }
  const boxes = methods.map(({ name, box }) => ticked(name, box));
  const fields = [
    field("Groups of part quality", groups),
    field("Scenarios for each", scenarios),
    field("Seconds for each plan", seconds),
  ];
  return form(
    "Compare methods",
    submit,
    h("div", { class: "toolbar", role: "group", "aria-label": "Methods" }, boxes),
    h("div", { class: "fields" }, fields),
  );
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function report(id, signal) {
  /** @type {Api["StoredComparison"]} */
  const comparison = await get(`/v1/comparisons/${encodeURIComponent(id)}`, signal);
  const { project_id, revision, averages, groups } = comparison;
  const clock = new Clock(await get(`/v1/projects/${project_id}?revision=${revision}`, signal));
  const lowest = Math.min(...averages.map((each) => each.cost));
  /** @param {number} units */
  const length = (units) => clock.length(units);
  /** @param {Api["MethodResult"]} result */
  const name = ({ method, cost }) => [
    METHODS[method],
    " ",
    cost === lowest && h("span", { class: "badge" }, "lowest cost"),
  ];
  const description = "The planned and the expected length under each method";
  return [
    warnings(comparison.warnings),
    card(
      "Methods side by side",
      `Means over ${counted(groups.length, "group")}. Cost is the expected length plus the start delay per operation.`,
      table("Methods", averages, [
        { title: "Method", cell: name },
        column("Planned (Eo)", "planned_makespan", length),
        column("Above static (G)", "gap_percent", (gap) => percent(gap / 100, 1)),
        column("Expected (Em)", "mean_makespan", length),
        column("Total start delay (Ed)", "mean_start_deviation", length),
        column("Cost", "cost", length),
        column("Run time", "seconds", (seconds) => `${seconds.toFixed(1)} s`),
      ]),
      chart(description, signal, methodFinishes(comparison, clock)).element,
    ),
  ];
}
