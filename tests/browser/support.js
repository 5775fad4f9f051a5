// What the browser tests share: the built site on a static server, Chromium, and pages that record what went wrong.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { SITE_POLICY, serveFolder } from "../../scripts/lib/static-server.js";

export { serveFolder };

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const DIST = join(ROOT, "dist");
/** Where the scripts keep their tools. */
export const CACHE = process.env.SOJOURN_CACHE ?? join(homedir(), ".cache/sojourn");

/** Serves the site under a sub-path of a free port, with its strict Content-Security-Policy. Gives `{url, close}`. */
export function serveSite(folder = DIST) {
  assert.ok(existsSync(join(folder, "index.html")), "the site is not built: run scripts/build");
  return serveFolder(folder, { path: "/tools/sojourn/", headers: { "Content-Security-Policy": SITE_POLICY } });
}

export function launchBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM || candidates.find((path) => existsSync(path));
  assert.ok(executablePath, "Chromium is not on PATH: install it, or set CHROMIUM to its path");
  return chromium.launch({
    executablePath,
    chromiumSandbox: process.getuid?.() !== 0 && !process.env.CI,
    args: ["--disable-quic", "--disable-background-networking"],
  });
}

/**
 * Opens `url` in a fresh profile. Gives the `page`, its `problems` so far (console errors, uncaught exceptions and
 * requests to other hosts) and `close`. `origins` lists addresses on further hosts that the page may use, `prepare`
 * gets the page before it loads, and the other options go to Playwright's `newContext`.
 */
export async function openPage(browser, url, { origins = [], prepare, ...options } = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
  context.setDefaultTimeout(60_000);
  const allowed = new Set([url, ...origins].map((address) => new URL(address).origin));
  const problems = [];
  context.on("console", (message) => {
    if (message.type() === "error") problems.push(`console: ${message.text()} (${message.location().url})`);
  });
  context.on("weberror", (event) => problems.push(`exception: ${event.error().message}`));
  context.on("request", (request) => {
    const { protocol, origin } = new URL(request.url());
    if (protocol.startsWith("http") && !allowed.has(origin)) problems.push(`request: ${request.url()}`);
  });
  const page = await context.newPage();
  await prepare?.(page);
  await page.goto(url);
  return { page, problems, close: () => context.close() };
}

/** What axe finds wrong in a page or frame, a line for each element. */
export async function accessibilityViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ iframes: false }));
  return violations.flatMap(({ id, help, nodes }) => nodes.map(({ target }) => `${id}: ${help}: ${target}`));
}

/** The output of the `sojourn` command, as `cargo build` or `cargo test` left it, given `input` on standard input. */
export function sojourn(args, input) {
  const command = join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug", "sojourn");
  return execFileSync(command, args, { input, encoding: "utf8", maxBuffer: Infinity, stdio: "pipe" });
}
