// How the site starts: offline, across an update, and in browsers that cannot run it.

import assert from "node:assert/strict";
import { cpSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { temporaryFolder, until, writeFiles } from "./embed-support.js";
import { DIST, launchBrowser, openPage, serveSite } from "./support.js";

const BUILD = readdirSync(DIST).find((name) => name.startsWith("build-"));
const NEXT_BUILD = "build-0123456789abcdef";

let browser;
before(async () => (browser = await launchBrowser()));
after(() => browser.close());

/** Serves a copy of the site, after `change` has had its folder, and opens it. */
async function openCopy(t, { change, query = "", ...options } = {}) {
  const folder = temporaryFolder();
  cpSync(DIST, folder, { recursive: true });
  change?.(folder);
  const site = await serveSite(folder);
  const opened = await openPage(browser, site.url + query, options);
  t.after(() => Promise.all([opened.close(), site.close()]));
  return { folder, site, ...opened };
}

/** Replaces the site with a build of another name, as a deployment does. */
function deployNextBuild(folder) {
  renameSync(join(folder, BUILD), join(folder, NEXT_BUILD));
  for (const file of ["index.html", "service-worker.js"].map((name) => join(folder, name))) {
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(BUILD, NEXT_BUILD));
  }
}

const answered = (page) => page.locator(".verdict").getByText(/\d/).first().waitFor();
const stored = (page) => until(page.locator("html"), () => navigator.serviceWorker.controller !== null);
const buildOf = async (page) => (await page.locator("meta[name=sojourn-worker]").getAttribute("content")).split("/")[0];

test("the site has three WebAssembly modules", () => {
  const modules = readdirSync(DIST, { recursive: true }).filter((file) => file.endsWith(".wasm"));
  assert.deepEqual(modules.sort(), ["app", "reader", "worker"].map((name) => `${BUILD}/${name}_bg.wasm`));
});

test("after one visit the site answers with its server gone", async (t) => {
  const { page, site, problems } = await openCopy(t);
  await stored(page);
  assert.deepEqual(problems, []);
  await site.close();
  for (const address of [site.url, `${site.url}index.html?theme=dark`, `${site.url}#sleeping-radio`]) {
    await page.goto("about:blank");
    await page.goto(address);
    await answered(page);
  }
});

test("an update reaches the next visit, while an open tab keeps its own build", async (t) => {
  const { page, site, folder } = await openCopy(t);
  await stored(page);
  deployNextBuild(folder);

  const later = await page.context().newPage();
  await later.goto(site.url);
  await answered(later);
  assert.equal(await buildOf(later), NEXT_BUILD);
  await later.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  await until(later.locator("html"), async () => (await navigator.serviceWorker.ready).waiting !== null);
  assert.ok(await page.evaluate(async (file) => (await fetch(file, { cache: "no-store" })).ok, `${BUILD}/worker_bg.wasm`));

  // A page outside the service worker's scope watches the old build go.
  await later.close();
  await page.goto(new URL("/elsewhere", site.url).href);
  await until(page.locator("html"), async (_, old) => !(await caches.keys()).join().includes(old), BUILD);
  await site.close();
  await page.goto(site.url);
  await answered(page);
  assert.equal(await buildOf(page), NEXT_BUILD);
});

test("other pages under the site's path are left alone", async (t) => {
  const { page, site } = await openCopy(t, { change: (folder) => writeFiles(folder, { "notes/index.html": "Notes" }) });
  await stored(page);
  await page.goto(`${site.url}notes/`);
  assert.equal(await page.locator("body").innerText(), "Notes");
});

test("without WebAssembly there is a sentence", async (t) => {
  const { page } = await openCopy(t, { prepare: (it) => it.addInitScript(() => delete window.WebAssembly) });
  await page.getByText("needs WebAssembly").waitFor();
});

test("without JavaScript there is a sentence", async (t) => {
  const { page } = await openCopy(t, { javaScriptEnabled: false });
  assert.match(await page.locator("#boot").innerText(), /^This calculator needs JavaScript/);
});

test("when the page's WebAssembly does not load there is a sentence, in the theme asked for", async (t) => {
  const { page } = await openCopy(t, { query: "?theme=dark", change: (folder) => rmSync(join(folder, BUILD, "app_bg.wasm")) });
  await page.getByText("could not be loaded").waitFor();
  assert.equal(await page.locator("html").getAttribute("data-theme"), "dark");
});

test("a worker whose WebAssembly does not load raises an error", { timeout: 60_000 }, async (t) => {
  const { page } = await openCopy(t, { change: (folder) => rmSync(join(folder, BUILD, "worker_bg.wasm")) });
  const raised = (script) => new Promise((resolve) => new Worker(script).addEventListener("error", ({ type }) => resolve(type)));
  assert.equal(await page.evaluate(raised, `${BUILD}/worker.js`), "error");
});
