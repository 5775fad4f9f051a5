// What a visit downloads before its reader touches anything.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

/**
 * The gzipped bytes of all that `address` fetches until its simulation is over. The copy for offline use is left out.
 * @param {import("playwright-core").Browser} browser
 * @param {{url: string, folder: string}} site
 * @param {string} address a query, a fragment or nothing
 */
export async function firstViewBytes(browser, site, address) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, serviceWorkers: "block" });
  const fetched = new Set(["index.html", "favicon.svg"]);
  context.on("request", (request) => fetched.add(request.url().slice(site.url.length).replace(/[?#].*/, "") || "index.html"));
  const page = await context.newPage();
  await page.goto(site.url + address);
  await page.waitForSelector('.verdict[aria-busy="false"] strong', { timeout: 120_000 });
  await context.close();
  return [...fetched].reduce((sum, file) => sum + gzipSync(readFileSync(join(site.folder, file))).length, 0);
}
