// The panel on a selected operation: its times, crew, predicted quality and links.

import { loadEvaluation, stageOf } from "../baseline.js";
import { coverOf, namesOf, workByWorker, workersOf } from "../crews.js";
import { fill, h } from "../dom.js";
import { total } from "../gantt/spans.js";
import { LINK_TYPES, percent } from "../words.js";
import { button } from "./form.js";
import { lateBadge } from "./lateness.js";
import { editOperation } from "./operation-editor.js";
import { awaited } from "./states.js";
import { table } from "./table.js";
import { tolerance } from "./tolerance.js";
import { whyThen } from "./waits.js";

/** @import { Api, Baseline, Child, Operation, PlanVisit } from "../types" */

/**
 * @param {PlanVisit} visit
 * @param {(id: string | undefined) => void} select
 */
export function operationPanel({ project, baseline, signal }, select) {
  const attributes = { class: "card panel", "aria-label": "Selected operation", tabindex: 0 };
  const element = h("aside", attributes);
  element.addEventListener("keydown", (event) => event.key === "Escape" && select(undefined));
  /** @type {Promise<Api["Evaluation"]> | undefined} */
  let report;

  /** @param {Operation} operation */
  async function reasons(operation) {
    const { operations } = await (report ??= loadEvaluation(baseline.plan, signal));
    const outlook = operations.find(({ id }) => id === operation.id);
    return outlook && whyThisCrew(baseline, operation, outlook);
  }

  /** @param {Operation | undefined} operation */
  function show(operation) {
    element.hidden = !operation;
    if (!operation) return fill(element);
    const { planned, stated } = operation;
    const isPredicted = Object.keys(planned.predicted ?? {}).length > 0;
    const why =
      isPredicted || planned.work != null
        ? awaited(reasons(operation), "Simulating…")
        : h("p", {}, "No quality is predicted here, so any free and qualified crew does as well.");
    const tags = [stageOf(planned), planned.critical && "critical"].filter(Boolean);
    const close = button("×", () => select(undefined), { "aria-label": "Close" });
    const own = project.operations.find(({ id }) => id === (planned.operation ?? planned.id));
    const edit = own && button("Edit", () => editOperation(project, own), { class: "text" });
    fill(
      element,
      h("header", {}, h("h2", {}, operation.title), edit, close),
      tags.map((tag) => h("span", { class: `badge ${tag}` }, tag)),
      lateBadge(baseline, planned),
      times(baseline, operation),
      section("Why it starts then", whyThen(baseline, operation, select)),
      section(operation.stints.length > 1 ? "Stints" : "Crew", crew(baseline, operation)),
      section("If it overruns the shift", cover(baseline, operation)),
      section("Why this crew", planned.crew.length > 0 && !planned.status ? [why] : []),
      section(
        planned.status ? "Measured or predicted, against tolerance" : "Predicted against tolerance",
        (stated.quality?.characteristics ?? []).map((each) =>
          tolerance(each, planned, baseline.plan.shop_floor),
        ),
      ),
      section("Comes after", links(baseline, operation.predecessors, select)),
      section("Comes before", links(baseline, operation.successors, select)),
    );
  }
  return { element, show };
}

/**
 * @param {string} title
 * @param {Child[]} content
 */
function section(title, content) {
  return content.length > 0 && h("section", {}, h("h3", {}, title), content);
}

/**
 * @param {Child} term
 * @param {Child} value
 */
