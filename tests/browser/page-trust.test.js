// The page under strain: failing workers, hasty edits, the keyboard and assistive technology.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, column, expected, idle, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations } from "./support.js";

const open = useCalculator();

/** The size of the page's own WebAssembly memory. */
const pageMemory = (page) =>
  page.evaluate(async () => {
    const app = await import(new URL("app.js", document.querySelector("script[src]").src));
    return (await app.default()).memory.buffer.byteLength;
  });

test("five hundred rapid edits leave the right result, and no more workers or memory", async (t) => {
  const page = await open(t, brief("seven-policies"));
  const edit = (count) =>
    input(page, "Load").evaluate(async (element, edits) => {
      for (let i = edits; i > 0; i--) {
        element.value = String(90 + (i % 100));
        element.dispatchEvent(new Event("input", { bubbles: true }));
        await new Promise((next) => setTimeout(next, i % 7));
      }
    }, count);
  await edit(100);
  await idle(page);
  const memory = await pageMemory(page);
  await edit(500);
  await input(page, "Load").blur();
  await idle(page);
  assert.equal(await input(page, "Arrival rate").inputValue(), "45.5");
  assert.deepEqual(await column(page, "wait_mean"), expected(page.url(), "wait_mean"));
  const cores = await page.evaluate(() => navigator.hardwareConcurrency);
  assert.ok(page.workers().length <= Math.max(cores, 2) + 1, `${page.workers().length} workers`);
  assert.ok((await pageMemory(page)) <= memory + 2 ** 19, `the memory grew from ${memory} to ${await pageMemory(page)}`);
});

test("the means and the tail follow a slider while it is still being dragged", async (t) => {
  const page = await open(t, brief("seven-policies"));
  await idle(page);
  await page.evaluate(async () => {
    const slider = document.querySelector("input[type=range]");
    const views = [
      () => document.querySelector('.comparison [data-metric="wait_mean"][data-method="exact"]').textContent,
      () => document.querySelector('[data-chart="tail"] canvas').toDataURL(),
    ].map((read) => ({ read, seen: new Set() }));
    for (let frame = 0; views.some(({ seen }) => seen.size < 6); frame++) {
      if (frame > 1500) throw new Error(`they changed only ${views.map(({ seen }) => seen.size)} times`);
      slider.value = String(20 + (frame % 47));
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise(requestAnimationFrame);
      if (frame % 5 === 0) views.forEach(({ read, seen }) => seen.add(read()));
    }
  });
  await input(page, "Load").focus();
  await idle(page);
  assert.deepEqual(await column(page, "wait_mean"), expected(page.url(), "wait_mean"));
});

test("a worker that crashes is replaced", async (t) => {
  const page = await open(t, brief("seven-policies"));
  await idle(page);
  for (const worker of page.workers()) {
    await worker.evaluate(() => self.addEventListener("message", () => new WebAssembly.Module(new Uint8Array(1)), { capture: true }));
    await worker.evaluate(() => (self.onmessage = null));
  }
  await input(page, "Load").fill("70");
  await input(page, "Load").blur();
  await idle(page);
  assert.deepEqual(await column(page, "wait_mean"), expected(page.url(), "wait_mean"));
  assert.equal((await column(page, "wait_mean", "simulated")).length, 7);
});

test("a worker that fails to load is reported, the inputs survive, and it can be tried again", async (t) => {
  const prepare = (page) => page.context().route("**/worker.js", (route) => route.abort());
  const page = await open(t, brief("seven-policies"), { prepare, tolerate: /worker|ERR_FAILED/i });
  assert.match(await page.getByRole("alert").textContent(), /could not be loaded/);
  await input(page, "Load").fill("70");
  await page.getByRole("alert").waitFor();
  await idle(page);
  await page.context().unroute("**/worker.js");
  await button(page, "Try again").click();
  await page.getByText("Simulated 4 replications").waitFor();
  assert.equal(await input(page, "Load").inputValue(), "70");
  assert.equal((await column(page, "wait_mean")).length, 7);
});

test("the form shows before the worker has come, and the reader of files is not fetched", async (t) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const fetched = [];
  const prepare = async (page) => {
    page.context().on("request", (request) => fetched.push(request.url()));
    await page.context().route("**/worker_bg.wasm", (route) => released.then(() => route.continue()));
  };
  const opening = open(t, brief("seven-policies"), { prepare: (page) => prepare(page).then(() => void input(page, "Load").waitFor().then(release)) });
  await solved(await opening);
  assert.ok(!fetched.some((url) => url.includes("reader")));
});

for (const preset of ["web-service", "requests-and-reports", "shared-link", "sleeping-radio"]) {
  test(`axe finds no violation in ${preset}, light or dark`, async (t) => {
    const page = await open(t, brief(preset), { reducedMotion: "reduce" });
    await solved(page);
    await page.evaluate(() => document.querySelectorAll("details:not(.menu)").forEach((details) => (details.open = true)));
    await idle(page);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      assert.deepEqual(await accessibilityViolations(page), [], colorScheme);
    }
  });
}

test("axe finds no violation in the dialogs, nor on a phone with an error showing", async (t) => {
  const page = await open(t, brief("seven-policies"), { viewport: { width: 360, height: 740 } });
  await idle(page);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  for (const name of ["Share", "Service time from measurements", "Gallery"]) {
    await button(page, name).click();
    await page.locator("dialog[open]").waitFor();
    assert.deepEqual(await accessibilityViolations(page), [], name);
    await page.keyboard.press("Escape");
  }
  await input(page, "Load").fill("x");
  await page.locator(".details.stale").waitFor();
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("the keyboard alone moves the load, reads a chart, and opens and leaves menus and dialogs", async (t) => {
  const page = await open(t, brief("seven-policies"));
  await idle(page);
  const focused = (selector) => page.evaluate((wanted) => document.activeElement.matches(wanted), selector);
  const tabTo = async (selector) => {
    for (let presses = 0; !(await focused(selector)); presses++) {
      assert.ok(presses < 100, `Tab never reaches ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo('summary[aria-label="File"]');
  await page.keyboard.press("Enter");
  await button(page, "Save the scenario").waitFor();
  await page.keyboard.press("Escape");
  await tabTo(".actions .primary");
  await page.keyboard.press("Enter");
  await page.locator("dialog[open]").waitFor();
  await page.keyboard.press("Escape");
  await page.locator("dialog").waitFor({ state: "detached" });
  assert.ok(await focused(".actions .primary"));

  await tabTo("input[type=range]");
  await page.keyboard.press("ArrowRight");
  await solved(page);
  assert.equal(await input(page, "Load").inputValue(), "151");
  await tabTo('[data-chart="goodput"] .plot');
  await page.keyboard.press("End");
  assert.match(await page.textContent(".readout"), /Load 200%.*Oldest first0\/s/s);
});
