// The page says only what is known of the present inputs, and offers only what is safe to use.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, downloaded, idle, input, solved, useCalculator } from "./page-support.js";

const open = useCalculator();

/** 64 servers at 130% load, whose clients wait for 300 ms. */
const overloaded = (policies, changes = {}) =>
  brief("web-service", {
    arrival_rate: 4.16,
    servers: 64,
    patience: undefined,
    deadline: { kind: "constant", value: 300 },
    policies,
    ...changes,
  });
const PLAIN = { kind: "fifo", name: "Plain" };
const NEWEST = { kind: "lifo-timeout", name: "Newest", timeout: 300 };
const BOUNDED = { kind: "fifo-blocking", name: "Bounded", waiting_places: 100 };

test("the headline of one system is never shown for another", async (t) => {
  const page = await open(t, brief("web-service"));
  await idle(page);
  await page.evaluate(() => {
    window.headlines = [];
    const record = () => window.headlines.push(`${document.querySelector("h1").textContent} ${document.querySelector(".verdict")?.textContent}`);
    new MutationObserver(() => requestAnimationFrame(record)).observe(document.body, { childList: true, subtree: true, characterData: true });
  });
  await page.getByRole("navigation").getByText("Services", { exact: true }).click();
  await page.locator(".verdict", { hasText: "threads" }).waitFor();
  const seen = (await page.evaluate(() => window.headlines)).filter((text) => text.includes("call each other"));
  assert.ok(seen.length > 0);
  assert.deepEqual(seen.filter((text) => text.includes("useful requests")), []);
});

test("the headline for earlier inputs gives way, although the new one has not come", async (t) => {
  const page = await open(t, brief("slow-database"));
  await idle(page);
  await page.locator(".verdict p:not(.pending)").first().waitFor();
  for (const worker of page.workers()) await worker.evaluate(() => (self.onmessage = () => {}));
  await page.context().route("**/worker_bg.wasm", () => {});
  await input(page, "Load").fill("30");
  await page.locator(".verdict .pending", { hasText: "Working it out" }).waitFor();
  await page.locator(".outdated .comparison").first().waitFor();
});

test("a policy that finishes nothing has no best figure", async (t) => {
  const page = await open(t, overloaded([PLAIN, NEWEST, BOUNDED], { traffic: { kind: "profile", step: 10_000, levels: [1, 1.2, 0.8] } }));
  await idle(page);
  assert.equal(await page.locator(".comparison tbody tr", { hasText: "Plain" }).locator(".best").count(), 0);
});

test("a search turns with the figure that is shown, and its value goes to every policy", async (t) => {
  const page = await open(t, overloaded([BOUNDED, { ...BOUNDED, name: "Short", waiting_places: 5 }]));
  await solved(page);
  await page.getByText("Explore a setting").click();
  await button(page, "Find the best").click();
  await page.locator(".finding", { hasText: "highest useful work" }).waitFor();
  await page.getByLabel("And show").selectOption("wait_mean");
  await page.locator(".finding", { hasText: "at 0 gives the lowest mean wait" }).waitFor();
  await button(page, "Apply to Short only").waitFor();
  await button(page, "Apply to every policy").click();
  await page.waitForURL((url) => url.hash.match(/waiting_places:0\b/g)?.length === 2);
});

test("a limit keeps its percentile when another figure is shown, and errors name no key", async (t) => {
  const page = await open(t, brief("web-service", { arrival_rate: 0.02, policies: [PLAIN] }));
  await solved(page);
  await page.getByText("Explore a setting").click();
  await page.getByLabel("And show").selectOption("wait_quantile");
  await page.getByLabel("Look for").selectOption("highest");
  await page.getByLabel("Keeping").selectOption("wait_quantile");
  await page.getByLabel("And show").selectOption("goodput");
  await page.locator(".finding", { hasText: "99th percentile of wait at most" }).waitFor();
  await input(page, "To").fill("1");
  await page.locator(".explore .alert", { hasText: "The end of the range is" }).first().waitFor();
});

test("Explore starts on the bottleneck as it is today, and the whole system leads the tables", async (t) => {
  const page = await open(t, brief("closed-network"));
  await idle(page);
  await page.getByText("Explore a setting").click();
  assert.equal(await page.getByLabel("Vary").inputValue(), "/services/slow disk/replicas");
  assert.equal(await page.getByLabel("Under").evaluate((select) => select.selectedIndex), 0);
  assert.deepEqual(await page.locator(".comparison thead th:first-child").allTextContents(), ["Variant", "Service"]);
  assert.equal(await page.locator(".comparison.classes .best").count(), 0);
  // The whole system has no utilization.
  await page.getByLabel("And show").selectOption("utilization");
  await page.locator('[data-chart="study"] h2', { hasText: "Utilization of slow disk" }).waitFor();
});

