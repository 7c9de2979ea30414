// Changes to a station, saved so that nobody's work is overwritten unseen.

import { Problem, get, request } from "./api.js";

/** @import { Api } from "./types" */
/** @typedef {{id: string} & Record<string, unknown>} Item */
/** @typedef {"workers" | "operations" | "resources" | "calendars"} List */
/** @typedef {Partial<Record<List, Item[]>>} Patch */
/** @typedef {{id: string, field: string, theirs: unknown, mine: unknown}} Conflict */

/** @type {List[]} */
const LISTS = ["workers", "operations", "resources", "calendars"];

/** Somebody else has changed what a patch changes. */
export class Clash extends Error {
  /**
   * @param {Api["Project"]} latest
   * @param {Conflict[]} conflicts
   */
  constructor(latest, conflicts) {
    super("Somebody else has changed this in the meantime.");
    this.latest = latest;
    this.conflicts = conflicts;
  }
}

/**
 * The items that differ, each with only the fields that do.
 * @param {{id: string}[]} before
 * @param {{id: string}[]} after
 * @returns {Item[]}
 */
export function differences(before, after) {
  const old = new Map(before.map((item) => [item.id, new Map(Object.entries(item))]));
  return after.flatMap((item) => {
    const known = old.get(item.id);
    const fields = Object.entries(item).filter(([key, value]) => !isSame(known?.get(key), value));
    const changed = Object.fromEntries(fields.map(([key, value]) => [key, value ?? null]));
    return fields.length > 0 ? [{ ...changed, id: item.id }] : [];
  });
}

/**
 * Adds the levels that a patch replaces, so that earlier history is still read at those.
 * @param {Api["Project"]} base
 * @param {Patch} patch
 * @returns {Patch}
 */
export function fromToday(base, patch) {
  const until = new Date().toLocaleDateString("sv", { timeZone: base.time_zone ?? undefined });
  const workers = patch.workers?.map((item) => {
    const { skills = {}, earlier_levels = [] } = base.workers?.find((w) => w.id === item.id) ?? {};
    const now = new Map(Object.entries(item.skills ?? skills));
    const ended = Object.entries(skills)
      .filter(([skill, level]) => level > 0 && now.get(skill) !== level)
      .filter(([skill]) => !earlier_levels.some((old) => old.skill === skill && old.until >= until))
      .map(([skill, level]) => ({ skill, level, until }));
    return ended.length > 0 ? { ...item, earlier_levels: [...earlier_levels, ...ended] } : item;
  });
  return { ...patch, workers };
}

/**
 * Saves a patch that was made from `base`. It goes on top of later changes to other things.
 * @param {Api["Project"]} base
 * @param {Patch} patch
 * @returns {Promise<Api["ImportedProject"]>}
 */
export async function savePatch(base, patch) {
  const path = `/v1/projects/${base.id}`;
  try {
    return await (await request("PATCH", path, { body: patch, revision: base.revision })).json();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    error.faults.forEach((fault) => rename(fault, patch));
    if (error.status !== 412) throw error;
  }
  /** @type {Api["Project"]} */
  const latest = await get(path);
  const found = conflicts(base, latest, patch);
  if (found.length > 0) throw new Clash(latest, found);
  return savePatch(latest, patch);
}

/**
 * @param {Api["Project"]} base
 * @param {Api["Project"]} latest
 * @param {Patch} patch
 * @returns {Conflict[]}
 */
function conflicts(base, latest, patch) {
  // Times in the patch would mean something else.
  const ofClock = /** @type {const} */ (["start", "time_unit"])
    .filter((field) => base[field] !== latest[field])
    .map((field) => ({ id: "The station", field, theirs: latest[field], mine: base[field] }));
  const ofItems = LISTS.flatMap((list) =>
    (patch[list] ?? []).flatMap(({ id, ...fields }) => {
      const [old, now] = [base, latest].map((station) => {
        const item = station[list]?.find((each) => each.id === id);
        return item && new Map(Object.entries(item));
      });
      if (old && !now) return [{ id, field: "all of it", theirs: "removed", mine: "changed" }];
      return Object.entries(fields)
        .map(([field, mine]) => ({ id, field, theirs: now?.get(field), mine }))
        .filter(
          ({ field, theirs, mine }) => !isSame(theirs, old?.get(field)) && !isSame(theirs, mine),
        );
    }),
  );
  return [...ofClock, ...ofItems];
}

/** Absent, null and empty are one thing, and the order of keys is none.
 * @param {unknown} one
 * @param {unknown} other
 */
function isSame(one, other) {
  /** @type {(key: string, value: unknown) => unknown} */
  const plain = (_, value) => {
    if (value == null || typeof value !== "object") return value ?? undefined;
    if (Object.keys(value).length === 0) return undefined;
    const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
    return Array.isArray(value) ? value : Object.fromEntries(entries);
  };
  return JSON.stringify(one, plain) === JSON.stringify(other, plain);
}

/**
 * The reader never saw the patch, so "/workers/0/skills" becomes "W3, skills". A fault of an item that
 * was not sent has a place of its own in the station, and names the item in its text.
 * @param {Api["Fault"]} fault
 * @param {Patch} patch
 */
function rename(fault, patch) {
  const [, name, index, field] = fault.pointer?.split("/") ?? [];
  const list = LISTS.find((each) => each === name);
  const item = list && patch[list]?.[Number(index)];
  fault.pointer = item && field && field in item ? `${item.id}, ${field}` : undefined;
}
