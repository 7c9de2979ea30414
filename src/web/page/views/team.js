// The workers, their skills and their hours, edited in place.

import { go } from "../address.js";
import { newest, request } from "../api.js";
import { Clock } from "../clock.js";
import { fill, h } from "../dom.js";
import { differences, fromToday } from "../edits.js";
import { hoursOf } from "../parts/calendars.js";
import { openDialog } from "../parts/dialog.js";
import { action, button, checkbox, field, form, select, ticked } from "../parts/form.js";
import { card, heading } from "../parts/layout.js";
import { rowList, spanRow } from "../parts/row-list.js";
import { outdatedNotice, save } from "../parts/saving.js";
import { editShift } from "../parts/shift-editor.js";
import { table } from "../parts/table.js";
import { count, counted, skillsOf, titled } from "../words.js";

/** @import { Api, StationVisit } from "../types" */
/** @typedef {Api["WorkerDocument"]} Worker */

/** A copy of the team that the reader changes. */
class Draft {
  /** @param {Api["Project"]} project */
  constructor(project) {
    this.project = project;
    this.workers = structuredClone(project.workers ?? []);
    this.calendars = structuredClone(project.calendars ?? []);
    this.skills = skillsOf(project);
  }

  patch() {
    return {
      workers: differences(this.project.workers ?? [], this.workers),
      calendars: differences(this.project.calendars ?? [], this.calendars),
    };
  }

  changes() {
    return Object.values(this.patch()).flat().length;
  }
}

/** @param {StationVisit} visit */
export async function teamView(visit) {
  const { project, signal } = visit;
  const draft = new Draft(project);
  const [matrix, shifts] = [h("div"), h("div")];
  const tally = h("span", { class: "hint", role: "status" });
  const isPromotion = checkbox(true);
  const label = { placeholder: "Worker or skill", "aria-label": "Filter" };
  const search = h("input", { type: "search", ...label, oninput: show });
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());

  function recount() {
    fill(tally, draft.changes() > 0 && `Not saved yet: ${counted(draft.changes(), "change")}`);
  }

  function show() {
    fill(matrix, skillMatrix(draft, search.value.trim().toLowerCase(), recount));
    fill(shifts, draft.calendars.length > 0 && shiftList(draft, show));
    recount();
  }

  /** @type {(noun: string, known: () => string[], add: (name: string) => void) => HTMLElement} */
  const adder = (noun, known, add) =>
    button(`Add a ${noun}`, () => {
      const input = h("input", { required: true });
      /** @type {Parameters<typeof openDialog>[2]} */
      const submit = (_, close) => {
        const name = input.value.trim();
        if (known().includes(name)) throw new Error(`There is a ${noun} ${name} already.`);
        add(name);
        close();
        search.value = "";
        show();
      };
      openDialog(`New ${noun}`, "Add", submit, field(noun === "worker" ? "Id" : "Name", input));
    });
  const additions = [
    adder(
      "worker",
      () => draft.workers.map(({ id }) => id),
      (id) => draft.workers.unshift({ id }),
    ),
    adder(
      "skill",
      () => draft.skills,
      (name) => draft.skills.push(name),
    ),
  ];

  /** @param {HTMLElement} outcome */
  async function submit(outcome) {
    if (draft.changes() === 0) throw new Error("Nothing has been changed.");
    const patch = isPromotion.checked ? fromToday(project, draft.patch()) : draft.patch();
    await save(outcome, project, patch, () => go());
  }
  const entry = form(
    "Save",
    submit,
    card(
      "Skills and levels",
      "1 is junior, 2 intermediate and 3 senior, up to 9. Leave it empty for no skill.",
      h("div", { class: "toolbar" }, search, h("div", { class: "actions" }, additions)),
      matrix,
      ticked("Changed levels hold from today, and earlier history keeps the old ones", isPromotion),
    ),
    Boolean(project.start) &&
      card(
        "Shifts",
        "Holidays, exceptions and rotations are changed in the workbook.",
        shifts,
        h(
          "div",
          {},
          button("Add a shift", () => editShift(draft.calendars, undefined, show)),
        ),
      ),
  );
  entry.classList.add("long");
  entry.querySelector(".submit")?.append(tally);
  addEventListener("beforeunload", (event) => draft.changes() > 0 && event.preventDefault(), {
    signal,
  });
  show();
  const plan = await newest(`/v1/projects/${project.id}/plans`, signal);
  return [
    heading("Team", counted(draft.workers.length, "worker")),
    outdatedNotice(visit, plan),
    entry,
  ];
}

