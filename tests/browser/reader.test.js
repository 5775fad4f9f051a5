// The worker that reads files: who downloads it, and when it is there offline.

import assert from "node:assert/strict";
import { cpSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { temporaryFolder, until } from "./embed-support.js";
import { drop, solved } from "./page-support.js";
import { DIST, launchBrowser, openPage, serveSite } from "./support.js";

const BUILD = readdirSync(DIST).find((name) => name.startsWith("build-"));
const NEXT_BUILD = "build-0123456789abcdef";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

async function openCopy(t, options) {
  const folder = temporaryFolder();
  cpSync(DIST, folder, { recursive: true });
  const site = await serveSite(folder);
  const { page, close } = await openPage(browser, `${site.url}#web-service`, options);
  t.after(() => Promise.all([close(), site.close()]));
  await solved(page);
  return { folder, site, page };
}

const isActive = (page) => until(page.locator("html"), () => navigator.serviceWorker.controller?.state === "activated");

const storedFiles = (page) =>
  page.evaluate(async () => {
    const stored = await Promise.all((await caches.keys()).map(async (name) => (await caches.open(name)).keys()));
    return stored.flat().map((request) => request.url.split("/").at(-1));
  });

async function readsAFile(page) {
  await drop(page, "times.csv", "ms\n10\n30\n");
  await page.locator(".facts", { hasText: /Mean\s*20\.0\sms/ }).waitFor();
}

async function reopenOffline(page, site) {
  await site.close();
  const session = await page.context().newCDPSession(page);
  await session.send("Network.clearBrowserCache");
  await page.goto("about:blank");
  await page.goto(`${site.url}#web-service`);
  await solved(page);
}

test("the reader links no model", () => {
  const has = (name, text) => readFileSync(join(DIST, BUILD, `${name}_bg.wasm`)).includes(text);
  for (const word of ["lifo-pushout", "least-of-two", "priority-round-robin"]) {
    assert.deepEqual([has("worker", word), has("reader", word)], [true, false], word);
  }
});

test("a visitor who gives no file does not get the reader, and offline is told so", async (t) => {
  const { page, site } = await openCopy(t);
  await isActive(page);
  const files = await storedFiles(page);
  assert.ok(files.includes("worker_bg.wasm") && !files.some((file) => file.startsWith("reader")), files.join());
  await reopenOffline(page, site);
  await drop(page, "times.csv", "ms\n10\n30\n");
  await page.getByText("The part that reads files is fetched when it is first needed").waitFor();
});

test("after a first file, files are read offline, also after an update", async (t) => {
  const { page, site, folder } = await openCopy(t);
  await isActive(page);
  await readsAFile(page);

  renameSync(join(folder, BUILD), join(folder, NEXT_BUILD));
  for (const file of ["index.html", "service-worker.js"].map((name) => join(folder, name))) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(BUILD, NEXT_BUILD));
  }
  await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await until(page.locator("html"), async () => (await navigator.serviceWorker.ready).waiting !== null);
  await page.goto(new URL("/elsewhere", site.url).href);
  await until(page.locator("html"), async (_, old) => !(await caches.keys()).join().includes(old), BUILD);

  await reopenOffline(page, site);
  await readsAFile(page);
});

test("so they are when the first file comes before the site is stored", async (t) => {
  const holdBack = () => {
    const register = navigator.serviceWorker.register.bind(navigator.serviceWorker);
    const allowed = new Promise((resolve) => (window.allowStoring = resolve));
    navigator.serviceWorker.register = (script) => allowed.then(() => register(script));
  };
  const { page, site } = await openCopy(t, { prepare: (it) => it.addInitScript(holdBack) });
  await readsAFile(page);
  await page.evaluate(() => window.allowStoring());
  await isActive(page);
  await reopenOffline(page, site);
  await readsAFile(page);
});
