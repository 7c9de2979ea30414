// What is shown while there is nothing to show, and when something is wrong.

import { Problem } from "../api.js";
import { fill, h } from "../dom.js";
import { counted, sentence } from "../words.js";
import { table } from "./table.js";

/** @import { Api, Child } from "../types" */

export function loading(text = "Loading…") {
  return h("p", { class: "loading", role: "status" }, text);
}

/**
 * @param {"h1" | "h2" | "h3"} level
 * @param {string} title
 * @param {string} advice
 * @param {Child[]} actions
 */
export function empty(level, title, advice, ...actions) {
  const parts = [h(level, {}, title), h("p", {}, advice), h("div", { class: "actions" }, actions)];
  return h("div", { class: "empty" }, parts);
}

/**
 * Holds the place of something that is still on its way.
 * @param {Promise<Child>} content
 * @param {string} [text]
 */
export function awaited(content, text) {
  const holder = h("div", { class: "stack" }, loading(text));
  void content.catch((error) => failure(error)).then((shown) => fill(holder, shown));
  return holder;
}

/**
 * An error, with each of its faults and where it is.
 * @param {unknown} error
 * @param {string} [title]
 */
export function failure(error, title = "That did not work") {
  const { status, faults } = error instanceof Problem ? error : { status: 0, faults: [] };
  const placed = faults.length > 1 || faults.some(placeOf);
  const message = sentence(error instanceof Error ? error.message : String(error));
  return h(
    "div",
    { class: "notice failure", role: "alert" },
    h("strong", {}, placed ? `${title}: ${counted(faults.length, "fault")}` : title),
    placed
      ? table("Faults", faults, [
          { title: "Where", cell: placeOf },
          { title: "What is wrong", cell: (fault) => fault.detail },
        ])
      : h("p", {}, message),
    (status === 401 || status === 403) && h("a", { href: "#/key" }, "Enter another key"),
  );
}

/**
 * @param {string[]} messages
 * @param {boolean} open
 */
export function warnings(messages, open = false) {
  const [first] = messages;
  if (first === undefined) return null;
  if (messages.length === 1) return h("p", { class: "notice warning" }, sentence(first));
  const items = messages.map((message) => h("li", {}, message));
  return h(
    "details",
    { class: "notice warning", open },
    h("summary", {}, counted(messages.length, "warning")),
    h("ul", { tabindex: 0 }, items),
  );
}

/** @param {Api["Fault"]} fault */
function placeOf({ sheet, row, column, pointer }) {
  const parts = [sheet && `sheet ${sheet}`, row && `row ${row}`, column && `column ${column}`];
  return parts.filter(Boolean).join(", ") || (pointer ?? "");
}
