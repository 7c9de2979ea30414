// Saves an edit, shows a clash with another editor, and offers to plan with the change.

import { address, go } from "../address.js";
import { send } from "../api.js";
import { Clock } from "../clock.js";
import { fill, h } from "../dom.js";
import { Clash, savePatch } from "../edits.js";
import { NONE } from "../words.js";
import { action, button } from "./form.js";
import { watchJob } from "./job.js";
import { table } from "./table.js";

/** @import { Patch } from "../edits.js" */
/** @import { Api, StationVisit } from "../types" */

/**
 * @param {Element} outcome Shows a clash.
 * @param {Api["Project"]} base What the patch was made from.
 * @param {Patch} patch
 * @param {(saved: Api["ImportedProject"]) => void} done
 */
export async function save(outcome, base, patch, done) {
  try {
    done(await savePatch(base, patch));
  } catch (error) {
    if (!(error instanceof Clash)) throw error;
    const notice = h(
      "div",
      { class: "notice failure stack", role: "alert" },
      h("strong", {}, `${error.message} Nothing was saved.`),
      table("Clashes", error.conflicts, [
        { title: "What", cell: ({ id, field }) => `${id}, ${field}` },
        { title: "Theirs", cell: ({ theirs }) => inWords(theirs) },
        { title: "Yours", cell: ({ mine }) => inWords(mine) },
      ]),
      h(
        "div",
        { class: "actions" },
        button("Drop my changes", () => go()),
        action("Save mine over theirs", outcome, () => save(outcome, error.latest, patch, done)),
      ),
    );
    fill(outcome, notice);
    notice.scrollIntoView({ block: "nearest" });
  }
}

/**
 * @param {unknown} value
 * @returns {string}
 */
function inWords(value) {
  if (value == null) return NONE;
  if (Array.isArray(value)) return value.map(inWords).join("; ") || NONE;
  if (typeof value !== "object") return typeof value === "string" ? value : JSON.stringify(value);
  return Object.entries(value)
    .map(([key, own]) => `${key} ${inWords(own)}`)
    .join(", ");
}

/**
 * A notice with a button that replans with the station as it now is.
 * @param {string} text
 * @param {StationVisit} visit
 * @param {{id: string}} plan
 * @param {Api["ReplanRequest"]} [options]
 */
export function replanOffer(text, { project, signal }, plan, options) {
  const holder = h("div", { class: "stack" });
  /** @param {string} id */
  const done = (id) => go(address(project.id, "schedule", { plan: id }));
  const replan = action("Replan with it", holder, async () => {
    const job = await send("POST", `/v1/plans/${plan.id}/replans`, {
      ...options,
      revision: "latest",
    });
    await watchJob(holder, job, { signal, clock: new Clock(project), done });
  });
  const line = h("div", { class: "toolbar" }, h("span", { role: "status" }, text), replan);
  return h("div", { class: "notice stack" }, line, holder);
}

/**
 * The same, if the station has changed since a plan was made.
 * @param {StationVisit} visit
 * @param {{id: string, revision: number}} [plan]
 */
export function outdatedNotice(visit, plan) {
  const isOutdated = plan && plan.revision < visit.project.revision;
  return isOutdated && replanOffer("The station has changed since it was planned.", visit, plan);
}
