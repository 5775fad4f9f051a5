// From figures to decisions: sweeps, searches, pinning, the gallery and the timeline.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertDrawn, brief, button, colouredPixels, column, copiedLink, idle, input, solved, useCalculator } from "./page-support.js";
import { sojourn } from "./support.js";

const open = useCalculator();

test("a sweep finds the best timeout, applies it, and reopens from its link", async (t) => {
  const page = await open(t, brief("web-service", { policies: [{ kind: "lifo-timeout", timeout: 40 }, { kind: "fifo" }] }));
  await solved(page);
  const [before] = await column(page, "goodput");
  await page.getByText("Explore a setting").click();
  await page.getByLabel("Vary").selectOption({ label: "Timeout (lifo-timeout)" });
  await input(page, "From").fill("20");
  await input(page, "To").fill("800");
  await button(page, "Find the best").click();
  const sentence = await page.locator(".finding p").textContent();
  await button(page, "Apply this value").click();
  await idle(page);
  await assertDrawn(page, ["study"]);
  assert.ok((await column(page, "goodput"))[0] > before);
  // Doshi and Heffes's Figure 5: 13.84 mean services of 20 ms.
  const link = await copiedLink(page);
  assert.ok(Math.abs(Number(link.match(/;timeout:([\d.]+)/)[1]) - 276.7) < 6, link);

  const colleague = await open(t, link);
  assert.equal(await colleague.locator(".finding p").textContent(), sentence);
  assert.equal(await input(colleague, "To").inputValue(), "800");
  await input(colleague, "To").fill("10");
  await colleague.locator(".explore .alert", { hasText: /range is empty/ }).first().waitFor();
});

test("the inverse question gives the highest load within a limit", async (t) => {
  const page = await open(t, brief("web-service", { arrival_rate: 0.02, policies: [{ kind: "fifo" }] }));
  await solved(page);
  await page.getByText("Explore a setting").click();
  await page.getByLabel("Show").selectOption("wait_quantile");
  await page.getByLabel("Look for").selectOption("highest");
  assert.equal(await page.getByLabel("Keeping").inputValue(), "service_level");
  await page.getByLabel("Keeping").selectOption("wait_quantile");
  await input(page, "Limit").fill("200");
  // In M/M/1, P(W > t) = ρ·exp(−(1 − ρ)t/S), which at t = 10 S is 1% for ρ = 0.5919.
  await page.locator(".finding", { hasText: /59\.19%/ }).waitFor();
  await page.locator('[data-chart="study"] summary').click();
  await button(page, "Show or hide its table").click();
  await page.locator(".values", { hasText: "unbounded" }).waitFor();
});

test("pinned results stay beside the new ones, and the chosen chart is in the link", async (t) => {
  const page = await open(t, brief("web-service"));
  await idle(page);
  await button(page, "Pin").click();
  await input(page, "Load").fill("80");
  await solved(page);
  assert.match(await page.textContent(".pinned"), /45\.2 useful requests/);
  assert.ok((await page.locator(".was").allTextContents()).includes("was 45.2/s"));
  await page.locator('[data-chart="tail"] .key', { hasText: "pinned" }).waitFor();

  await page.locator('[data-chart="tail"]').getByRole("button", { name: "Enlarge" }).click();
  const colleague = await open(t, await copiedLink(page));
  await colleague.locator('.large[data-chart="tail"]').waitFor();
});

test("the timeline plays, pauses and steps, and stands still under reduced motion", async (t) => {
  const page = await open(t, brief("web-service"));
  await page.getByText("Watch it run").click();
  await page.locator(".timeline .served").first().waitFor();
  await button(page, "Pause").click();
  const paused = await page.textContent(".clock");
  await button(page, "Step").click();
  await page.locator(".clock", { hasNotText: paused }).waitFor();

  const calm = await open(t, brief("web-service"), { reducedMotion: "reduce" });
  await calm.getByText("Watch it run").click();
  await calm.locator(".watch .tally", { hasText: "dropped" }).waitFor();
  assert.equal(await button(calm, "Play").count(), 1);
});

test("every gallery entry has a picture and opens without error", async (t) => {
  const names = sojourn(["preset"]).trim().split("\n").map((line) => line.split(" ")[0]);
  const page = await open(t, brief("web-service"));
  await button(page, "Gallery").click();
  await page.locator('.groups[aria-busy="false"]').waitFor({ timeout: 240_000 });
  for (const name of names) {
    assert.ok((await colouredPixels(page.locator(`.cards a[href="#${name}"] canvas`))) > 30, `${name} has no picture`);
  }
  await page.locator(".cards a").last().click();
  await page.getByRole("heading", { name: "When should it sleep?", level: 1 }).waitFor();
  for (const name of names) {
    await page.evaluate((fragment) => (location.hash = fragment), name);
    await page.waitForURL(/model=/);
    await page.locator(".verdict p:not(.pending)").first().waitFor();
    assert.deepEqual(await page.locator(".alert, .error").allTextContents(), [], name);
  }
});

test("a family of curves is in the link, and another number can make it", async (t) => {
  const page = await open(t, "#sakai-fig-6");
  await page.getByText("V = 20").first().waitFor();
  await page.getByLabel("One curve for each").selectOption({ label: "Nothing" });
  await page.getByText("V = 20").first().waitFor({ state: "detached" });
  await page.getByLabel("One curve for each").selectOption("/vacation/value");
  await input(page.locator("#explore"), "Values").fill("2 30");
  await page.waitForURL(/series.*30/);
  const colleague = await open(t, page.url());
  assert.match(await input(colleague.locator("#explore"), "Values").inputValue(), /^2\D+30$/);
});

test("a running search shows its best so far, which stays when it is stopped", async (t) => {
  const page = await open(t, brief("web-service", { policies: [{ kind: "fifo-timeout", timeout: 150 }], simulation: { arrivals: 2_000_000 } }));
  await solved(page);
  await page.getByText("Explore a setting").click();
  await page.getByLabel("Simulate", { exact: true }).check();
  await button(page, "Find the best").click();
  await page.locator(".so-far", { hasText: /^Searching: \d+ tried\. The best so far is .*, where the / }).waitFor();
  await button(page, "Stop searching").click();
  assert.match(await page.textContent(".so-far"), /^Stopped before the end: .* The best so far is /);
});