/**
 * @param {Draft} draft
 * @param {string} find
 * @param {() => void} changed
 */
function skillMatrix(draft, find, changed) {
  /** @param {Worker} worker */
  const text = (worker) => [titled(worker), ...Object.keys(worker.skills ?? {})].join(" ");
  const found = draft.workers.filter((worker) => text(worker).toLowerCase().includes(find));
  if (found.length === 0) return h("p", {}, find ? "No worker matches." : "There are no workers.");

  /** @type {(worker: Worker, skill: string) => HTMLElement} */
  const level = (worker, skill) => {
    const levels = () => new Map(Object.entries(worker.skills ?? {}));
    const name = `${worker.id} as ${skill}`;
    const value = levels().get(skill) || null;
    const input = h("input", {
      type: "number",
      min: 0,
      max: 9,
      value,
      placeholder: " ",
      "aria-label": name,
    });
    input.addEventListener("input", () => {
      const all = levels();
      if (input.valueAsNumber) all.set(skill, input.valueAsNumber);
      else all.delete(skill);
      worker.skills = Object.fromEntries(all);
      changed();
    });
    return input;
  };
  /** @param {Worker} worker */
  const shift = (worker) => {
    /** @type {[string, string][]} */
    const choices = draft.calendars.map(({ id }) => [id, id]);
    /** @param {string} id */
    const choose = (id) => {
      worker.calendar = id || null;
      changed();
    };
    const label = { "aria-label": `Shift of ${worker.id}` };
    return select([["", "The station's"], ...choices], worker.calendar, choose, label);
  };
  /** @param {Worker} worker */
  const hours = (worker) => {
    const summary = h("span", { class: "hint" });
    const describe = () => {
      const { absences = [], overtime = [] } = worker;
      const parts = [
        absences.length > 0 && counted(absences.length, "absence"),
        overtime.length > 0 && `${count(overtime.length)} of overtime`,
      ];
      fill(summary, parts.filter(Boolean).join(", "));
    };
    describe();
    const open = () => editWorker(draft, worker, () => [describe(), changed()]);
    const edit = button("Edit", open, { class: "text", "aria-label": `Edit ${worker.id}` });
    return [edit, " ", summary];
  };
  const matrix = table("Skills and levels", found, [
    { title: "Worker", cell: titled },
    draft.calendars.length > 0 && { title: "Shift", cell: shift },
    ...draft.skills.map((skill) => ({
      title: skill,
      cell: (/** @type {Worker} */ worker) => level(worker, skill),
    })),
    { title: "Absences and overtime", cell: hours },
  ]);
  matrix.classList.add("matrix");
  return matrix;
}

/**
 * @param {Draft} draft
 * @param {Worker} worker
 * @param {() => unknown} done
 */
function editWorker(draft, worker, done) {
  const { project } = draft;
  const clock = new Clock(project);
  /** @param {Api["AbsenceDocument"]} [span] */
  const row = (span) => spanRow(clock, span);
  const absences = rowList("Add an absence", row, worker.absences);
  const overtime = rowList("Add overtime", row, worker.overtime);
  const refusal = h("div", { class: "stack" });

  async function remove() {
    if (draft.changes() > 0) throw new Error("Save the other changes first.");
    if (!confirm(`Take ${titled(worker)} off the station?`)) return;
    const path = `/v1/projects/${project.id}/workers/${encodeURIComponent(worker.id)}`;
    await request("DELETE", path, { revision: project.revision });
    go();
  }
  openDialog(
    titled(worker),
    "Done",
    (_, close) => {
      Object.assign(worker, { absences: absences.read(), overtime: overtime.read() });
      close();
      done();
    },
    h("h3", {}, "Absences"),
    absences.element,
    h("h3", {}, "Overtime"),
    overtime.element,
    h("h3", {}, "Leaving"),
    h("div", {}, action("Take off the station", refusal, remove)),
    refusal,
  );
}

/**
 * @param {Draft} draft
 * @param {() => void} changed
 */
function shiftList({ calendars }, changed) {
  /** @param {Api["CalendarDocument"]} calendar */
  const edit = (calendar) =>
    !calendar.rotation &&
    button("Edit", () => editShift(calendars, calendar, changed), {
      class: "text",
      "aria-label": `Edit the hours of ${calendar.id}`,
    });
  return table("Shifts", calendars, [
    { title: "Shift", cell: ({ id }) => id },
    { title: "Hours", cell: hoursOf },
    { title: "Change", cell: edit },
  ]);
}
