// A station's time: units since its start, shown as hours or, given a start, on its own wall clock.

import { count } from "./words.js";

/** @import { Api } from "./types" */

export const MINUTE = 60_000;

// A wall time is held as the moment at which a clock in UTC would show the same.
const DAY = new Intl.DateTimeFormat("en-GB", {
  timeZone: "UTC",
  weekday: "short",
  day: "numeric",
  month: "short",
});

const DATE = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", dateStyle: "medium" });

export class Clock {
  #start;
  #offsetAt;

  /** @param {Pick<Api["Project"], "time_unit" | "start" | "time_zone">} station */
  constructor({ time_unit, start, time_zone }) {
    /** The minutes in a unit. */
    this.minutes = time_unit === "hour" ? 60 : 1;
    this.dated = Boolean(start);
    this.#start = start ? Date.parse(start) : 0;
    const fixed = offsetOf(start ?? "");
    this.#offsetAt = time_zone ? offsetsIn(time_zone) : () => fixed;
    this.zone = time_zone ?? `UTC${start?.match(/[+-]\d\d:\d\d$/)?.[0] ?? ""}`;
  }

  /**
   * Such as "21 h 05 min". Days are avoided: one could be 8 hours or 24.
   * @param {number} units
   */
  length(units) {
    const total = Math.round(Math.abs(units) * this.minutes);
    const [hours, minutes] = [Math.floor(total / 60), total % 60];
    const sign = units < 0 && total > 0 ? "−" : "";
    if (hours === 0) return `${sign}${minutes} min`;
    return `${sign}${count(hours)} h${minutes > 0 ? ` ${twoDigits(minutes)} min` : ""}`;
  }

  /**
   * A length with its sign.
   * @param {number} units
   */
  change(units) {
    const rounded = Math.round(Math.abs(units) * this.minutes);
    return rounded === 0 ? "same" : `${units > 0 ? "+" : ""}${this.length(units)}`;
  }

  /** @param {number} time */
  moment(time) {
    return this.dated ? `${this.day(time)} ${this.hour(time)}` : this.length(time);
  }

  /**
   * With its year, if that is not the year of the start.
   * @param {number} time
   */
  day(time) {
    const year = this.year(time);
    const suffix = year === this.year(0) ? "" : ` ’${twoDigits(year % 100)}`;
    return DAY.format(this.wall(time)).replace(",", "") + suffix;
  }

  /**
   * The station's date at a moment of its history.
   * @param {string} timestamp
   */
  date(timestamp) {
    const moment = Date.parse(timestamp);
    return DATE.format(moment + this.#offsetAt(moment));
  }

  /** @param {number} time */
  year(time) {
    return new Date(this.wall(time)).getUTCFullYear();
  }

  /** @param {number} time */
  hour(time) {
    return new Date(this.wall(time)).toISOString().slice(-13, -8);
  }

  /** @param {number} units */
  hours(units) {
    return (units * this.minutes) / 60;
  }

  /** @param {number} time */
  wall(time) {
    const moment = this.#start + Math.round(time * this.minutes) * MINUTE;
    return moment + this.#offsetAt(moment);
  }

  /** @param {number} wall */
  fromWall(wall) {
    const moment = wall - this.#offsetAt(wall - this.#offsetAt(wall));
    return (moment - this.#start) / MINUTE / this.minutes;
  }

  /** @param {Api["TimePoint"]} point */
  elapsed(point) {
    if (typeof point === "number") return point;
    return (Date.parse(point) - this.#start) / MINUTE / this.minutes;
  }

  /**
   * A moment as a field holds it.
   * @param {number} time
   */
  writeMoment(time) {
    return this.dated ? new Date(this.wall(time)).toISOString().slice(0, 16) : this.write(time);
  }

  /** @param {string} text */
  readMoment(text) {
    if (!this.dated) return this.read(text);
    const wall = Date.parse(`${text}Z`);
    if (Number.isNaN(wall)) return undefined;
    // The clocks skip an hour in spring, and a start may have seconds that a field lacks.
    const time = Math.ceil(this.fromWall(wall) * this.minutes) / this.minutes;
    return Number.isInteger(time) && this.writeMoment(time) === text ? time : undefined;
  }

  /**
   * A length as a field holds it: hours and minutes, such as "6:30".
   * @param {number} units
   */
  write(units) {
    const total = Math.abs(units) * this.minutes;
    return `${units < 0 ? "-" : ""}${Math.floor(total / 60)}:${twoDigits(total % 60)}`;
  }

  /**
   * Reads "6:30", "6 h 30 min", "6.5 h" or "390 min". A bare number could be hours or minutes,
   * so it is not read, and neither is a part of a unit.
   * @param {string} text
   */
  read(text) {
    const tight = text.replace(/\s/g, "").replace(",", ".").toLowerCase();
    if (tight === "0") return 0;
    const [, hours, minutes] =
      tight.match(/^(\d+):([0-5]\d)$/) ??
      tight.match(/^(\d+(?:\.\d+)?)h(?:(\d+)(?:m|min)?)?$/) ??
      tight.match(/^()(\d+)(?:m|min)$/) ??
      [];
    if (hours === undefined) return undefined;
    const units = (Number(hours) * 60 + Number(minutes ?? 0)) / this.minutes;
    return Math.abs(units - Math.round(units)) < 1e-6 ? Math.round(units) : undefined;
  }
}

/** @param {number} value */
function twoDigits(value) {
  return String(value).padStart(2, "0");
}

/** @param {string} text It ends with an offset such as "+01:00", or else means UTC. */
function offsetOf(text) {
  const [, sign = "+", hours = 0, minutes = 0] = text.match(/([+-])(\d\d):(\d\d)$/) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

/**
 * @param {string} timeZone
 * @returns {(moment: number) => number}
 */
function offsetsIn(timeZone) {
  const format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  return (moment) => offsetOf(format.format(moment));
}
