// The frames that views are put together from.

import { go, planAddress } from "../address.js";
import { h } from "../dom.js";
import { planTitle, stored } from "../words.js";
import { select } from "./form.js";

/** @import { Api, Baseline, Child, PlanVisit } from "../types" */
/** @typedef {[label: string, value: string, note?: string]} Figure */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child[]} actions
 */
export function heading(title, lead, ...actions) {
  const parts = [h("h1", {}, title), h("p", {}, lead), h("div", { class: "actions" }, actions)];
  return h("div", { class: "heading" }, parts);
}

/**
 * The heading of a view of one plan, with a way to the other plans.
 * @param {string} title
 * @param {string} view
 * @param {PlanVisit} visit
 * @param {Child[]} actions
 */
export function planHeading(title, view, { project, baseline: { plan }, plans }, ...actions) {
  /** @param {string} id */
  const open = (id) => go(planAddress({ id, project_id: project.id }, view));
  const picker = select(planChoices(plans), plan.id, open, { "aria-label": "Plan" });
  const outdated = plan.revision !== project.revision;
  const note = outdated && h("span", { class: "badge" }, "Made before the station last changed");
  return heading(title, [picker, note], actions);
}

/**
 * @param {Api["ResultSummary"][]} plans
 * @returns {[string, string][]}
 */
export function planChoices(plans) {
  return plans.map((plan) => [plan.id, `${planTitle(plan)} · ${stored(plan.created_at)}`]);
}

/**
 * @param {string} title
 * @param {string} lead
 * @param {Child[]} content
 */
export function card(title, lead, ...content) {
  const head = h("header", {}, h("h2", {}, title), lead !== "" && h("p", {}, lead));
  return h("section", { class: "card stack" }, head, content);
}

/** @param {Child[]} cards */
export function columns(...cards) {
  return h("div", { class: "columns" }, cards);
}

/**
 * The few numbers that a view leads with.
 * @param {(Figure | false)[]} all
 */
export function figures(...all) {
  const items = all
    .filter((figure) => figure !== false)
    .map(([label, value, note]) =>
      h("div", {}, h("dt", {}, label), h("dd", {}, value), note && h("dd", {}, note)),
    );
  return h("dl", { class: "figures" }, items);
}

/**
 * A link to an operation in the Gantt chart.
 * @param {Baseline} baseline
 * @param {string} id
 */
export function operationLink({ plan, operations }, id) {
  const href = planAddress(plan, "schedule", { operation: id });
  return h("a", { href }, operations.get(id)?.title ?? id);
}
