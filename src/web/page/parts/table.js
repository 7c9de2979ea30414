// A table that can be sorted, and that shows a long list in portions.

import { fill, h } from "../dom.js";
import { count, percent } from "../words.js";

/** @import { Child } from "../types" */
/**
 * @template Item
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: Item) => Child} cell
 * @property {boolean} [numeric] Aligns it to the right.
 * @property {(item: Item) => number} [rank] Makes it sortable, and numeric.
 */

/**
 * @template Item
 * @param {string} label
 * @param {Item[]} items
 * @param {(Column<Item> | false)[]} wanted
 * @param {number} portion
 */
export function table(label, items, wanted, portion = 50) {
  const columns = wanted.filter((each) => each !== false);
  const body = h("tbody");
  const more = h("button", { type: "button", class: "more", onclick: showMore });
  let sorted = items;

  /** @param {Column<Item>} of */
  const alignment = (of) => (of.numeric || of.rank ? "numeric" : null);

  /** @param {Item} item */
  function row(item) {
    const cells = columns.map((each) => h("td", { class: alignment(each) }, each.cell(item)));
    return h("tr", {}, cells);
  }

  function showMore() {
    const shown = body.rows.length;
    // The first portion is for a glance. Whoever asks for more wants to read on.
    const end = shown === 0 ? portion : shown + 200;
    for (const item of sorted.slice(shown, end)) body.append(row(item));
    more.hidden = end >= sorted.length;
    fill(more, `Show more (${count(body.rows.length)} of ${count(sorted.length)})`);
  }

  const heads = columns.map((each) => {
    const { title, rank } = each;
    const head = h("th", { scope: "col", class: alignment(each) }, title);
    if (!rank) return head;
    const sort = () => {
      const sign = head.ariaSort === "descending" ? 1 : -1;
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      sorted = items.toSorted((a, b) => sign * (rank(a) - rank(b)));
      fill(body);
      showMore();
    };
    fill(head, h("button", { type: "button", onclick: sort }, title));
    return head;
  });
  showMore();
  const whole = h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, heads)), body);
  return h("div", { class: "table", tabindex: 0 }, whole, more);
}

/**
 * A sortable column of one of the items' numbers.
 * @template {string} Key
 * @param {string} title
 * @param {Key} key
 * @param {(value: number) => Child} write
 * @returns {Column<Record<Key, number>>}
 */
export function column(title, key, write) {
  return { title, rank: (item) => item[key], cell: (item) => write(item[key]) };
}

/**
 * @template {string} Key
 * @param {string} title
 * @param {Key} key
 */
export function shareColumn(title, key) {
  return column(title, key, (share) => gauge(share, percent(share)));
}

/**
 * A share as a figure beside a small bar.
 * @param {number} share
 * @param {string} text
 */
export function gauge(share, text) {
  const bar = h("span");
  bar.style.width = `${Math.min(Math.max(share, 0), 1) * 100}%`;
  return h("span", { class: "gauge" }, text, h("span", {}, bar));
}