test("a run over time has no empty lines, and its chart and CSV go on to the recovery", async (t) => {
  const page = await open(t, brief("passing-fault", { simulation: { duration: 32_000, replications: 4 } }));
  await idle(page);
  assert.equal(await page.locator(".comparison tbody tr").count(), 3);
  await page.locator('[data-chart="timeline"] summary').click();
  const { bytes } = await downloaded(page, () => page.locator('[data-chart="timeline"]').getByText("Save as CSV").click());
  const lines = bytes.toString().trim().split("\n");
  assert.match(lines[0], /,unit,at_unit$/);
  assert.match(lines.at(-1), /,goodput_timeline,.*,1\/ms,ms$/);
  assert.ok(Number(lines.at(-1).split(",")[3]) > 35_000, lines.at(-1));
});

test("a note names the field to raise", async (t) => {
  const page = await open(t, brief("web-service", { arrival_rate: 0.049, policies: [PLAIN] }));
  await idle(page);
  assert.match(await page.textContent(".notes"), /Raise Simulation › Arrivals per replication/);
});

const settings = (page) => page.getByRole("textbox", { name: "Settings" });

test("the settings open on a policy that works, and one that fails is warned of", async (t) => {
  const page = await open(t, overloaded([PLAIN, NEWEST, BOUNDED]));
  await page.getByText("Settings to copy").click();
  assert.match(await settings(page).inputValue(), /policy Bounded.*queue ge 100/s);
  await page.locator("#settings-policy").selectOption("Plain");
  await page.locator(".settings .alert", { hasText: "grows without limit" }).waitFor();
  assert.match(await settings(page).inputValue(), /WARNING/);
  await page.locator("#settings-policy").selectOption("Newest");
  await page.getByText("Newest cannot be set in HAProxy").waitFor();
});

test("where no policy is safe to copy, a tuned one is offered with its figures, and can be added", async (t) => {
  const page = await open(t, overloaded([PLAIN, NEWEST]));
  await page.getByText("Settings to copy").click();
  const offer = await page.locator(".offer p").textContent();
  const [, places] = offer.match(/a queue of (\d+) waiting places\. Its useful work is 3,200\/s/);
  assert.match(await settings(page).inputValue(), new RegExp(`queue ge ${places} `));
  await button(page, "Add it to the policies").click();
  await page.locator(".comparison tbody tr", { hasText: /Tuned for HAProxy.*3,200/ }).waitFor();
  await page.locator(".offer").waitFor({ state: "detached" });
});

test("a search follows a change of unit, a rename and a removal, and shows no pointer", async (t) => {
  const timeout = { kind: "fifo-timeout", name: "Timed", timeout: 150 };
  const page = await open(t, brief("web-service", { policies: [PLAIN, timeout] }));
  await solved(page);
  await page.getByText("Explore a setting").click();
  await button(page, "Find the best").click();
  const [, milliseconds] = (await page.textContent(".finding p")).match(/at ([\d.]+) ms gives/);
  await page.locator('[id="/time_unit"]').selectOption("s");
  const inSeconds = page.locator(".finding p", { hasText: /at [\d.]+ s gives/ });
  assert.ok(Math.abs((await inSeconds.textContent()).match(/at ([\d.]+) s/)[1] - milliseconds / 1000) < 1e-4);
  await page.getByRole("button", { name: /^Remove policy/ }).first().click();
  await page.locator(".finding p", { hasText: /^Timeout at [\d.]+ s gives/ }).waitFor();
  assert.doesNotMatch(await page.locator(".explore").innerText(), /\/policies/);

  const services = await open(t, brief("closed-network"));
  await solved(services);
  await services.getByText("Explore a setting").click();
  await services.getByRole("button", { name: /^slow disk: 1 server/ }).click();
  await input(services, "Name").first().fill("archive");
  await input(services, "Name").first().blur();
  await services.locator('[data-chart="study"] h2', { hasText: "(archive)" }).waitFor();
  assert.doesNotMatch(await services.locator(".explore").innerText(), /\/services/);
});
