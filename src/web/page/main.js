// Shows the view that the address names.

import { address, currentAddress, go, remember } from "./address.js";
import { Problem, get, list, newest } from "./api.js";
import { loadBaseline } from "./baseline.js";
import { fill, h } from "./dom.js";
import { hideNavigation, showNavigation } from "./navigation.js";
import { button, linkButton } from "./parts/form.js";
import { empty, loading } from "./parts/states.js";
import { adviceView } from "./views/advice.js";
import { compareView } from "./views/compare.js";
import { dataView } from "./views/data.js";
import { keyView } from "./views/key.js";
import { methodsView } from "./views/methods.js";
import { plansView } from "./views/plans.js";
import { progressView } from "./views/progress.js";
import { qualityView } from "./views/quality.js";
import { riskView } from "./views/risk.js";
import { scheduleView } from "./views/schedule.js";
import { stationsView } from "./views/stations.js";
import { teamView } from "./views/team.js";
import { unplannedView } from "./views/unplanned.js";
import { workView } from "./views/work.js";
import { sentence } from "./words.js";

/** @import { Api, Child, PlanVisit, StationVisit } from "./types" */
/** @typedef {(visit: StationVisit) => Promise<Child>} View */

/** @type {Map<string, View>} */
const VIEWS = new Map([
  ["schedule", ofPlan(scheduleView)],
  ["risk", ofPlan(riskView)],
  ["progress", ofPlan(progressView)],
  ["compare", ofPlan(compareView)],
  ["work", ofPlan(workView)],
  ["team", teamView],
  ["advice", ofPlan(adviceView)],
  ["quality", qualityView],
  ["methods", methodsView],
  ["data", dataView],
  ["plans", plansView],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const stationName = /** @type {HTMLElement} */ (document.querySelector("#station-name"));
let visit = new AbortController();

/** @param {Event} [navigation] */
async function show(navigation) {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  // A picker that reloads its view, as that of the plan does, keeps the keyboard.
  const picker = main.querySelector("select:focus")?.ariaLabel;
  fill(main, loading());
  const content = await route(signal).catch(refusal);
  if (signal.aborted) return;
  fill(main, content);
  const titles = [main.querySelector("h1")?.textContent, stationName.textContent, "firstpass"];
  document.title = titles.filter(Boolean).join(" · ");
  const again = [...main.querySelectorAll("select")].find(
    (each) => picker && each.ariaLabel === picker,
  );
  if (navigation) (again ?? main).focus({ preventScroll: true });
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Child>}
 */
async function route(signal) {
  if (currentAddress().steps.length === 0) history.replaceState(null, "", await landing(signal));
  const { steps, query } = currentAddress();
  const [section, id, name = "schedule"] = steps;
  const known = VIEWS.get(name);
  if (section !== "stations" || !id || !known) {
    leaveStation();
    if (section === "key") return keyView();
    if (section === "stations" && !id) return stationsView({ query, signal });
    throw new Problem(404, "There is no view at this address.");
  }
  /** @type {Api["Project"]} */
  const project = await get(`/v1/projects/${encodeURIComponent(id)}`, signal).catch((error) => {
    if (!signal.aborted) leaveStation();
    throw error;
  });
  fill(stationName, project.name);
  showNavigation(id, name, query.get("plan"));
  return known({ project, query, signal });
}

function leaveStation() {
  fill(stationName);
  hideNavigation();
}

/**
 * Of the last ten stations the newest that has a plan, else the newest, else the place to add one.
 * @param {AbortSignal} signal
 */
async function landing(signal) {
  /** @type {Api["Page_ProjectSummary"]} */
  const { items } = await get("/v1/projects?limit=10", signal);
  const plans = await Promise.all(
    items.map(({ id }) => newest(`/v1/projects/${id}/plans`, signal)),
  );
  const id = plans.find(Boolean)?.project_id ?? items[0]?.id;
  return id ? address(id, "schedule") : "#/stations";
}

/**
 * Gives a view the plan that the address names, or the newest.
 * @param {(visit: PlanVisit) => Child | Promise<Child>} view
 * @returns {View}
 */
function ofPlan(view) {
  return async (visit) => {
    const { project, query, signal } = visit;
    /** @type {Api["ResultSummary"][]} */
    const plans = await list(`/v1/projects/${project.id}/plans`, signal);
    const id = query.get("plan") ?? plans[0]?.id;
    if (!id) return unplannedView(visit);
    const baseline = await loadBaseline(project, id, signal);
    remember({ plan: id });
    return view({ ...visit, baseline, plans });
  };
}

/** @param {unknown} error */
function refusal(error) {
  const status = error instanceof Problem ? error.status : 0;
  const detail = sentence(error instanceof Error ? error.message : String(error));
  if (status === 401) return keyView({ needed: true });
  if (status === 404) return empty("h1", "Not found", detail, linkButton("Stations", "#/stations"));
  const retry = button("Try again", () => go());
  return h("div", { role: "alert" }, empty("h1", "This view could not be shown", detail, retry));
}

addEventListener("hashchange", show);
// A file that misses its drop zone would otherwise replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => event.preventDefault());
void show();
