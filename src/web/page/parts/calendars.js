// A station's working time: how work goes on, and its calendars.

import { h } from "../dom.js";
import { CONTINUITIES, NONE, counted, listed } from "../words.js";
import { card } from "./layout.js";
import { table } from "./table.js";

/** @import { Api } from "../types" */

/** @type {Api["Day"][]} */
export const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/** @type {Record<Api["Continuity"], string>} */
const ABOUT = {
  same_crew: "Work pauses over closed time, and is planned clear of absences and outages.",
  pause: "Work keeps its crew, and pauses over closed time, absences and outages.",
  hand_over: "Work may pass to other workers when its crew goes off shift or is absent.",
};

/** @param {Api["Project"]} station */
export function workingTime(station) {
  const { calendars = [], workers = [], operations } = station;
  const continuity = station.continuity ?? "same_crew";
  const others = operations.filter((each) => (each.continuity ?? continuity) !== continuity);
  const extra = workers.filter(({ overtime }) => overtime?.length).map((w) => w.name || w.id);
  return card(
    "Working time",
    "",
    h(
      "p",
      {},
      h("b", {}, `${CONTINUITIES[continuity]}. `),
      ABOUT[continuity],
      others.length > 0 && ` This differs for ${counted(others.length, "operation")}.`,
      extra.length > 0 && ` Overtime is stated for ${listed(extra)}.`,
      calendars.length === 0 && " There are no calendars, so no time is closed.",
    ),
    calendars.length > 0 &&
      table("Calendars", calendars, [
        { title: "Calendar", cell: ({ id }) => id },
        { title: "Hours", cell: hoursOf },
        { title: "Other dates", cell: otherDates },
        { title: "Used by", cell: ({ id }) => usersOf(station, id) },
      ]),
  );
}

/** @param {Api["CalendarDocument"]} calendar */
export function hoursOf({ shifts = [], rotation }) {
  if (!rotation) return shifts.map((s) => `${daysOf(s.days)} ${spanOf(s)}`).join("; ") || NONE;
  const turns = rotation.calendars.map((id) => id ?? "off").join(" → ");
  return `${turns}, in turns of ${counted(rotation.days, "day")} from ${rotation.start}`;
}

/** @param {Api["Day"]} day */
export function dayName(day) {
  return day.charAt(0).toUpperCase() + day.slice(1);
}

/** @param {Api["HoursDocument"]} hours */
function spanOf({ from, to }) {
  return from === "00:00" && to === from ? "all day" : `${from}–${to}`;
}

/**
 * Such as "Mon–Fri" or "Tue, Thu".
 * @param {Api["Day"][]} days
 */
function daysOf(days) {
  const worked = DAYS.filter((day) => days.includes(day));
  const isRun = DAYS.join().includes(worked.join()) && worked.length > 2;
  const names = worked.map(dayName);
  return isRun ? `${names[0]}–${names.at(-1)}` : names.join(", ");
}

/** @param {Api["CalendarDocument"]} calendar */
function otherDates({ exceptions = [], holidays = [] }) {
  const changed = exceptions.map(({ from, to, shifts = [] }) => {
    const dates = to && to !== from ? `${from} to ${to}` : from;
    return `${dates} ${shifts.map(spanOf).join(" and ") || "closed"}`;
  });
  return listed(holidays.length > 0 ? [counted(holidays.length, "holiday"), ...changed] : changed);
}

/**
 * @param {Api["Project"]} station
 * @param {string} id
 */
function usersOf({ calendar, calendars = [], workers = [], resources = [], operations }, id) {
  /** @param {string | {calendar?: string | null}} user */
  const isOnIt = (user) => typeof user !== "string" && user.calendar === id;
  const users = Object.entries({
    worker: workers.filter(isOnIt),
    resource: resources.filter(isOnIt),
    operation: operations.filter(isOnIt),
    link: operations.flatMap(({ predecessors = [] }) => predecessors.filter(isOnIt)),
    rotation: calendars.filter(({ rotation }) => rotation?.calendars.includes(id)),
  }).flatMap(([noun, all]) => (all.length > 0 ? [counted(all.length, noun)] : []));
  return (calendar === id ? ["The station", ...users] : users).join(", ") || NONE;
}
