// Starts the binary with a database of its own, and opens its page in headless Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const BINARY = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/firstpass");
export const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(DATABASE_URL|FIRSTPASS_(?!POSTGRES_BIN))/.test(name),
  ),
);

export async function startService(...flags) {
  const folder = await mkdtemp(join(tmpdir(), "firstpass-"));
  const where = ["--listen", "127.0.0.1:0", "--data-dir", folder];
  const child = spawn(BINARY, ["serve", ...where, "--log-level", "error", ...flags], {
    env: ENVIRONMENT,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
  const url = String(line).match(/http:\S+/)?.[0];
  assert.ok(url, `the service did not start: ${line}`);

  async function call(path, body, method = "POST") {
    const headers = { "Content-Type": "application/json" };
    const post = body && { method, headers, body: JSON.stringify(body) };
    const response = await fetch(url + path, post);
    const answer = await response.json();
    assert.ok(response.ok, JSON.stringify(answer));
    return answer;
  }

  return {
    url,
    folder,
    call,
    /** Starts a job and gives its result. */
    async run(path, options) {
      let job = await call(path, options);
      while (!job.finished_at) job = await setTimeout(50).then(() => call(`/v1/jobs/${job.id}`));
      assert.equal(job.status, "succeeded", JSON.stringify(job.error));
      return call(job.result_url);
    },
    async stop() {
      child.kill();
      await exited;
      await rm(folder, { recursive: true, force: true });
    },
  };
}

/** A page that notes every error, breach of the policy and request to another site. */
export async function openBrowser(url) {
  const installed = process.env.PATH.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
    .find(existsSync);
  const executablePath = process.env.CHROMIUM ?? installed;
  assert.ok(executablePath, "install Chromium, or set CHROMIUM to its path");
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
  const page = await browser.newPage({
    baseURL: url,
    viewport: { width: 1440, height: 900 },
    // Far from every station's own zone, so that a time on the reader's clock would show.
    timezoneId: "Pacific/Auckland",
  });
  page.setDefaultTimeout(90_000);
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("console", (message) => {
    const isRefusal = message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !isRefusal) complaints.push(message.text());
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== url) complaints.push(`asked for ${request.url()}`);
  });
  return {
    page,
    close: () => browser.close(),
    check: () => assert.deepEqual(complaints.splice(0), []),
  };
}

export async function assertAccessible(page) {
  await page.locator(".loading").first().waitFor({ state: "detached" });
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() =>
    window.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21aa"], preload: false }),
  );
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

const QUESTIONS = {
  "Where we stand": ["Schedule", "Risk"],
  "What changed": ["Progress", "Compare"],
  "Who does what": ["Work lists", "Team"],
  "What to improve": ["Advice", "Quality", "Methods"],
  "Set up": ["Data", "Plans"],
};

/** Opens a view as a reader would, and waits until the one before it has gone. */
export async function openTab(page, name) {
  const [question] = Object.entries(QUESTIONS).find(([, views]) => views.includes(name));
  const link = page.locator("#questions").getByRole("link", { name: question });
  if (!(await link.getAttribute("aria-current"))) await link.click();
  await page.locator("#views").getByRole("link", { name, exact: true }).click();
  await page.locator("#views [aria-current]", { hasText: name }).waitFor();
  await page.locator("main h1").waitFor();
}

/** Drops a file as a pointer would. */
export async function drop(page, kind, name, text) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.getByText(`Drop a ${kind} file here`).dispatchEvent("drop", { dataTransfer });
}

/** One of the figures that a view leads with. */
export function figure(page, label) {
  const term = page.locator(".figures dt").and(page.getByText(label, { exact: true }));
  return term.locator("xpath=following-sibling::dd[1]").textContent();
}

/** The value of a query key in the page's address. */
export function inAddress(page, key) {
  return page.evaluate((key) => new URLSearchParams(location.hash.split("?")[1]).get(key), key);
}

/** How many shapes a layer of the Gantt chart has. */
export async function shapes(page, layer) {
  const path = await page.locator(`.plot path.${layer}`).getAttribute("d");
  return path.split("M").length - 1;
}

/** Such as "21 h 05 min", as minutes. */
export function minutes(text) {
  const [, hours = "0", rest = 0] = text.match(/^(?:([\d,]+) h)? ?(?:(\d+) min)?$/);
  return Number(hours.replace(",", "")) * 60 + Number(rest);
}
