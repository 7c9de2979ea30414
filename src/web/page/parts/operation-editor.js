// Edits an operation's duration, links and crew.

import { go } from "../address.js";
import { inFull } from "../baseline.js";
import { Clock } from "../clock.js";
import { h } from "../dom.js";
import { differences } from "../edits.js";
import { LINK_TYPES, skillsOf, titled } from "../words.js";
import { openDialog } from "./dialog.js";
import { field, numberInput, select } from "./form.js";
import { rowList } from "./row-list.js";
import { save } from "./saving.js";
import { timeInput } from "./time-input.js";

/** @import { Api } from "../types" */

/**
 * @param {Api["Project"]} project
 * @param {Api["OperationDocument"]} operation One of the project's.
 */
export function editOperation(project, operation) {
  const clock = new Clock(project);
  const { id, duration_range: range } = operation;
  const duration = timeInput(clock, "length", "Duration", operation.duration);
  duration.element.required = true;
  const least = timeInput(clock, "length", "Shortest", range?.min);
  const most = timeInput(clock, "length", "Longest", range?.max);
  const before = (operation.predecessors ?? []).map(inFull);
  const links = rowList("Add a link", (link) => linkRow(clock, link), before);
  const crew = rowList("Add a skill", needRow, operation.crew);

  /** @type {Parameters<typeof openDialog>[2]} */
  function submit(outcome, close) {
    const work = duration.read() ?? 0;
    const [min, max] = [least.read(), most.read()];
    const edited = {
      id,
      duration: work,
      duration_range: (min ?? max) === undefined ? null : { min: min ?? work, max: max ?? work },
      predecessors: links.read(),
      crew: crew.read(),
    };
    const operations = differences([{ ...operation, ...{ predecessors: before } }], [edited]);
    return operations.length > 0 ? save(outcome, project, { operations }, () => go()) : close();
  }
  const others = project.operations.filter((each) => each.id !== id);
  openDialog(
    `Edit ${titled(operation)}`,
    "Save",
    submit,
    h(
      "div",
      { class: "entry gap" },
      field("Duration", duration.element),
      field("Shortest", least.element),
      field("Longest", most.element),
    ),
    h("p", { class: "hint" }, "Where the model has clocked times of it, plans follow those."),
    h("h3", {}, "Comes after"),
    links.element,
    h("h3", {}, "Crew"),
    crew.element,
    suggestions("operation-ids", others),
    suggestions(
      "skill-names",
      skillsOf(project).map((id) => ({ id })),
    ),
  );
}

/**
 * @param {string} id
 * @param {{id: string, name?: string | null}[]} things
 */
function suggestions(id, things) {
  const options = things.map((thing) => h("option", { value: thing.id }, thing.name));
  return h("datalist", { id }, options);
}

/**
 * What it does not show of a link, such as the calendar of its lag, is kept.
 * @param {Clock} clock
 * @param {Api["LinkDocument"]} [link]
 */
function linkRow(clock, link) {
  const other = h("input", { required: true, list: "operation-ids", value: link?.id });
  const types = /** @type {Api["LinkType"][]} */ (Object.keys(LINK_TYPES));
  const type = select(Object.entries(LINK_TYPES), link?.type);
  const lag = timeInput(clock, "lag", "Lag", link?.lag);
  const window = timeInput(clock, "lag", "Within", link?.max_lag ?? undefined);
  return {
    fields: [
      field("Operation", other),
      field("Link", type),
      field("Lag", lag.element),
      field("Within", window.element),
    ],
    /** @returns {Api["LinkDocument"]} */
    read: () => ({
      ...link,
      id: other.value === link?.id ? link.id : other.value.trim(),
      type: types.find((each) => each === type.value && each !== "FS"),
      lag: lag.read() || undefined,
      max_lag: window.read(),
    }),
  };
}

/** @param {Api["NeedDocument"]} [need] */
function needRow(need) {
  const skill = h("input", { required: true, list: "skill-names", value: need?.skill });
  const count = numberInput(need?.count ?? 1, { min: 1 });
  const level = numberInput(need?.min_level ?? 1, { min: 1, max: 9 });
  return {
    fields: [field("Skill", skill), field("Workers", count), field("Least level", level)],
    /** @returns {Api["NeedDocument"]} */
    read: () => ({
      skill: skill.value === need?.skill ? need.skill : skill.value.trim(),
      count: count.valueAsNumber,
      min_level: level.valueAsNumber,
    }),
  };
}
