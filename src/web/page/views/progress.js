// Takes what has happened on the shop floor, and plans the rest again.

import { address, go } from "../address.js";
import { Problem, send } from "../api.js";
import { crewNames } from "../crews.js";
import { fill, h } from "../dom.js";
import { button, checkbox, field, form, numberInput, select, ticked } from "../parts/form.js";
import { watchJob } from "../parts/job.js";
import { card, planHeading } from "../parts/layout.js";
import { ProgressEntry } from "../parts/progress-entry.js";
import { rowList, spanRow } from "../parts/row-list.js";
import { failure } from "../parts/states.js";
import { table } from "../parts/table.js";
import { timeInput } from "../parts/time-input.js";
import { unitsEntry } from "../parts/units-entry.js";
import { dropZone } from "../parts/upload.js";
import { count, titled } from "../words.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api, Baseline, Operation, PlanVisit } from "../types" */

const REPLACES = "One that begins at the same time as an earlier one replaces it.";
/** The fields by which the items of a request are known. */
const NAMING = ["id", "worker", "resource", "serial"];

/** @param {PlanVisit} visit */
export function progressView(visit) {
  const { baseline, project, signal } = visit;
  const { plan, station, clock } = baseline;
  const now = timeInput(clock, "moment", "Time now", plan.shop_floor?.now ?? 0);
  now.element.required = true;
  const serial = h("input");
  const seconds = numberInput(5, { min: 0.1, step: "any" });
  const isRevised = project.revision > plan.revision;
  const latest = checkbox(isRevised);
  const operations = operationList(baseline);
  const absences = gapList(clock, "Worker", "Add an absence", station.workers);
  const overtime = gapList(clock, "Worker", "Add overtime", station.workers);
  const outages = gapList(clock, "Resource", "Add an outage", station.resources);
  const isLine = Boolean(plan.units?.length);
  const units = unitsEntry(project.id, clock);
  /** @param {string} id */
  const done = (id) => go(address(project.id, "schedule", { plan: id }));

  /** @param {HTMLElement} outcome */
  async function submit(outcome) {
    /** @type {Api["ReplanRequest"]} */
    const news = {
      now: now.read(),
      ...operations.read(now.read() ?? 0),
      absences: absences.read().map(({ id, from, to }) => ({ worker: id, from, to })),
      overtime: overtime.read().map(({ id, from, to }) => ({ worker: id, from, to })),
      outages: outages.read().map(({ id, ...gap }) => ({ resource: id, ...gap })),
      units: units.read(),
      revision: latest.checked ? "latest" : undefined,
      serial: serial.value.trim() || undefined,
      time_limit_s: seconds.valueAsNumber,
    };
    try {
      const job = await send("POST", `/v1/plans/${plan.id}/replans`, news);
      await watchJob(outcome, job, { signal, clock, done });
    } catch (error) {
      if (error instanceof Problem) error.faults.forEach((fault) => rename(fault, news));
      throw error;
    }
  }

  const asPlanned = button("Mark all as planned up to now", () => {
    if (now.element.reportValidity()) operations.markUpTo(now.read() ?? 0);
  });
  const zone = clock.dated ? `In ${clock.zone}.` : "Hours and minutes after the start.";
  const fields = [
    field("Time now", now.element, zone),
    !isLine &&
      field(
        "Serial",
        serial,
        "With one, measurements and the times that you enter join the history.",
      ),
    field("Seconds to search", seconds),
  ];

  const fromTable = dropZone("progress", async (file, options) => {
    if (!now.element.reportValidity()) throw new Error("The time now cannot be read.");
    // Left as it was, it gives way to the latest time in the table.
    if (now.read() !== (plan.shop_floor?.now ?? 0)) options.set("now", `${now.read()}`);
    if (serial.value.trim() && !options.has("serial")) options.set("serial", serial.value.trim());
    if (latest.checked) options.set("revision", "latest");
    if (seconds.value) options.set("time_limit_s", seconds.value);
    const job = await send("POST", `/v1/plans/${plan.id}/replans?${options}`, file);
    const holder = h("div", { class: "stack" });
    watchJob(holder, job, { signal, clock, done }).catch((error) => fill(holder, failure(error)));
    return holder;
  });
  const entry = form(
    "Replan",
    submit,
    card(
      "Where the station stands",
      "",
      h("div", { class: "fields" }, fields),
      isRevised && ticked("Go on with the station as it has since been changed", latest),
    ),
    card(
      "Progress from a table",
      "A file is replanned at once, without what is entered below.",
      fromTable,
    ),
    card("Operations", "Correct what went otherwise than planned.", operations.element(asPlanned)),
    isLine &&
      card(
        "Aircraft that join the line",
        "A serial that is in the line already gets the new dates.",
        units.element,
      ),
    Boolean(station.workers?.length) && card("New absences", REPLACES, absences.element),
    Boolean(station.workers?.length) && card("New overtime", REPLACES, overtime.element),
    Boolean(station.resources?.length) && card("New outages", REPLACES, outages.element),
  );
  entry.classList.add("long");
  return [planHeading("Progress", "progress", visit), entry];
}

