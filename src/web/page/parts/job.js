// Shows a job while it runs.

import { send } from "../api.js";
import { searchChart } from "../charts/search.js";
import { fill, h } from "../dom.js";
import { follow, jobUnderWay } from "../jobs.js";
import { percent } from "../words.js";
import { action } from "./form.js";
import { failure } from "./states.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api } from "../types" */

/** @type {Record<Api["JobKind"], string>} */
const DOING = {
  model: "Training",
  plan: "Planning",
  replan: "Replanning",
  evaluation: "Simulating",
  comparison: "Comparing",
  backtest: "Backtesting",
  advice: "Trying changes",
};

/**
 * @typedef {object} Watcher
 * @property {AbortSignal} signal
 * @property {Clock} [clock] Of a search, whose best result is then charted.
 * @property {(result: string) => void} done Takes the id of the result.
 */

/**
 * Shows a job in `holder` until it ends.
 * @param {Element} holder
 * @param {Api["Job"]} job
 * @param {Watcher} watcher
 */
export async function watchJob(holder, job, { signal, clock, done }) {
  const state = h("strong", { role: "status" });
  const best = h("span", { class: "best" });
  const bar = h("progress", { max: 1, "aria-label": DOING[job.kind] });
  const refusal = h("div", { class: "stack" });
  /** @param {string} verb */
  const ask = (verb) => () => send("POST", `/v1/jobs/${job.id}/${verb}`);
  const stop = clock && action("Stop and keep the best", refusal, ask("stop"));
  const actions = h("div", { class: "actions" }, stop, action("Cancel", refusal, ask("cancel")));
  const chart = clock && searchChart(clock, signal);
  const head = h("div", { class: "toolbar" }, state, best, actions);
  fill(holder, h("div", { class: "job stack" }, head, bar, chart?.element, refusal));
  holder.scrollIntoView({ block: "nearest" });

  const result = await follow(job, signal, (now, reachable) => {
    const text = reachable ? stateOf(now) : "Waiting for the service to come back…";
    if (state.textContent !== text) fill(state, text);
    bar.value = now.progress;
    if (clock && now.best_makespan != null) {
      fill(best, `Best so far: ${clock.length(now.best_makespan)}`);
      chart?.add(now.best_makespan);
    } else {
      fill(best, now.status === "running" && percent(now.progress));
    }
  });
  fill(holder, !result && h("p", { class: "notice", role: "status" }, "Cancelled."));
  if (result) done(result);
}

/**
 * Takes up a job that was started before the view was opened, if there is one.
 * @param {string} project
 * @param {Api["JobKind"][]} kinds
 * @param {Watcher} watcher
 */
export async function resumeJob(project, kinds, watcher) {
  const job = await jobUnderWay(project, kinds, watcher.signal);
  if (!job) return null;
  const holder = h("div", { class: "stack" });
  watchJob(holder, job, watcher).catch((error) => fill(holder, failure(error)));
  return holder;
}

/** @param {Api["Job"]} job */
function stateOf({ status, stop_requested, kind }) {
  if (status === "queued") return "Waiting for its turn…";
  return stop_requested ? "Finishing…" : `${DOING[kind]}…`;
}
