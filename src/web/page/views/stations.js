// Every station, and the place to add one.

import { address, go } from "../address.js";
import { download, list, send } from "../api.js";
import { h } from "../dom.js";
import { action, linkButton } from "../parts/form.js";
import { card, heading } from "../parts/layout.js";
import { warnings } from "../parts/states.js";
import { column, table } from "../parts/table.js";
import { dropZone, receipt } from "../parts/upload.js";
import { contentsOf, count, stored } from "../words.js";

/** @import { Api, Visit } from "../types" */

/** What the service calls a station whose file holds no name. */
const UNNAMED = "Imported station";

/** @param {Visit} visit */
export async function stationsView({ signal }) {
  /** @type {Api["ProjectSummary"][]} */
  const stations = await list("/v1/projects", signal);

  /** @type {Parameters<typeof dropZone>[1]} */
  async function create(file, options) {
    /** @type {Api["ImportedProject"]} */
    let made = await send(
      "POST",
      `/v1/projects?${new URLSearchParams({ ...Object.fromEntries(options), dry_run: "true" })}`,
      file,
    );
    // The service is not told the file's name, which is the best one for a station that has none.
    if (made.name === UNNAMED) options.set("name", file.name.replace(/(?<=.)\.\w+$/, ""));
    const isStored = !options.has("dry_run");
    if (isStored) made = await send("POST", `/v1/projects?${options}`, file);
    const next = address(made.id, "data");
    // Warnings say what was not carried over, so they must be seen before moving on.
    if (isStored && made.warnings.length === 0 && !signal.aborted) go(next);
    return [
      receipt(file, options, `${made.name}: ${contentsOf(made)}.`),
      warnings(made.warnings, true),
      isStored && h("div", {}, linkButton("Open the station", next)),
    ];
  }

  const refusal = h("div", { class: "stack" });
  const template = () => download("/v1/template", "station template.xlsx");
  const lead = "A station is planned again for each aircraft, and learns from those before.";
  const listing = table("Stations", stations, [
    { title: "Station", cell: ({ id, name }) => h("a", { href: address(id, "schedule") }, name) },
    column("Operations", "operation_count", count),
    column("Workers", "worker_count", count),
    { title: "Changed", rank: (s) => Date.parse(s.updated_at), cell: (s) => stored(s.updated_at) },
  ]);
  return [
    heading("Stations", lead, action("Download the Excel template", refusal, template)),
    refusal,
    stations.length > 0 && h("div", { class: "card" }, listing),
    card(
      stations.length > 0 ? "Add a station" : "Add your first station",
      "Its operations, their links, and the workers and resources that they need.",
      dropZone("station", create),
    ),
  ];
}