/**
 * A fault's place is a pointer into the request, which the reader never saw. This puts it in the
 * reader's terms: "/finished/3/end" becomes "A10, end".
 * @param {Api["Fault"]} fault
 * @param {Api["ReplanRequest"]} news
 */
function rename(fault, news) {
  const [, list, index, ...rest] = fault.pointer?.split("/") ?? [];
  const sent = Object.entries(news).find(([key]) => key === list)?.[1];
  const item = Array.isArray(sent) ? sent[Number(index)] : undefined;
  const name = Object.entries(item ?? {}).find(([key]) => NAMING.includes(key))?.[1];
  fault.pointer = [name ?? list, ...rest].join(", ");
}

/** @param {Baseline} baseline */
function operationList(baseline) {
  const { clock, operations } = baseline;
  /** @type {Map<string, ProgressEntry>} */
  const entries = new Map();
  const holder = h("div");
  const tally = h("span", { class: "hint", role: "status" });
  const label = { placeholder: "Operation or worker", "aria-label": "Filter" };
  const search = h("input", { type: "search", ...label, oninput: show });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());

  /** @param {Operation} operation */
  function entryOf(operation) {
    const entry = entries.get(operation.id) ?? new ProgressEntry(baseline, operation, recount);
    entries.set(operation.id, entry);
    return entry;
  }

  /** @param {import("../parts/progress-entry.js").State[]} states */
  const inState = (...states) => [...entries.values()].filter((e) => states.includes(e.state));

  function recount() {
    const states = /** @type {const} */ (["finished", "running", "paused"]);
    fill(
      tally,
      `To report: ${states.map((state) => `${count(inState(state).length)} ${state}`).join(", ")}`,
    );
  }

  function show() {
    const find = search.value.trim().toLowerCase();
    /** @param {Operation} operation */
    const isOld = ({ planned }) => Number(planned.status === "finished");
    const found = [...operations.values()]
      .filter((each) => `${each.title} ${crewNames(baseline, each)}`.toLowerCase().includes(find))
      .sort((a, b) => isOld(a) - isOld(b));
    /** @param {Operation} operation */
    const planned = ({ planned: { start, end } }) =>
      `${clock.moment(start)} to ${clock.moment(end)}`;
    const list = table(
      "Progress of operations",
      found,
      [
        {
          title: "Operation",
          cell: (each) => [h("b", {}, each.title), h("small", {}, planned(each))],
        },
        { title: "What happened", cell: (each) => entryOf(each).element },
      ],
      25,
    );
    fill(holder, found.length > 0 ? list : h("p", {}, "No operation matches."));
  }
  show();

  return {
    /** @param {HTMLElement} shortcut */
    element: (shortcut) => [h("div", { class: "toolbar" }, shortcut, search, tally), holder],

    /** @param {number} now */
    markUpTo(now) {
      for (const operation of operations.values()) {
        const { start, end, resume, status } = operation.planned;
        if (status === "finished" || ((resume ?? start) >= now && end > now)) continue;
        const entry = entryOf(operation);
        if (entry.state === "") entry.state = end <= now ? "finished" : "running";
      }
      recount();
    },

    /** @param {number} now */
    read(now) {
      const unread = [...entries].filter(([, entry]) => !entry.isValid()).map(([id]) => id);
      if (unread.length > 0) throw new Error(`A value cannot be read in ${unread.join(", ")}.`);
      return {
        finished: inState("finished").map((entry) => entry.read(now)),
        running: inState("running").map((entry) => entry.read(now)),
        paused: inState("paused").map((entry) => entry.read(now)),
        pins: inState("pins", "unpinned").map((entry) => entry.read(now)),
      };
    },
  };
}

/**
 * A list of absences, overtime or outages.
 * @param {Clock} clock
 * @param {"Worker" | "Resource"} kind
 * @param {string} prompt
 * @param {{id: string, name?: string | null}[]} subjects
 */
function gapList(clock, kind, prompt, subjects = []) {
  return rowList(prompt, () => {
    const who = select(subjects.map((subject) => [subject.id, titled(subject)]));
    const span = spanRow(clock);
    const units = h("input", { type: "number", min: 1, placeholder: "all" });
    return {
      fields: [field(kind, who), span.fields, kind === "Resource" && field("Units", units)],
      read: () => ({
        id: who.value,
        ...span.read(),
        units: units.value ? units.valueAsNumber : undefined,
      }),
    };
  });
}
