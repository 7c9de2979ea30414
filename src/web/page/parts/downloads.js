// Buttons that save a plan as a file.

import { download } from "../api.js";
import { h } from "../dom.js";
import { action } from "./form.js";

/** @import { Baseline } from "../types" */

const FORMATS = { xlsx: "Excel", csv: "CSV", xml: "MS Project" };

/**
 * @param {Baseline} baseline
 * @param {Element} refusal
 * @param {string} [serial] Only this aircraft of a line.
 */
export function downloads({ plan, station }, refusal, serial) {
  const buttons = Object.entries(FORMATS).map(([format, label]) => {
    const name = [station.name, serial, `plan ${plan.version}.${format}`].filter(Boolean).join(" ");
    const query = new URLSearchParams(serial ? { format, serial } : { format });
    return action(label, refusal, () => download(`/v1/plans/${plan.id}/export?${query}`, name));
  });
  return [h("span", { class: "hint" }, "Download"), buttons];
}
