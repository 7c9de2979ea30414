// A place to drop a file, which then shows what was read or each fault with its row.

import { Problem } from "../api.js";
import { fill, h } from "../dom.js";
import { button, checkbox, field, select, ticked } from "./form.js";
import { failure, loading } from "./states.js";

/** @import { Child } from "../types" */
/** @typedef {[name: string, label: string, choices?: [string, string][]]} Option */

/** @type {Option[]} */
const TABLE_OPTIONS = [
  ["encoding", "Encoding"],
  [
    "decimal",
    "Decimal mark",
    [
      ["point", "Point"],
      ["comma", "Comma"],
    ],
  ],
  ["sheet", "Sheet"],
];

/** @type {Option[]} */
const DATE_OPTIONS = [
  [
    "date_order",
    "Date order",
    [
      ["dmy", "Day first"],
      ["mdy", "Month first"],
    ],
  ],
  ["time_zone", "Time zone"],
];

/** @type {Option[]} */
const SCHEDULE_OPTIONS = [
  ["name", "Station name"],
  [
    "duration_unit",
    "Duration unit",
    ["minute", "hour", "day", "week"].map((unit) => [unit, `${unit}s`]),
  ],
  ["hours_per_day", "Hours per day"],
  ...DATE_OPTIONS,
  ["project", "Project in an XER file"],
  [
    "progress",
    "Progress in a schedule",
    [
      ["remaining", "Plan the work that is left"],
      ["ignore", "Plan all the work"],
    ],
  ],
];

const STATION_FORMATS =
  "Excel workbook, CSV task list, MS Project XML, Primavera XER, JSON or PSPLIB";

/** @type {Option} */
const OPERATION = ["operation", "Operation, if the file names none"];
/** @type {Option} */
const SERIAL = ["serial", "Serial, if the file names none"];

/**
 * What each place takes. The service tells files apart by content, so no name is turned away.
 * @satisfies {Record<string, {noun: string, formats: string, settings: Option[], stores: boolean}>}
 */
const PLACES = {
  station: { noun: "station", formats: STATION_FORMATS, settings: SCHEDULE_OPTIONS, stores: true },
  change: {
    noun: "station",
    formats: `${STATION_FORMATS}. Limits can be added from Q-DAS (.dfq) or QIF (.qif)`,
    settings: [...SCHEDULE_OPTIONS, OPERATION],
    stores: true,
  },
  history: {
    noun: "history",
    formats: "CSV, TSV, Excel or JSON, or a measuring machine's Q-DAS (.dfq) or QIF (.qif)",
    settings: [OPERATION, SERIAL, ...DATE_OPTIONS],
    stores: true,
  },
  units: {
    noun: "units",
    formats: "CSV, Excel or JSON, with a column for the serial, and any of release, due and weight",
    settings: DATE_OPTIONS,
    stores: false,
  },
  progress: {
    noun: "progress",
    formats:
      "CSV or Excel, with the operation's id, and its status or its actual start and end. Serial, crew, remaining time and measurements may follow",
    settings: [SERIAL, ...DATE_OPTIONS],
    stores: false,
  },
};

/**
 * @param {keyof typeof PLACES} place
 * @param {(file: File, options: URLSearchParams) => Promise<Child>} upload Gives what to show.
 */
export function dropZone(place, upload) {
  const { noun, formats, settings, stores } = PLACES[place];
  const outcome = h("div", { class: "stack" });
  const input = h("input", { type: "file", class: "unseen" });
  const dryRun = checkbox(false);
  const controls = [...settings, ...TABLE_OPTIONS].map(([name, label, choices]) => ({
    name,
    label,
    control: choices ? select([["", ""], ...choices]) : h("input"),
  }));
  const options = h(
    "details",
    {},
    h("summary", {}, "Reading options"),
    h("p", { class: "hint" }, "Needed only when a fault or a warning names one."),
    h(
      "div",
      { class: "fields" },
      controls.map(({ label, control }) => field(label, control)),
    ),
    stores && ticked("Only check the file, and store nothing", dryRun),
  );

  /** @param {File} file */
  async function read(file) {
    const query = new URLSearchParams(dryRun.checked ? { dry_run: "true" } : {});
    for (const { name, control } of controls) {
      if (control.value.trim()) query.set(name, control.value.trim());
    }
    fill(outcome, loading(`Reading ${file.name}…`));
    try {
      fill(outcome, await upload(file, query));
    } catch (error) {
      const again = button("Read it again", () => read(file));
      const refused = stores ? "was not stored" : "was not taken";
      const title = error instanceof Problem && error.status >= 400 ? refused : "failed";
      fill(outcome, failure(error, `${file.name} ${title}`), h("div", {}, again));
    }
    outcome.scrollIntoView({ block: "nearest" });
  }

  /** @param {FileList | null | undefined} files */
  function take(files) {
    const [file, another] = files ?? [];
    if (another) fill(outcome, failure(new Error("Drop one file at a time."), "Nothing was read"));
    else if (file) void read(file);
    // Otherwise the same file, once mended, could not be chosen again.
    input.value = "";
  }

  const prompt = h("strong", {}, `Drop a ${noun} file here, or choose one`);
  const zone = h("label", { class: "drop-zone" }, input, prompt, h("small", {}, formats));
  input.addEventListener("change", () => take(input.files));
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    take(event.dataTransfer?.files);
  });
  return h("div", { class: "stack" }, zone, outcome, options);
}

/**
 * Says what came of a file.
 * @param {File} file
 * @param {URLSearchParams} options
 * @param {string} contents
 */
export function receipt(file, options, contents) {
  const verdict = options.has("dry_run") ? "can be read, and was not stored" : "was stored";
  const title = h("strong", {}, `${file.name} ${verdict}`);
  return h("div", { class: "notice success", role: "status" }, title, h("p", {}, contents));
}
