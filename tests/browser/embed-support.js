// What the tests of embeds share.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT, serveFolder } from "./support.js";

/** A new folder outside the checkout, which goes when the process ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "sojourn-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Serves a folder on another port and under another name than the calculator, so that the two are separate sites. */
export async function serveHost(folder, options) {
  const { url, close } = await serveFolder(folder, options);
  return { url: url.replace("localhost", "127.0.0.1"), close };
}

/** The code blocks of a page in docs/, from a heading to the next. */
export function codeBlocks(page, heading) {
  const text = readFileSync(join(ROOT, "docs", page), "utf8");
  const section = text.split(/^#+ /m).find((part) => part.startsWith(`${heading}\n`));
  assert.ok(section, `${page} has no heading "${heading}"`);
  return [...section.matchAll(/^```\w*\n(.*?)^```$/gms)].map((match) => match[1]);
}

/** For `openPage`'s `prepare`: keeps each embed's events in its `reports` and `errors`. */
export function recordEvents(page) {
  return page.addInitScript(() => {
    document.addEventListener("sojourn-report", ({ target, detail }) => (target.reports ??= []).push(detail));
    document.addEventListener("sojourn-error", ({ target, detail }) => (target.errors ??= []).push(detail));
  });
}

/** Waits until `condition` holds of the element, which it gets with `argument`. */
export async function until(locator, condition, argument) {
  for (const deadline = Date.now() + 60_000; !(await locator.evaluate(condition, argument)); ) {
    assert.ok(Date.now() < deadline, `it never held that ${condition}`);
    await locator.page().waitForTimeout(50);
  }
}

/** Scrolls to the page's embed of that number, and waits for its figures. */
export async function embedOf(page, index = 0) {
  const element = page.locator("sojourn-calculator").nth(index);
  await element.scrollIntoViewIfNeeded();
  await until(element, (it) => it.reports?.length > 0);
  const frame = element.locator("iframe").contentFrame();
  const latest = () => element.evaluate((it) => it.reports.at(-1));
  return {
    element,
    frame,
    latest,
    hasTheme: (theme) => frame.locator(`html[data-theme=${theme}]`).waitFor({ state: "attached" }),

    /** Clicks on the first slider, a quarter of the way along, and waits for other figures in the verdict and the event. */
    async moveSlider() {
      const { link, report } = await latest();
      const verdict = await frame.locator(".verdict").textContent();
      const slider = frame.locator("input[type=range]").first();
      const { width, height } = await slider.boundingBox();
      await slider.click({ position: { x: width / 4, y: height / 2 } });
      await until(element, (it, before) => it.reports.at(-1).link !== before, link);
      await until(frame.locator(".verdict"), (it, before) => it.textContent !== before, verdict);
      assert.notDeepEqual((await latest()).report.rows, report.rows);
    },
  };
}
