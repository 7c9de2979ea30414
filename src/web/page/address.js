// Addresses of views: `#/stations/ID/VIEW?plan=ID&…`.

/** @typedef {Record<string, string | null | undefined>} Query */

export function currentAddress() {
  const [path = "", ...query] = location.hash.slice(1).split("?");
  return { steps: path.split("/").filter(Boolean), query: new URLSearchParams(query.join("?")) };
}

/**
 * @param {string} project
 * @param {string} view
 * @param {Query} query
 */
export function address(project, view, query = {}) {
  return written(["stations", project, view], new URLSearchParams(), query);
}

/**
 * A view of one plan.
 * @param {{id: string, project_id: string}} plan
 * @param {string} view
 * @param {Query} query
 */
export function planAddress(plan, view, query = {}) {
  return address(plan.project_id, view, { plan: plan.id, ...query });
}

/**
 * Keeps a choice in the address, so that a reload or a shared link shows the same.
 * @param {Query} changes An empty value takes its key out.
 */
export function remember(changes) {
  const { steps, query } = currentAddress();
  history.replaceState(null, "", written(steps, query, changes));
}

/**
 * Shows a view, or loads it again if it is the current one.
 * @param {string} to
 */
export function go(to = location.hash) {
  if (to === location.hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = to;
}

/**
 * @param {string[]} steps
 * @param {URLSearchParams} query
 * @param {Query} changes
 */
function written(steps, query, changes) {
  for (const [key, value] of Object.entries(changes)) {
    if (value) query.set(key, value);
    else query.delete(key);
  }
  return `#/${steps.join("/")}${query.size > 0 ? `?${query}` : ""}`;
}
