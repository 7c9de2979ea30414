// Follows background jobs.

import { Problem, get, list } from "./api.js";

/** @import { Api } from "./types" */

/**
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 */
export async function pause(milliseconds, signal) {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
}

/**
 * Polls a job to its end. A job outlives a restart of the service, so the polling does too.
 * @param {Api["Job"]} job
 * @param {AbortSignal} signal
 * @param {(job: Api["Job"], reachable: boolean) => void} [report]
 * @returns {Promise<string | undefined>} The id of its result, unless it was cancelled.
 */
export async function follow(job, signal, report) {
  let reachable = true;
  while (job.status === "queued" || job.status === "running") {
    report?.(job, reachable);
    await pause(reachable ? 250 : 2000, signal);
    try {
      job = await get(`/v1/jobs/${job.id}`, signal);
      reachable = true;
    } catch (error) {
      if (!(error instanceof Problem) || (error.status > 0 && error.status < 500)) throw error;
      reachable = false;
    }
  }
  if (job.status === "failed") {
    const detail = job.error?.errors[0]?.detail ?? job.error?.detail ?? "The job failed.";
    throw new Problem(0, detail, job.error?.errors);
  }
  return job.result_url?.split("/").at(-1);
}

/**
 * A job of the project that has not ended, such as one started before a reload.
 * @param {string} project
 * @param {Api["JobKind"][]} kinds
 * @param {AbortSignal} signal
 */
export async function jobUnderWay(project, kinds, signal) {
  // In this order, a job that starts between the two questions is still found.
  for (const status of ["queued", "running"]) {
    /** @type {Api["Job"][]} */
    const jobs = await list(`/v1/projects/${project}/jobs?status=${status}`, signal);
    const job = jobs.find((each) => kinds.includes(each.kind));
    if (job) return job;
  }
  return undefined;
}
