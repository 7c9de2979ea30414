// Starts a plan, shows its search, and lists the plans so far.

import { address, go, planAddress } from "../address.js";
import { get, list, newest, send } from "../api.js";
import { Clock } from "../clock.js";
import { h } from "../dom.js";
import { hasDueDates, hasWindows } from "../lateness.js";
import { field, form, numberInput, select } from "../parts/form.js";
import { resumeJob, watchJob } from "../parts/job.js";
import { card, heading } from "../parts/layout.js";
import { table } from "../parts/table.js";
import { unitsEntry } from "../parts/units-entry.js";
import { METHODS, NONE, planTitle, stored } from "../words.js";

/** @import { Api, StationVisit } from "../types" */

/** @type {Record<string, string>} */
const ABOUT = {
  robust: "Finishes soonest once rework and overruns are counted.",
  two_level_tabu: "Shortest at the predicted means.",
  static: "Shortest if nothing is ever reworked.",
  static_random: "The static order, with predicted rework.",
  static_tabu: "The static order, with better crews.",
};

/** @param {StationVisit} visit */
export async function plansView({ project, signal }) {
  const path = `/v1/projects/${project.id}`;
  const clock = new Clock(project);
  /** @param {string} plan */
  const done = (plan) => go(address(project.id, "schedule", { plan }));
  const running = await resumeJob(project.id, ["plan", "replan"], { signal, clock, done });
  /** @type {Api["ResultSummary"][]} */
  const plans = await list(`${path}/plans`, signal);
  const isUntrained =
    project.operations.some((operation) => operation.quality) &&
    !(await newest(`${path}/models`, signal));
  const train = h("a", { href: address(project.id, "quality") }, "Train one first.");
  const caution = "This station has no quality model, so a plan will assume no rework. ";
  return [
    heading("Plans", "Order, crews and starts for the next aircraft, or for a line of them."),
    isUntrained && h("p", { class: "notice warning" }, caution, train),
    running,
    card(
      "New plan",
      "",
      planForm(project, async (options, outcome) =>
        watchJob(outcome, await send("POST", `${path}/plans`, options), { signal, clock, done }),
      ),
    ),
    plans.length > 0 && card("Plans so far", "", await history(plans, project, signal)),
  ];
}

/**
 * @param {Api["Project"]} project
 * @param {(options: object, outcome: HTMLElement) => Promise<void>} start
 */
function planForm(project, start) {
  const method = select(Object.entries(METHODS), "robust", adapt);
  const seconds = numberInput(10, { min: 0.1, step: "any" });
  const stability = numberInput(1, { min: 0, step: "any" });
  const lateWeight = numberInput(1, { min: 0, step: "any" });
  const windowWeight = hasWindows(project) ? numberInput(1, { min: 0, step: "any" }) : undefined;
  const seed = numberInput(0, { min: 0 });
  const objective = select([
    ["mean", "Expected finish"],
    ["p80", "80% sure finish (P80)"],
  ]);
  const onTime = new Option("Best chance of being on time", "on_time");
  const units = unitsEntry(project.id, new Clock(project), adapt);
  const positions = h("input", { type: "number", min: 1, placeholder: "any number" });
  const below = numberInput(0, { min: 0, max: 100, step: "any" });
  const above = numberInput(0, { min: 0, max: 10_000, step: "any" });
  const about = h("small");
  const methodField = field("Method", method);
  methodField.append(about);
  const lateField = field(
    "Weight of lateness",
    lateWeight,
    "At 1, an hour past a due date costs as much as an hour on the finish.",
  );
  const positionsField = field(
    "Most aircraft in work at once",
    positions,
    "They enter in the order above.",
  );

  function adapt() {
    about.textContent = ABOUT[method.value] ?? "";
    objective.disabled = stability.disabled = method.value !== "robust";
    if (windowWeight) windowWeight.disabled = objective.disabled;
    const isLine = units.read().length > 0;
    if (isLine || project.deadline != null) objective.add(onTime);
    else onTime.remove();
    lateField.hidden = lateWeight.disabled = !isLine && !hasDueDates(project);
    positionsField.hidden = positions.disabled = !isLine;
  }
  adapt();

  /** @param {HTMLElement} outcome */
  function submit(outcome) {
    const robust = {
      objective: objective.value,
      stability: stability.valueAsNumber,
      window_weight: windowWeight?.valueAsNumber,
    };
    const range = { below: below.valueAsNumber, above: above.valueAsNumber };
    const common = {
      default_range: range.below + range.above > 0 ? range : undefined,
      time_limit_s: seconds.valueAsNumber,
      seed: seed.valueAsNumber,
      late_weight: lateWeight.disabled ? undefined : lateWeight.valueAsNumber,
      units: units.read(),
      positions: positions.value && !positions.disabled ? positions.valueAsNumber : undefined,
    };
    return start({ method: method.value, ...common, ...(!objective.disabled && robust) }, outcome);
  }
  const fields = [
    methodField,
    field("Seconds to search", seconds, "You can stop it sooner."),
    field("Aim at", objective),
    field("Stability", stability, "Higher buys steadier starts with buffers."),
    lateField,
    windowWeight &&
      field(
        "Weight of windows",
        windowWeight,
        "At 1, a broken window costs as much as doing both operations again.",
      ),
    field("Work may be shorter by (%)", below, "Where it has no range and no clocked times."),
    field("Work may be longer by (%)", above),
    field("Seed", seed),
  ];
  const line = [
    h("h3", {}, "Several aircraft"),
    h(
      "p",
      { class: "hint" },
      "List them to plan a line whose aircraft share the workers and resources.",
    ),
    units.element,
    h("div", { class: "fields" }, positionsField),
  ];
  return form("Plan", submit, h("div", { class: "fields" }, fields), line);
}

/**
 * @param {Api["ResultSummary"][]} plans
 * @param {Api["Project"]} project
 * @param {AbortSignal} signal
 */
async function history(plans, project, signal) {
  // Each revision may have a start and a unit of its own.
  const clocks = new Map([[project.revision, new Clock(project)]]);
  for (const { revision } of plans) {
    if (clocks.has(revision)) continue;
    const path = `/v1/projects/${project.id}?revision=${revision}`;
    clocks.set(revision, new Clock(await get(path, signal)));
  }
  /** @type {(title: string, key: "makespan" | "mean_makespan" | "p80_makespan") => import("../parts/table.js").Column<Api["ResultSummary"]>} */
  const finish = (title, key) => ({
    title,
    rank: (plan) => clocks.get(plan.revision)?.wall(plan[key] ?? 0) ?? 0,
    cell: (plan) => clocks.get(plan.revision)?.moment(plan[key] ?? 0),
  });
  return table("Plans", plans, [
    { title: "Plan", cell: (p) => h("a", { href: planAddress(p, "schedule") }, planTitle(p)) },
    { title: "Made", cell: (plan) => stored(plan.created_at) },
    finish("Planned finish", "makespan"),
    finish("Expected", "mean_makespan"),
    finish("80% sure by", "p80_makespan"),
    { title: "Revision", numeric: true, cell: (plan) => plan.revision },
    { title: "Warnings", numeric: true, cell: (plan) => plan.warning_count || NONE },
  ]);
}
