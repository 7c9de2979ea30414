// Fields for a moment or a length in a station's time.

import { h } from "../dom.js";

/** @import { Clock } from "../clock.js" */

/**
 * Checks itself as it is typed in, so that a form with a time that cannot be read is not sent.
 * @param {Clock} clock
 * @param {"moment" | "length" | "lag"} kind A length cannot be negative.
 * @param {string} label
 * @param {number} [value]
 */
export function timeInput(clock, kind, label, value) {
  const isMoment = kind === "moment";
  const type = isMoment && clock.dated ? "datetime-local" : "text";
  const element = h("input", { type, class: "time", placeholder: "h:mm", "aria-label": label });
  const wanted = clock.minutes > 1 ? "a whole hour, such as 6:00" : "hours and minutes, as in 6:30";

  /** Nothing when it is empty. */
  function read() {
    const text = element.value.trim();
    const size = kind === "length" || type !== "text" ? text : text.replace(/^[-−]/, "");
    const read = isMoment ? clock.readMoment(size) : clock.read(size);
    const time = read && size !== text ? -read : read;
    element.setCustomValidity(text && time === undefined ? `Give ${wanted}.` : "");
    return time;
  }

  /** @param {number} time */
  function write(time) {
    element.value = isMoment ? clock.writeMoment(time) : clock.write(time);
    read();
  }
  if (value !== undefined) write(value);
  element.addEventListener("input", read);
  return { element, read, write };
}
