// Stands in for a view of a plan while the station has none, and gives way as soon as it has.

import { address, go } from "../address.js";
import { newest } from "../api.js";
import { Clock } from "../clock.js";
import { fill, h } from "../dom.js";
import { jobUnderWay, pause } from "../jobs.js";
import { linkButton } from "../parts/form.js";
import { watchJob } from "../parts/job.js";
import { empty, failure } from "../parts/states.js";

/** @import { StationVisit } from "../types" */

/** @param {StationVisit} visit */
export function unplannedView({ project, signal }) {
  const holder = h("div", { class: "stack" });

  async function waitForPlan() {
    while (!(await newest(`/v1/projects/${project.id}/plans`, signal))) {
      const job = await jobUnderWay(project.id, ["model", "plan"], signal);
      const clock = job?.kind === "plan" ? new Clock(project) : undefined;
      await (job ? watchJob(holder, job, { signal, clock, done() {} }) : pause(1500, signal));
    }
    go();
  }
  waitForPlan().catch((error) => fill(holder, failure(error)));
  const advice = "The schedule appears here as soon as this station has been planned.";
  const plan = linkButton("Make a plan", address(project.id, "plans"));
  return [empty("h1", "No plan yet", advice, plan), holder];
}
