// The views of a station, by the questions of a planner's day.

import { address } from "./address.js";
import { fill, h } from "./dom.js";

/** @type {[question: string, views: Record<string, string>][]} */
const DAY = [
  ["Where we stand", { schedule: "Schedule", risk: "Risk" }],
  ["What changed", { progress: "Progress", compare: "Compare" }],
  ["Who does what", { work: "Work lists", team: "Team" }],
  ["What to improve", { advice: "Advice", quality: "Quality", methods: "Methods" }],
  ["Set up", { data: "Data", plans: "Plans" }],
];

const questions = /** @type {HTMLElement} */ (document.querySelector("#questions"));
const views = /** @type {HTMLElement} */ (document.querySelector("#views"));

/**
 * @param {string} project
 * @param {string} current
 * @param {string | null} plan
 */
export function showNavigation(project, current, plan) {
  /** @type {(view: string, title: string, mark: string | false) => HTMLElement} */
  const link = (view, title, mark) =>
    h("a", { href: address(project, view, { plan }), "aria-current": mark }, title);
  const beside = DAY.find(([, own]) => current in own)?.[1] ?? {};
  fill(
    questions,
    DAY.map(([title, own]) => link(Object.keys(own)[0] ?? "", title, own === beside && "true")),
  );
  fill(
    views,
    Object.entries(beside).map(([view, title]) => link(view, title, view === current && "page")),
  );
}

export function hideNavigation() {
  fill(questions);
  fill(views);
}