function line(term, value) {
  return h("div", { class: "line" }, h("span", {}, term), h("span", {}, value));
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
function times({ clock, station }, { planned, stated }) {
  const resources = Object.entries(stated.resources ?? {}).map(([id, units]) => {
    const name = station.resources?.find((resource) => resource.id === id)?.name || id;
    return units === 1 ? name : `${units} × ${name}`;
  });
  const range = stated.duration_range;
  const paused = total(planned.pauses ?? []);
  return h(
    "section",
    {},
    line("Start", clock.moment(planned.start)),
    planned.resume != null && line("Resumes", clock.moment(planned.resume)),
    line("End", clock.moment(planned.end)),
    planned.due != null && line("Due", clock.moment(planned.due)),
    line("Work", clock.length(planned.work ?? stated.duration)),
    planned.work != null && line("Standard", clock.length(stated.duration)),
    range && line("Range", `${clock.length(range.min)} to ${clock.length(range.max)}`),
    paused > 0 && line("Pauses", clock.length(paused)),
    stated.calendar && line("Calendar", stated.calendar),
    planned.rework > 0 && line("Planned rework", clock.length(planned.rework)),
    line("Buffer", planned.buffer ? clock.length(planned.buffer) : "None"),
    resources.length > 0 && line("Holds", resources.join(", ")),
  );
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
function crew({ clock, workerName }, { stints }) {
  /** @param {Api["Stint"]} stint */
  const seats = (stint) =>
    stint.crew.map(({ worker, skill, level }) =>
      line(h("b", {}, workerName(worker)), `${skill}, level ${level}`),
    );
  if (stints.length === 1) return stints.flatMap(seats);
  return stints.map((stint) => {
    const when = h("small", {}, `${clock.moment(stint.from)} to ${clock.moment(stint.to)}`);
    return h("div", { class: "stint" }, when, seats(stint));
  });
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
function cover(baseline, operation) {
  return coverOf(operation).map((crew, index) =>
    line(
      index === 0 ? "Passes to" : "or, if they are off, to",
      h("b", {}, namesOf(baseline, crew)),
    ),
  );
}

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 * @param {Api["OperationOutlook"]} outlook
 */
function whyThisCrew(baseline, operation, outlook) {
  const { planned, stints } = operation;
  const { clock, plan } = baseline;
  const { better_crew: better, weaker_crew: weaker, criticality } = outlook;
  const crew_levels = planned.crew.map((_, seat) =>
    [...new Set(stints.map(({ crew }) => crew[seat]?.level))].join(" → "),
  );
  const crews = [
    better && { name: "Stronger", ...better },
    { name: "Planned", crew_levels, ...outlook },
    weaker && { name: "Weaker", ...weaker },
  ].filter((each) => each != null);
  /** @param {number} units */
  const matters = (units) => units * clock.minutes >= 1;
  /** @param {Api["CrewAlternative"] | Api["OperationOutlook"]} crew */
  const time = ({ mean_rework, mean_work }) => mean_rework + (mean_work ?? 0);
  const saved = better ? time(outlook) - time(better) : 0;
  const added = weaker ? time(weaker) - time(outlook) : 0;
  const what = outlook.mean_work == null ? "rework" : "work and rework";
  const sentences = [
    ["static", "static_random"].includes(plan.method) && "This method draws its crews at random.",
    !better && "The station has no higher level for it.",
    better && matters(saved) && `A stronger crew would save ${clock.length(saved)} of ${what}.`,
    matters(saved) && strongerWorkers(baseline, operation),
    better && !matters(saved) && "A stronger crew would gain nothing here.",
    weaker && matters(added) && `A weaker crew would add ${clock.length(added)} of ${what}.`,
    weaker && !matters(added) && "A weaker crew would do as well.",
    `The operation sets the finish in ${percent(criticality)} of scenarios.`,
  ];
  return [
    h("p", {}, sentences.filter(Boolean).join(" ")),
    table("Rework by crew", crews, [
      { title: "Crew", cell: ({ name }) => (name === "Planned" ? h("b", {}, name) : name) },
      { title: "Levels", cell: (each) => each.crew_levels.join(", ") },
      { title: "Rework", numeric: true, cell: (each) => percent(each.rework_probability) },
      { title: "Mean", numeric: true, cell: (each) => clock.length(each.mean_rework) },
      outlook.mean_work != null && {
        title: "Work",
        numeric: true,
        cell: (each) => clock.length(each.mean_work ?? 0),
      },
    ]),
  ];
}

/**
 * What keeps the workers of a higher level busy meanwhile, if anything does.
 * @param {Baseline} baseline
 * @param {Operation} operation
 */
function strongerWorkers(baseline, operation) {
  const { start, end } = operation.planned;
  const [crew, own] = [operation.stints.flatMap((stint) => stint.crew), workersOf(operation)];
  const work = workByWorker(baseline);
  const busy = (baseline.station.workers ?? [])
    .filter(({ id }) => !own.includes(id))
    .filter(({ skills }) => crew.some(({ skill, level = 0 }) => (skills?.[skill] ?? 0) > level))
    .flatMap(({ id }) => {
      const other = work.get(id)?.find(({ stint }) => stint.from < end && stint.to > start);
      return other ? [`${baseline.workerName(id)} is on ${other.operation.id}`] : [];
    });
  return busy.length > 0 && `But ${busy.slice(0, 2).join(" and ")} at the time.`;
}

/**
 * @param {Baseline} baseline
 * @param {Api["LinkDocument"][]} all
 * @param {(id: string) => void} select
 */
function links({ clock, operations }, all, select) {
  return all.map(({ id, type = "FS", lag, elapsed, calendar, max_lag }) => {
    const counted = elapsed ? " on the clock" : calendar ? ` on ${calendar}` : "";
    const wait = lag && clock.change(lag) + counted;
    const limit = max_lag != null && `within ${clock.length(max_lag)}`;
    const other = button(operations.get(id)?.title ?? id, () => select(id), { class: "text" });
    return line(other, [type !== "FS" && LINK_TYPES[type], wait, limit].filter(Boolean).join(", "));
  });
}
