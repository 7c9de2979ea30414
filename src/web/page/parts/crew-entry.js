// The controls in which an operation's crew is corrected, stint by stint if it can change hands.

import { continuityOf } from "../crews.js";
import { h } from "../dom.js";
import { button, field, select } from "./form.js";
import { timeInput } from "./time-input.js";

/** @import { Api, Baseline, Operation } from "../types" */
/**
 * @typedef {object} Turn
 * @property {() => number | undefined} from
 * @property {(next: number | undefined) => number | undefined} to Given the next stint's start.
 * @property {() => string[]} crew
 * @property {() => boolean} isChanged
 */

export class CrewEntry {
  #baseline;
  #operation;
  /** @type {Turn[]} */
  #turns = [];
  #isAnyRemoved = false;
  #rows = h("div", { class: "stack" });
  #later = h("fieldset", { class: "stack value", "aria-label": "Hand-overs" }, this.#rows);
  #adder = button("Add a hand-over", () => {
    const row = this.#row();
    this.#rows.append(row);
    row.querySelector("select")?.focus();
  });

  /**
   * @param {Baseline} baseline
   * @param {Operation} operation
   */
  constructor(baseline, operation) {
    this.#baseline = baseline;
    this.#operation = operation;
    const [first, ...later] = operation.stints.map((stint, index, all) =>
      this.#row(stint, all[index + 1]),
    );
    this.#rows.append(...later);
    this.#later.append(h("div", {}, this.#adder));
    const canPass = continuityOf(baseline, operation) === "hand_over";
    this.element = h("div", { class: "stack" }, first, canPass && this.#later);
  }

  /**
   * A pin names only who begins, so the other fields must not hold the form back.
   * @param {boolean} isPin
   */
  set isPin(isPin) {
    this.#later.disabled = isPin;
  }

  /** Who is to begin it, if that was changed. */
  first() {
    const [first] = this.#turns;
    return first?.isChanged() ? first.crew() : undefined;
  }

  /**
   * Nothing unless something was changed, as the service then passes the work on as planned.
   * @param {number} start
   * @param {number} until Its end, or now.
   * @returns {Pick<Api["RunningOperation"], "crew" | "stints">}
   */
  read(start, until) {
    if (!this.#isAnyRemoved && !this.#turns.some((turn) => turn.isChanged())) return {};
    if (!this.#isAnyRemoved && this.#turns.length === 1) return { crew: this.first() };
    const [first, ...later] = this.#turns;
    later.sort((a, b) => (a.from() ?? 0) - (b.from() ?? 0));
    const turns = first ? [first, ...later] : later;
    const stints = turns.flatMap((turn, index) => {
      const from = (index > 0 ? turn.from() : undefined) ?? start;
      const next = later[index]?.from();
      // A planned stint that lies outside the reported times did not take place.
      const isOutside = (next ?? Infinity) <= start || (index > 0 && from >= until);
      const to = turn.to(next);
      const isOver = to !== undefined && from < to && to < until;
      const stint = { from, to: isOver ? to : undefined, crew: turn.crew() };
      return isOutside && !turn.isChanged() ? [] : [stint];
    });
    return {
      stints: stints.map((stint, index) => (index > 0 ? stint : { ...stint, from: start })),
    };
  }

  /**
   * @param {Api["Stint"]} [planned]
   * @param {Api["Stint"]} [following]
   */
  #row(planned, following) {
    const { station, clock, workerName } = this.#baseline;
    /** @type {[string, string][]} */
    const workers = (station.workers ?? []).map(({ id }) => [id, workerName(id)]);
    const seats = (planned ?? this.#operation.planned).crew.map(({ worker, skill }) => {
      const usual = planned ? `As planned: ${workerName(worker)}` : "";
      const control = select([["", usual], ...workers], "", undefined, { required: !planned });
      return { worker, skill, control };
    });
    const from = timeInput(clock, "moment", "Taken over at", planned?.from);
    from.element.required = true;
    /** @type {Turn} */
    const turn = {
      from: from.read,
      // A planned wait before the next stint stands, as its crew may do other work meanwhile.
      to: (next) => (following && next === following.from ? planned?.to : undefined),
      crew: () => seats.map(({ worker, control }) => control.value || worker),
      isChanged: () => from.read() !== planned?.from || seats.some(({ control }) => control.value),
    };
    const remove = button("Remove", () => {
      this.#turns = this.#turns.filter((other) => other !== turn);
      this.#isAnyRemoved ||= Boolean(planned);
      row.remove();
      this.#adder.focus();
    });
    const fields = seats.map(({ skill, control }) => field(skill, control));
    const row =
      this.#turns.length === 0
        ? h("div", { class: "entry gap" }, fields)
        : h("div", { class: "entry gap" }, fields, field("Taken over at", from.element), remove);
    this.#turns.push(turn);
    return row;
  }
}
