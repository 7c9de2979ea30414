// The aircraft of a line, typed in or read from a table.

import { send } from "../api.js";
import { fill, h } from "../dom.js";
import { counted } from "../words.js";
import { button, field } from "./form.js";
import { warnings } from "./states.js";
import { timeInput } from "./time-input.js";
import { dropZone } from "./upload.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api } from "../types" */

/**
 * @param {string} project
 * @param {Clock} clock
 * @param {() => void} [onchange] Called when aircraft are added or removed.
 */
export function unitsEntry(project, clock, onchange) {
  /** @type {Map<HTMLElement, () => Api["UnitDocument"]>} */
  const readers = new Map();
  const rows = h("div", { class: "stack" });
  const read = () => [...readers.values()].map((reader) => reader());

  function show() {
    fill(rows, [...readers.keys()]);
    onchange?.();
  }

  /** @param {Api["UnitDocument"]} unit */
  function add(unit) {
    /** @type {(label: string, point?: Api["TimePoint"] | null) => ReturnType<typeof timeInput>} */
    const time = (label, point) =>
      timeInput(clock, "moment", label, point == null ? undefined : clock.elapsed(point));
    const serial = h("input", { required: true, value: unit.serial });
    const [release, due] = [time("Release", unit.release), time("Due", unit.due)];
    const weight = h("input", { type: "number", step: "any", placeholder: 1, value: unit.weight });
    const remove = button("Remove", () => {
      readers.delete(row);
      show();
      adder.focus();
    });
    const times = [field("Release", release.element), field("Due", due.element)];
    const fields = [field("Serial", serial), times, field("Weight", weight)];
    const row = h("div", { class: "entry gap" }, fields, remove);
    readers.set(row, () => ({
      serial: serial.value.trim(),
      release: release.read(),
      due: due.read(),
      weight: weight.value ? weight.valueAsNumber : undefined,
      parts: unit.parts,
    }));
    return serial;
  }

  const adder = button("Add an aircraft", () => {
    const serial = add({ serial: "" });
    show();
    serial.focus();
  });
  const zone = dropZone("units", async (file, options) => {
    /** @type {Api["UnitList"]} */
    const listed = await send("POST", `/v1/projects/${project}/units?${options}`, file);
    const serials = new Set(listed.units.map(({ serial }) => serial));
    for (const [row, reader] of readers) if (serials.has(reader().serial)) readers.delete(row);
    listed.units.forEach(add);
    show();
    const receipt = `${file.name} has ${counted(listed.units.length, "unit")}, now listed above.`;
    return [
      h("p", { class: "notice success", role: "status" }, receipt),
      warnings(listed.warnings, true),
    ];
  });
  const table = h("details", {}, h("summary", {}, "Read them from a table"), zone);
  return { element: [rows, h("div", {}, adder), table], read };
}
