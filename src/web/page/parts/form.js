// Fields, buttons and forms.

import { fill, h } from "../dom.js";
import { failure } from "./states.js";

/** @import { Attributes } from "../dom.js" */
/** @import { Child } from "../types" */

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  const labelled = h("label", {}, h("span", {}, label), control);
  return h("div", { class: "field" }, labelled, hint && h("small", {}, hint));
}

/**
 * @param {string} label
 * @param {HTMLInputElement} box
 */
export function ticked(label, box) {
  return h("label", { class: "ticked" }, box, label);
}

/**
 * @param {boolean} checked
 * @param {() => void} [onchange]
 */
export function checkbox(checked, onchange) {
  return h("input", { type: "checkbox", checked, onchange });
}

/**
 * @param {number} value
 * @param {Attributes} limits
 */
export function numberInput(value, limits) {
  return h("input", { type: "number", required: true, value, ...limits });
}

/**
 * @param {[value: string, label: string][]} choices
 * @param {string | null} [chosen]
 * @param {(value: string) => void} [onchange]
 * @param {Attributes} [attributes]
 */
export function select(choices, chosen, onchange, attributes) {
  const options = choices.map(([value, label]) =>
    h("option", { value, selected: value === chosen }, label),
  );
  const control = h("select", attributes, options);
  control.addEventListener("change", () => onchange?.(control.value));
  return control;
}

/**
 * Radio buttons that look like one switch.
 * @template {string} Value
 * @param {string} name
 * @param {[value: Value, label: string][]} choices
 * @param {Value} chosen
 * @param {(value: Value) => void} choose
 */
export function segments(name, choices, chosen, choose) {
  const buttons = choices.map(([value, label]) => {
    const [checked, onchange] = [value === chosen, () => choose(value)];
    return h("label", {}, h("input", { type: "radio", name, checked, onchange }), label);
  });
  return h("div", { class: "segments", role: "radiogroup", "aria-label": name }, buttons);
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {Attributes} [attributes]
 */
export function button(label, onclick, attributes) {
  return h("button", { type: "button", class: "button", onclick, ...attributes }, label);
}

/**
 * A button that asks something of the service, and shows in `outcome` why it was refused.
 * @param {string} label
 * @param {Element} outcome
 * @param {() => Promise<unknown>} act
 */
export function action(label, outcome, act) {
  const control = button(label, () => attempt(control, outcome, act));
  return control;
}

/**
 * @param {string} label
 * @param {string} href
 */
export function linkButton(label, href) {
  return h("a", { class: "button primary", href }, label);
}

/**
 * A form with one main button. What `submit` throws is shown under it.
 * @param {string} label
 * @param {(outcome: HTMLElement) => Promise<unknown>} submit
 * @param {Child[]} fields
 */
export function form(label, submit, ...fields) {
  const outcome = h("div", { class: "stack" });
  const control = h("button", { class: "button primary" }, label);
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    return attempt(control, outcome, () => submit(outcome));
  };
  return h(
    "form",
    { class: "stack", onsubmit },
    fields,
    h("div", { class: "submit" }, control),
    outcome,
  );
}

/**
 * A second press is ignored until the first is done. `disabled` would lose the keyboard's place.
 * @param {HTMLElement} control
 * @param {Element} outcome
 * @param {() => Promise<unknown>} act
 */
async function attempt(control, outcome, act) {
  if (control.ariaDisabled) return;
  control.ariaDisabled = "true";
  fill(outcome);
  try {
    await act();
  } catch (error) {
    fill(outcome, failure(error));
    outcome.scrollIntoView({ block: "nearest" });
  }
  control.ariaDisabled = null;
}
