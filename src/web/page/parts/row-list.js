// A list of rows of fields, to which the reader adds and from which they remove.

import { h } from "../dom.js";
import { button, field } from "./form.js";
import { timeInput } from "./time-input.js";

/** @import { Clock } from "../clock.js" */
/** @import { Api, Child } from "../types" */

/**
 * @template Value
 * @param {string} prompt Of the button that adds a row.
 * @param {(value?: Value) => {fields: Child, read: () => Value}} makeRow
 * @param {Value[]} values
 */
export function rowList(prompt, makeRow, values = []) {
  /** @type {Set<() => Value>} */
  const readers = new Set();
  const rows = h("div", { class: "stack" });

  /** @param {Value} [value] */
  function add(value) {
    const { fields, read } = makeRow(value);
    const remove = button("Remove", () => {
      readers.delete(read);
      row.remove();
      adder.focus();
    });
    const row = h("div", { class: "entry gap" }, fields, remove);
    readers.add(read);
    rows.append(row);
    return row;
  }
  const adder = button(prompt, () => {
    const first = add().querySelector("input, select");
    if (first instanceof HTMLElement) first.focus();
  });
  values.forEach((value) => add(value));
  return { element: [rows, h("div", {}, adder)], read: () => [...readers].map((read) => read()) };
}

/**
 * The two ends of an absence, overtime or an outage. One that is left alone stays as it was written.
 * @param {Clock} clock
 * @param {Api["AbsenceDocument"]} [span]
 */
export function spanRow(clock, span) {
  /** @type {(label: string, point?: Api["TimePoint"]) => [Child, () => Api["TimePoint"]]} */
  const end = (label, point) => {
    const input = timeInput(clock, "moment", label, point == null ? point : clock.elapsed(point));
    const first = input.element.value;
    input.element.required = true;
    const read = () => (input.element.value === first ? point : undefined) ?? input.read() ?? 0;
    return [field(label, input.element), read];
  };
  const [[fromField, from], [toField, to]] = [end("From", span?.from), end("To", span?.to)];
  return { fields: [fromField, toField], read: () => ({ from: from(), to: to() }) };
}
