// Edits the weekly hours of a calendar.

import { h } from "../dom.js";
import { DAYS, dayName } from "./calendars.js";
import { openDialog } from "./dialog.js";
import { checkbox, field, ticked } from "./form.js";
import { rowList } from "./row-list.js";

/** @import { Api } from "../types" */

/**
 * @param {Api["CalendarDocument"][]} all A new one joins them.
 * @param {Api["CalendarDocument"] | undefined} calendar It is changed in place.
 * @param {() => void} done
 */
export function editShift(all, calendar, done) {
  const name = h("input", { required: true });
  const usual = [{ days: DAYS.slice(0, 5), from: "08:00", to: "16:00" }];
  const hours = rowList("Add hours", hoursRow, calendar ? calendar.shifts : usual);
  /** @type {Parameters<typeof openDialog>[2]} */
  function submit(_, close) {
    const [id, shifts] = [name.value.trim(), hours.read()];
    if (calendar) calendar.shifts = shifts;
    else if (all.some((each) => each.id === id)) throw new Error(`There is a shift ${id} already.`);
    else all.push({ id, shifts });
    close();
    done();
  }
  openDialog(
    calendar ? `Hours of ${calendar.id}` : "New shift",
    "Done",
    submit,
    !calendar && field("Name", name),
    hours.element,
    h("p", { class: "hint" }, "Hours that do not end after they begin run into the next day."),
  );
}

/** @param {Api["ShiftDocument"]} [shift] */
function hoursRow(shift) {
  const days = DAYS.map((day) => ({ day, box: checkbox(shift?.days.includes(day) ?? false) }));
  /** @param {string} [value] */
  const time = (value) =>
    h("input", { class: "time", required: true, placeholder: "hh:mm", value });
  const [from, to] = [time(shift?.from), time(shift?.to)];
  const boxes = days.map(({ day, box }) => ticked(dayName(day), box));
  return {
    fields: [h("div", { class: "days" }, boxes), field("From", from), field("To", to)],
    read: () => ({
      days: days.filter(({ box }) => box.checked).map(({ day }) => day),
      from: from.value.trim(),
      to: to.value.trim(),
    }),
  };
}
