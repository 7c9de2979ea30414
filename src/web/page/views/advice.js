// What would improve the plan: a ranking of changes, each of which can be tried or applied.

import { go, planAddress } from "../address.js";
import { get, list, send } from "../api.js";
import { adviceBars } from "../charts/advice.js";
import { chart } from "../charts/plot.js";
import { fill, h, place } from "../dom.js";
import { fromToday } from "../edits.js";
import { changesTable } from "../parts/changes.js";
import { action, checkbox, field, form, numberInput, ticked } from "../parts/form.js";
import { resumeJob, watchJob } from "../parts/job.js";
import { card, figures, planHeading } from "../parts/layout.js";
import { replanOffer, save } from "../parts/saving.js";
import { warnings } from "../parts/states.js";
import { table } from "../parts/table.js";
import { ADVICE_KINDS, NONE, count, counted, percent, sentence } from "../words.js";

/** @import { Clock } from "../clock.js" */
/** @import { Patch } from "../edits.js" */
/** @import { Api, PlanVisit } from "../types" */
/** @typedef {Api["AdviceItem"]} Item */

/** One change alone gets this share of the time that all had together. */
const TRYING_SHARE = 1 / 3;

/** @param {PlanVisit} visit */
export async function adviceView(visit) {
  const { project, baseline, signal } = visit;
  const path = `/v1/plans/${baseline.plan.id}/advice`;
  const watcher = { signal, done: () => go(planAddress(baseline.plan, "advice")) };
  const running = await resumeJob(project.id, ["advice"], watcher);
  const advice = await newestRanking(path, signal);
  const seconds = numberInput(30, { min: 0.1, step: "any" });
  const kinds = Object.entries(ADVICE_KINDS)
    .filter(([kind]) => kind !== "what_if")
    .map(([kind, label]) => ({ kind, label, box: checkbox(true) }));

  /** @param {HTMLElement} outcome */
  async function ask(outcome) {
    const chosen = kinds.filter(({ box }) => box.checked).map(({ kind }) => kind);
    if (chosen.length === 0) throw new Error("Tick at least one kind of change.");
    const options = { time_limit_s: seconds.valueAsNumber, kinds: chosen };
    await watchJob(outcome, await send("POST", path, options), watcher);
  }
  const boxes = kinds.map(({ label, box }) => ticked(label, box));
  return [
    planHeading("Advice", "advice", visit),
    running,
    advice && report(advice, visit),
    card(
      advice ? "Ask again" : "What would help most?",
      "Each change is planned from this plan, and set against the same search with no change.",
      form(
        "Get advice",
        ask,
        h("div", { class: "toolbar" }, boxes),
        h("div", { class: "fields" }, field("Seconds to search", seconds)),
      ),
    ),
  ];
}

/**
 * The newest advice that was more than the trial of one item.
 * @param {string} path
 * @param {AbortSignal} signal
 */
async function newestRanking(path, signal) {
  /** @type {Api["ResultSummary"][]} */
  const all = await list(path, signal);
  for (const { id } of all) {
    /** @type {Api["StoredAdvice"]} */
    const advice = await get(`/v1/advice/${id}`, signal);
    if (advice.options.kinds?.length !== 0) return advice;
  }
  return undefined;
}

/**
 * @param {Api["StoredAdvice"]} advice
 * @param {PlanVisit} visit
 */
function report(advice, visit) {
  const { items, unchanged, summary, replanning_gain: spare } = advice;
  const { clock, plan } = visit.baseline;
  const outcome = h("div", { class: "stack" });
  const letters = Math.min(Math.floor(innerWidth / 16), 80);
  const bars = chart(
    "The gain of each change, as in the table below",
    visit.signal,
    adviceBars(items, clock, letters),
  );
  place(bars.element, { height: 100 + 32 * items.length });
  const mean = plan.units?.length ? "Mean over the aircraft" : undefined;
  return [
    figures(
      ["Changes weighed", count(advice.considered), `${count(advice.planned)} of them planned`],
      ["Unchanged, 80% sure by", clock.moment(unchanged.p80), mean],
      unchanged.deadline_probability != null && [
        "Unchanged, on time",
        percent(unchanged.deadline_probability),
        mean,
      ],
      unchanged.first_pass_yield != null && [
        "Unchanged, first-pass yield",
        percent(unchanged.first_pass_yield),
      ],
      ["Planning again alone gains", clock.length(spare), "Not counted in any gain below"],
    ),
    warnings(advice.warnings),
    items.length === 0
      ? card("Nothing helps", summary)
      : card(
          "What would help",
          "A gain is in finish time, start delays and lateness together. Each change is judged alone, so gains do not add up. Whiskers are 95% intervals.",
          bars.element,
          ranking(items, clock, (item) => [
            action("Try", outcome, () => tryOut(item, advice, visit, outcome)),
            action("Apply", outcome, () => apply(item, advice, visit, outcome)),
          ]),
        ),
    outcome,
  ];
}

