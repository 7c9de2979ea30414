// The switch between the two kinds of comparison.

import { address } from "../address.js";
import { h } from "../dom.js";

/** @import { StationVisit } from "../types" */

/**
 * @param {StationVisit} visit
 * @param {"compare" | "methods"} current
 */
export function comparisonKinds({ project, query }, current) {
  const links = Object.entries({ compare: "Two plans", methods: "Methods" }).map(
    ([view, label]) => {
      const href = address(project.id, view, { plan: query.get("plan") });
      return h("a", { href, "aria-current": view === current && "true" }, label);
    },
  );
  return h("nav", { class: "segments", "aria-label": "What to compare" }, links);
}
