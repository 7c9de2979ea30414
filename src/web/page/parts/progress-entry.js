// The controls in which one operation's progress is entered.

import { stageOf } from "../baseline.js";
import { fill, h } from "../dom.js";
import { CrewEntry } from "./crew-entry.js";
import { field, select } from "./form.js";
import { timeInput } from "./time-input.js";

/** @import { Api, Baseline, Operation } from "../types" */
/** @typedef {"" | "finished" | "running" | "paused" | "pins" | "unpinned"} State The list that it joins. */

/** @type {[string, string][]} */
const RESULTS = [
  ["", ""],
  ["0", "Pass"],
  ["1", "Fail"],
];

export class ProgressEntry {
  #baseline;
  #operation;
  #state;
  #start;
  #end;
  #remaining;
  /** @type {ReturnType<typeof timeInput> | undefined} */
  #rework;
  /** @type {CrewEntry | undefined} */
  #crew;
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  #values = new Map();
  /** @type {HTMLElement | undefined} */
  #more;
  #details = h("div", { class: "entry" });

  /**
   * @param {Baseline} baseline
   * @param {Operation} operation
   * @param {() => void} onchange
   */
  constructor(baseline, operation, onchange) {
    const { clock, plan } = baseline;
    const { id, planned } = operation;
    this.#baseline = baseline;
    this.#operation = operation;
    this.#start = timeInput(clock, "moment", `Start of ${id}`, planned.start);
    this.#end = timeInput(clock, "moment", `End of ${id}`, planned.end);
    this.#remaining = timeInput(clock, "length", `Work left of ${id}`);
    const isPinned = plan.shop_floor?.pins.some((pin) => pin.id === id);
    const known = stageOf(planned) ?? (isPinned && "pinned");
    /** @type {[State, string][]} */
    const states = [
      ["", known ? `Already ${known}` : "Not begun"],
      ["running", "Running"],
      ["paused", "Paused"],
      ["finished", "Finished"],
    ];
    if (!planned.status) states.push(["pins", "Pinned"]);
    if (planned.resume != null) states.push(["pins", "Pinned to resume"]);
    if (isPinned) states.push(["unpinned", "No longer pinned"]);
    const changed = () => {
      // Paused work began in the past, and its pin is of when it resumes.
      if (planned.resume != null)
        this.#start.write(this.state === "pins" ? planned.resume : planned.start);
      this.#showDetails();
      onchange();
    };
    this.#state = select(states, "", changed, { "aria-label": `State of ${id}` });
    this.element = h("div", { class: "entry" }, this.#state, this.#details);
  }

  get state() {
    return /** @type {State} */ (this.#state.value);
  }

  set state(state) {
    this.#state.value = state;
    this.#showDetails();
  }

  /** Whether all that was typed can be read, even while a filter hides it. */
  isValid() {
    return !this.element.querySelector(":invalid");
  }

  /**
   * @param {number} now
   * @returns {Api["FinishedOperation"] & Api["RunningOperation"] & Api["Pin"]}
   */
  read(now) {
    const { id, planned } = this.#operation;
    const { state } = this;
    if (state === "unpinned") return { id };
    const start = this.#start.read();
    if (state === "pins") return { id, start, crew: this.#crew?.first() };
    const end = state === "finished" ? this.#end.read() : undefined;
    // Times that were left as planned were not clocked, and must not be learnt from.
    const isAsPlanned = start === planned.start && end === planned.end && end <= now;
    const common = { id, start, ...this.#crew?.read(start ?? planned.start, end ?? now) };
    const typed = [...this.#values].filter(([, input]) => input.value !== "");
    const values = Object.fromEntries(typed.map(([name, input]) => [name, Number(input.value)]));
    return state === "finished"
      ? { ...common, values, end: isAsPlanned ? undefined : end, rework_time: this.#rework?.read() }
      : { ...common, values, remaining: this.#remaining.read() };
  }

  #showDetails() {
    const { state } = this;
    if (state === "" || state === "unpinned") return fill(this.#details);
    this.#more ??= this.#crewAndValues();
    this.#more.classList.toggle("crew-only", state === "pins");
    if (this.#crew) this.#crew.isPin = state === "pins";
    if (state === "finished" && this.#operation.stated.quality) {
      this.#rework ??= timeInput(this.#baseline.clock, "length", `Rework of ${this.#operation.id}`);
    }
    fill(
      this.#details,
      h("span", {}, state === "pins" ? "to " : "from ", this.#start.element),
      state === "finished" && h("span", {}, "to ", this.#end.element),
      state === "finished" &&
        this.#rework &&
        h("span", {}, "of that rework ", this.#rework.element),
      (state === "running" || state === "paused") &&
        h("span", {}, "work left ", this.#remaining.element),
      this.#more,
    );
  }

  /** Its fields are made when it is opened: a large station would otherwise have thousands. */
  #crewAndValues() {
    const { planned, stated } = this.#operation;
    const parts = (stated.quality?.parts ?? []).filter(({ kind }) => kind !== "category");
    const measured = [...(stated.quality?.characteristics ?? []), ...parts];
    const title = [
      "Crew",
      measured.length > 0 && h("span", { class: "value" }, " and measurements"),
    ];
    const hidden = planned.crew.length + measured.length === 0;
    const more = h("details", { hidden }, h("summary", {}, title));
    const build = () => {
      if (planned.crew.length > 0) this.#crew = new CrewEntry(this.#baseline, this.#operation);
      const values = measured.map(({ name, kind, unit }) => {
        const input =
          kind === "pass_fail" ? select(RESULTS) : h("input", { type: "number", step: "any" });
        this.#values.set(name, input);
        return h("div", { class: "value" }, field(unit ? `${name} (${unit})` : name, input));
      });
      more.append(
        h(
          "div",
          { class: "stack" },
          this.#crew?.element,
          values.length > 0 && h("div", { class: "fields" }, values),
        ),
      );
    };
    // The browser cannot point at a field that is folded away.
    more.addEventListener("invalid", () => (more.open = true), { capture: true });
    more.addEventListener("toggle", build, { once: true });
    return more;
  }
}
