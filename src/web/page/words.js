// How figures and the API's names are written for a reader.

/** @import { Api } from "./types" */

/** @type {Record<Api["Method"], string>} */
export const METHODS = {
  robust: "Robust",
  two_level_tabu: "Two-level tabu",
  static: "Static",
  static_random: "Static, random crews",
  static_tabu: "Static, searched crews",
};

/** @type {Record<Api["Learner"], string>} */
export const LEARNERS = {
  constant: "A constant",
  trend: "Trend",
  svr: "SVR",
  trees: "Boosted trees",
  svr_and_trees: "SVR and trees",
  trend_and_trees: "Trend and trees",
};

/** @type {Record<Api["Continuity"], string>} */
export const CONTINUITIES = {
  same_crew: "Same crew",
  pause: "Pause",
  hand_over: "Hand over",
};

/** @type {Record<Api["LinkType"], string>} */
export const LINK_TYPES = {
  FS: "finish to start",
  SS: "start to start",
  FF: "finish to finish",
  SF: "start to finish",
};

/** @type {Record<Api["AdviceKind"], string>} */
export const ADVICE_KINDS = {
  train: "Training",
  hire: "Hiring",
  resource: "Resources",
  overtime: "Overtime",
  part: "Steadier parts",
  what_if: "What if",
};

/** Stands where there is no value. */
export const NONE = "–";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat("en", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});
const recent = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {number} value */
export function count(value) {
  return whole.format(value);
}

/**
 * @param {number} value
 * @param {string} noun
 */
export function counted(value, noun) {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/**
 * The first few of a list.
 * @param {string[]} parts
 */
export function listed(parts = []) {
  const rest = parts.length > 4 ? ` and ${count(parts.length - 4)} more` : "";
  return parts.slice(0, 4).join(", ") + rest || NONE;
}

/** @param {number | null | undefined} value */
export function decimal(value) {
  return value == null ? NONE : significant.format(value).replace("-", "−");
}

/**
 * A measurement, in enough digits to place it within its tolerance.
 * @param {number} value
 * @param {{lower?: number | null, upper?: number | null, scale?: number | null}} limits
 */
export function measured(value, { lower, upper, scale }) {
  const width = lower != null && upper != null ? upper - lower : scale || Math.abs(value) || 1;
  const digits = Math.min(Math.max(2 - Math.floor(Math.log10(width)), 0), 20);
  return value.toFixed(digits).replace("-", "−");
}

/** @param {number} value Of a `pass_fail` characteristic. */
export function verdict(value) {
  return value > 0 ? "Failed" : "Passed";
}

/**
 * A share that is merely near 0 or 1 is never written as certain.
 * @param {number | null | undefined} share
 * @param {number} digits
 */
export function percent(share, digits = 0) {
  if (share == null) return NONE;
  const step = 10 ** -digits;
  if (share > 0 && share * 100 < step / 2) return `<${step}%`;
  if (share < 1 && share * 100 >= 100 - step / 2) return `>${100 - step}%`;
  return `${(share * 100).toFixed(digits)}%`.replace("-", "−");
}

/**
 * When something was stored, on the reader's own clock.
 * @param {string} timestamp
 */
export function stored(timestamp) {
  return recent.format(new Date(timestamp));
}

/** @param {{id: string, name?: string | null}} thing */
export function titled({ id, name }) {
  return name && name !== id ? `${id} ${name}` : id;
}

/** @param {{version: number, method?: Api["Method"] | null, plan_id?: string}} plan */
export function planTitle({ version, method, plan_id }) {
  return `Plan ${version} · ${plan_id ? "Replan" : METHODS[method ?? "robust"]}`;
}

/**
 * The service's messages begin in lower case, often with a name, which must stay as it is.
 * @param {string} message
 */
export function sentence(message) {
  const opening = /^(the|this|there|a|an|no|only|send|it|planned)\b /.test(message);
  return opening ? message.charAt(0).toUpperCase() + message.slice(1) : message;
}

/** @param {Api["StationDocument"]} station */
export function contentsOf({ operations, workers = [], resources = [], calendars, continuity }) {
  const parts = { operation: operations, worker: workers, resource: resources };
  return [
    ...Object.entries(parts).map(([noun, all]) => counted(all.length, noun)),
    calendars?.length && counted(calendars.length, "calendar"),
    continuity && `continuity “${CONTINUITIES[continuity]}”`,
  ]
    .filter(Boolean)
    .join(", ");
}

/**
 * Those that its work needs, and then the others that its workers have.
 * @param {Api["StationDocument"]} station
 */
export function skillsOf({ operations, workers = [] }) {
  const needed = operations.flatMap(({ crew = [] }) => crew.map(({ skill }) => skill));
  return [...new Set([...needed, ...workers.flatMap(({ skills = {} }) => Object.keys(skills))])];
}

/**
 * A factor as the percent that it adds.
 * @param {number} factor
 */
export function against(factor) {
  const change = Math.round(100 * (factor - 1));
  return `${change < 0 ? "−" : "+"}${Math.abs(change)}%`;
}
