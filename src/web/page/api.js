// The page's only way to the service: the public API, with the reader's key.

import { h } from "./dom.js";

/** @import { Api } from "./types" */

const KEY = "firstpass.key";

/** A refused request, a failed job, or a service that does not answer. */
export class Problem extends Error {
  /**
   * @param {number} status 0 when there was no HTTP refusal.
   * @param {string} detail
   * @param {Api["Fault"][]} faults
   */
  constructor(status, detail, faults = []) {
    super(detail);
    this.status = status;
    this.faults = faults;
  }
}

export function storedKey() {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
}

/**
 * @param {string} key Empty to forget it.
 * @param {boolean} lasting Whether it outlives the tab.
 */
export function storeKey(key, lasting = false) {
  sessionStorage.removeItem(KEY);
  localStorage.removeItem(KEY);
  if (key) (lasting ? localStorage : sessionStorage).setItem(KEY, key);
}

/**
 * @param {string} method
 * @param {string} path
 * @param {{body?: object, signal?: AbortSignal, revision?: number}} options A body is JSON unless it
 *   is a file. With a revision, the request is refused if the project has changed since.
 */
export async function request(method, path, { body, signal, revision } = {}) {
  const key = storedKey();
  const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
  if (revision) headers.set("If-Match", `"${revision}"`);
  const isFile = body instanceof Blob;
  if (body) headers.set("Content-Type", isFile ? "application/octet-stream" : "application/json");
  const sent = isFile ? body : JSON.stringify(body);
  const response = await fetch(path, { method, headers, body: sent, signal }).catch(() => {
    signal?.throwIfAborted();
    const file = isFile ? " If the file has changed since it was chosen, choose it again." : "";
    throw new Problem(0, `The service did not answer. Check that it is running.${file}`);
  });
  if (response.ok) return response;
  /** @type {Partial<Api["Problem"]>} */
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered with status ${response.status}.`;
  throw new Problem(response.status, detail, problem.errors);
}

/**
 * @template Answer
 * @param {string} path
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answer>}
 */
export async function get(path, signal) {
  return (await request("GET", path, { signal })).json();
}

/**
 * @template Answer
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Answer>}
 */
export async function send(method, path, body) {
  return (await request(method, path, { body })).json();
}

/**
 * Every item of a list, through all its pages.
 * @template Item
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<Item[]>}
 */
export async function list(path, signal) {
  const items = [];
  /** @type {string | null | undefined} */
  let next = `${path}${path.includes("?") ? "&" : "?"}limit=1000`;
  while (next) {
    /** @type {{items: Item[], next?: string | null}} */
    const page = await get(next, signal);
    items.push(...page.items);
    next = page.next;
  }
  return items;
}

/**
 * The first of a list of results.
 * @param {string} path
 * @param {AbortSignal} signal
 */
export async function newest(path, signal) {
  /** @type {Api["Page_ResultSummary"]} */
  const page = await get(`${path}?limit=1`, signal);
  return page.items.at(0);
}

/**
 * Saves a file. A plain link could not send the key.
 * @param {string} path
 * @param {string} name
 */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await request("GET", path)).blob());
  h("a", { href, download: name }).click();
  // The browser reads the blob some time after the click, and does not say when.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
