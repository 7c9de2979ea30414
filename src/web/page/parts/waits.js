// Why an operation starts when it does, in words.

import { h } from "../dom.js";
import { button } from "./form.js";

/** @import { Api, Baseline, Child, Operation } from "../types" */

/**
 * @param {Baseline} baseline
 * @param {Operation} operation
 * @param {(id: string) => void} select
 */
export function whyThen(baseline, { planned, stated }, select) {
  const { clock, station, plan, workerName } = baseline;
  const waits = planned.waits ?? [];
  if (waits.length === 0) {
    return !planned.status && planned.start === 0 ? [h("p", {}, "Nothing holds it up.")] : [];
  }
  return waits.map(({ kind, id, operation, until }, index) => {
    const other = operation && button(operation, () => select(operation), { class: "text" });
    const thing = station.resources?.find((each) => each.id === id)?.name || id;
    const [worker, then] = [workerName(id ?? ""), clock.moment(until)];
    const free = clock.length(until - (waits[index - 1]?.until ?? 0));
    const opening = index === 0 ? "It waits" : "Then it waits";
    const hours = stated.uninterrupted
      ? "a stretch of working time that it fits in"
      : "working time";
    const purpose = plan.plan_id ? ", or to keep its earlier start" : "";
    /** @type {Record<Api["WaitKind"], Child>} */
    const words = {
      link: ["Its link from ", other, ` holds it until ${then}.`],
      worker: [`${worker} is on `, other, ` until ${then}.`],
      absence: `${worker} is absent until ${then}.`,
      resource: [`${thing} is taken, last by `, other, `, until ${then}.`],
      outage: `${thing} is out until ${then}.`,
      release:
        until === plan.shop_floor?.now
          ? `It was ready at the last replan, ${then}.`
          : `It is not released before ${then}.`,
      pin: "It is pinned there.",
      shift: `${opening} for ${hours}, until ${then}.`,
      window: `${opening} ${free}, so that a window after it holds.`,
      buffer: `${opening} ${free} as a buffer against overruns${purpose}.`,
    };
    return h("p", {}, words[kind]);
  });
}
