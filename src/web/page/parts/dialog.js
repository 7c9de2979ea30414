// A form in front of the view.

import { h } from "../dom.js";
import { button, form } from "./form.js";

/** @import { Child } from "../types" */

/**
 * It goes when it is closed, or with its view.
 * @param {string} title
 * @param {string} label Of its main button.
 * @param {(outcome: HTMLElement, close: () => void) => void | Promise<void>} submit
 * @param {Child[]} fields
 */
export function openDialog(title, label, submit, ...fields) {
  const close = () => dialog.close();
  const entry = form(label, async (outcome) => await submit(outcome, close), fields);
  entry.querySelector(".submit")?.append(button("Cancel", close));
  const attributes = { class: "card", "aria-label": title, onclose: () => dialog.remove() };
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", attributes, h("h2", {}, title), entry);
  document.querySelector("main")?.append(dialog);
  dialog.showModal();
}