/**
 * @param {Item[]} items
 * @param {Clock} clock
 * @param {(item: Item) => HTMLElement[]} [actions]
 */
function ranking(items, clock, actions) {
  /** @param {number | null | undefined} share */
  const points = (share) => {
    const rounded = Math.round(1000 * (share ?? 0)) / 10;
    if (share == null) return NONE;
    return rounded === 0 ? "same" : `${rounded > 0 ? "+" : "−"}${Math.abs(rounded)} points`;
  };
  /** @param {Item} item */
  const about = (item) => [
    h("b", {}, actions && `${items.indexOf(item) + 1}. `, item.title),
    h("small", {}, item.why),
    item.warnings.map((text) => h("small", { class: "caution" }, sentence(text))),
  ];
  /** @param {Item} item */
  const gain = ({ gain, interval: { lower, upper } }) => [
    h("b", {}, clock.length(gain)),
    lower < upper && h("small", {}, `${clock.length(lower)} to ${clock.length(upper)}`),
  ];
  return table(actions ? "Advice" : "The change that was tried", items, [
    { title: "Change", cell: about },
    { title: "Gain", numeric: true, cell: gain },
    { title: "80% sure by", numeric: true, cell: ({ effect }) => clock.change(effect.p80) },
    items.some(({ effect }) => effect.deadline_probability != null) && {
      title: "On time",
      numeric: true,
      cell: ({ effect }) => points(effect.deadline_probability),
    },
    items.some(({ effect }) => effect.first_pass_yield != null) && {
      title: "Yield",
      numeric: true,
      cell: ({ effect }) => points(effect.first_pass_yield),
    },
    actions !== undefined && {
      title: "Act",
      cell: (item) => h("div", { class: "actions tight" }, actions(item)),
    },
  ]);
}

/**
 * Plans with one change for longer, and shows what would move. The station stays as it is.
 * @param {Item} item
 * @param {Api["StoredAdvice"]} advice
 * @param {PlanVisit} visit
 * @param {HTMLElement} outcome
 */
async function tryOut({ title, patch }, { options }, { baseline, signal }, outcome) {
  const time_limit_s = TRYING_SHARE * (options.time_limit_s ?? 30);
  const body = { time_limit_s, kinds: [], what_if: [{ title, patch }] };
  const job = await send("POST", `/v1/plans/${baseline.plan.id}/advice`, body);
  let id = "";
  await watchJob(outcome, job, { signal, done: (result) => (id = result) });
  if (!id) return;
  /** @type {Api["StoredAdvice"]} */
  const tried = await get(`/v1/advice/${id}`, signal);
  const changes = tried.items[0]?.changes ?? [];
  fill(
    outcome,
    card(
      "Tried, and nothing was changed",
      `Its plan would move or restaff ${counted(changes.length, "operation")}.`,
      tried.items.length > 0
        ? ranking(tried.items, baseline.clock)
        : warnings(tried.warnings, true),
      changes.length > 0 && changesTable(baseline, changes),
    ),
  );
  outcome.scrollIntoView({ block: "nearest" });
}

/**
 * @param {Item} item
 * @param {Api["StoredAdvice"]} advice
 * @param {PlanVisit} visit
 * @param {HTMLElement} outcome
 */
async function apply({ title, patch }, { project_id, revision }, visit, outcome) {
  /** @type {Api["Project"]} */
  const base = await get(`/v1/projects/${project_id}?revision=${revision}`, visit.signal);
  await save(outcome, base, fromToday(base, /** @type {Patch} */ (patch)), () => {
    // The gain is that of a plan which need not keep to the old one.
    const freely = { move_cost: 0, crew_change_cost: 0, time_limit_s: 10 };
    fill(outcome, replanOffer(`Applied: ${title}.`, visit, visit.baseline.plan, freely));
    outcome.scrollIntoView({ block: "nearest" });
  });
}
