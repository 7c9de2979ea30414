// Joins the characteristics of a result with what the station says of them.

import { titled } from "../words.js";

/** @import { Api, Output } from "../types" */

/**
 * @template {{name: string}} Characteristic
 * @param {{id: string, characteristics: Characteristic[]}[]} operations
 * @param {Api["Project"]} station
 * @returns {Output<Characteristic>[]}
 */
export function outputsOf(operations, station) {
  const documents = new Map(station.operations.map((operation) => [operation.id, operation]));
  return operations.flatMap(({ id, characteristics }) => {
    const stated = documents.get(id) ?? { id, quality: null };
    return characteristics.map((each) => {
      const own = stated.quality?.characteristics.find(({ name }) => name === each.name);
      const label = own?.unit ? `${each.name} (${own.unit})` : each.name;
      const pass_fail = own?.kind === "pass_fail";
      return { pass_fail, ...each, operation: id, title: titled(stated), label };
    });
  });
}
