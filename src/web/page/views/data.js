// What the service knows of a station, and the files that change it.

import { address, go } from "../address.js";
import { download, get, request, send } from "../api.js";
import { Clock } from "../clock.js";
import { fill, h } from "../dom.js";
import { workingTime } from "../parts/calendars.js";
import { action, button, linkButton, segments } from "../parts/form.js";
import { card, columns, figures, heading } from "../parts/layout.js";
import { editOperation } from "../parts/operation-editor.js";
import { warnings } from "../parts/states.js";
import { table } from "../parts/table.js";
import { limitsOf } from "../parts/tolerance.js";
import { dropZone, receipt } from "../parts/upload.js";
import {
  CONTINUITIES,
  NONE,
  contentsOf,
  count,
  counted,
  listed,
  stored,
  titled,
} from "../words.js";

/** @import { Api, StationVisit } from "../types" */

/** @param {StationVisit} visit */
export async function dataView({ project, signal }) {
  const path = `/v1/projects/${project.id}`;
  const [summary, hours, listing] = [h("div"), h("div"), h("div")];
  const refusal = h("div", { class: "stack" });
  let method = "PATCH";

  async function refresh() {
    /** @type {Api["HistorySummary"]} */
    const history = await get(`${path}/quality-records/summary`, signal);
    fill(summary, headline(project, history));
    fill(hours, workingTime(project));
    fill(listing, operations(project, history));
  }

  /** @type {Parameters<typeof dropZone>[1]} */
  async function addHistory(file, options) {
    /** @type {Api["HistoryUpload"]} */
    const read = await send("POST", `${path}/quality-records?${options}`, file);
    await refresh();
    const skipped = read.skipped_rows > 0 ? ` Skipped ${counted(read.skipped_rows, "row")}.` : "";
    const contents = `${counted(read.records, "record")} of ${counted(read.serials, "serial")}.`;
    const next = linkButton("Go on to training", address(project.id, "quality"));
    return [
      receipt(file, options, contents + skipped),
      warnings(read.warnings, true),
      !read.dry_run && h("div", {}, next),
    ];
  }

  /** @type {Parameters<typeof dropZone>[1]} */
  async function change(file, options) {
    /** @type {Api["ImportedProject"]} */
    const read = await send(method, `${path}?${options}`, file);
    if (!options.has("dry_run")) project = read;
    await refresh();
    return [receipt(file, options, `${contentsOf(read)}.`), warnings(read.warnings, true)];
  }

  async function remove() {
    if (!confirm(`Delete ${project.name}, with its history and all its plans?`)) return;
    await request("DELETE", path);
    go("#/stations");
  }

  await refresh();
  const workbook = () => download(`${path}/export`, `${project.name}.xlsx`);
  /** @type {[string, string][]} */
  const ways = [
    ["PATCH", "Add to the station"],
    ["PUT", "Replace it"],
  ];
  return [
    heading(
      "Data",
      "The station and its quality history.",
      action("Download as a workbook", refusal, workbook),
      action("Delete the station", refusal, remove),
    ),
    refusal,
    summary,
    columns(
      card(
        "Quality history",
        "Who did each operation on past serials, and what inspection first found.",
        dropZone("history", addHistory),
      ),
      card(
        "Change the station",
        "Add workers and tolerances, or send an edited workbook. Earlier plans stay as they are.",
        segments("What the file does", ways, method, (chosen) => (method = chosen)),
        dropZone("change", change),
      ),
    ),
    hours,
    card("Operations", "", listing),
  ];
}

/**
 * @param {Api["Project"]} project
 * @param {Api["HistorySummary"]} history
 */
function headline({ operations, workers = [], resources = [], revision, updated_at }, history) {
  const inspected = operations.filter((operation) => operation.quality).length;
  return figures(
    ["Operations", count(operations.length), `${count(inspected)} with tolerances`],
    ["Workers", count(workers.length)],
    ["Resources", count(resources.length)],
    ["History", counted(history.serials, "serial"), counted(history.records, "record")],
    ["Revision", count(revision), stored(updated_at)],
  );
}

/**
 * @param {Api["Project"]} project
 * @param {Api["HistorySummary"]} history
 */
function operations(project, history) {
  const clock = new Clock(project);
  const records = new Map(history.operations.map((each) => [each.id, each.records]));
  /** @param {Api["OperationDocument"]} operation */
  const recordsOf = ({ id }) => records.get(id) ?? 0;
  /** @param {string | Api["LinkDocument"]} link */
  const after = (link) => {
    if (typeof link === "string") return link;
    return link.max_lag == null ? link.id : `${link.id} (within ${clock.length(link.max_lag)})`;
  };
  /** @param {Api["OperationDocument"]} operation */
  const timing = ({ due, calendar, continuity }) =>
    [
      due != null && `Due ${clock.moment(clock.elapsed(due))}`,
      calendar && `Calendar ${calendar}`,
      continuity && CONTINUITIES[continuity],
    ]
      .filter(Boolean)
      .join(" · ");
  return table("Operations", project.operations, [
    { title: "Operation", cell: titled },
    { title: "Work", rank: (each) => each.duration, cell: (each) => clock.length(each.duration) },
    project.operations.some((each) => each.duration_range) && {
      title: "Range",
      cell: ({ duration_range: range }) =>
        range ? `${clock.length(range.min)} to ${clock.length(range.max)}` : NONE,
    },
    { title: "After", cell: (each) => listed(each.predecessors?.map(after)) },
    project.operations.some(timing) && { title: "Timing", cell: (each) => timing(each) || NONE },
    {
      title: "Crew",
      cell: ({ crew }) => listed(crew?.map((n) => `${n.count ?? 1}\u00a0${n.skill}`)),
    },
    {
      title: "Tolerances",
      cell: ({ quality }) =>
        listed(quality?.characteristics.map((c) => `${c.name} ${limitsOf(c)}`)),
    },
    { title: "Records", rank: recordsOf, cell: (each) => count(recordsOf(each)) },
    {
      title: "Change",
      cell: (each) =>
        button("Edit", () => editOperation(project, each), {
          class: "text",
          "aria-label": `Edit ${each.id}`,
        }),
    },
  ]);
}
