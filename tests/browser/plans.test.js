// From a service's CPU and a target to a plan, on the page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { button, idle, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations, sojourn } from "./support.js";

const open = useCalculator();

const api = (keys = {}, service = {}) =>
  `#${encodeURIComponent(
    JSON.stringify({
      model: "services",
      time_unit: "ms",
      arrival_rate: "500/s",
      services: [{ name: "api", servers: 200, service: { kind: "exponential", mean: "40ms" }, ...service }],
      simulation: { replications: 6, arrivals: 4000 },
      ...keys,
    }),
  )}`;
const textOf = async (page, selector) => (await page.locator(selector).innerText()).replaceAll("\u00a0", " ").replace(/\s+/g, " ");

test("a CPU is added in the user's words, and the verdict names the cure", async (t) => {
  const page = await open(t, api());
  assert.equal(await input(page, "Arrival rate").inputValue(), "500");
  await button(page, "Runs on").click();
  await input(page, "CPU time a request").fill("10ms");
  await idle(page);
  assert.match(await textOf(page, ".verdict"), /CPU is full; more threads will not help/);
  await button(page, "CPU use at a known rate").click();
  await input(page, "Cores in use").fill("0.6*2");
  await input(page, "At a rate of").fill("600");
  await idle(page);
  assert.equal(await input(page, "CPU time a request").count(), 0);
  assert.match(await textOf(page, ".verdict"), /api uses [45]\d(\.\d)?% of its CPU, and would be full at 1,000 a second/);
  assert.match(await page.locator(".diagram-board svg").first().textContent(), /threads.*CPU/);
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("a target is missed, sized, applied and met, and the command agrees", async (t) => {
  const cpu = { kind: "shared", cores: 2, time: "10ms" };
  const page = await open(t, api({}, { cpu }));
  await page.getByText("Targets", { exact: true }).click();
  await button(page, "Add a target").click();
  await button(page, "Add a target").click();
  await page.getByLabel("Figure", { exact: true }).nth(1).selectOption("CPU use");
  await input(page, "At most").fill("60");
  await idle(page);
  assert.match(await textOf(page, ".targets ul"), /^Missed Share answered within 400 ms: at least 99%.*grows without limit/);
  await button(page, "Size it").click();
  await page.waitForSelector(".plan");
  assert.match(await textOf(page, ".plan"), /^You need 5 replicas of api\. With 4 of api, CPU use at api is/);
  await button(page, "Apply").click();
  await idle(page);
  assert.deepEqual(await page.locator(".targets li .tag").allInnerTexts(), ["Met", "Met"]);
  await page.waitForFunction(() => location.hash.includes("replicas:5"));
  assert.equal(JSON.parse(sojourn(["check", page.url(), "--format", "json"])).outcome, "met");
  await page.locator('summary[aria-label="File"]').click();
  await button(page, "Copy as report").click();
  await page.getByText("The report is copied").waitFor();
  const report = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(report, /### Targets[^]*CPU use[^]*### Inputs[^]*\[Open this scenario in Sojourn\]\(.*replicas:5/);
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("targets follow a rename and a change of unit, on any model's tab", async (t) => {
  const page = await open(t, api({ targets: ["api:utilization<=20%", "sojourn_mean<=45"] }));
  await input(page, "Name").fill("shop");
  await page.getByLabel("Time unit").selectOption("s");
  await solved(page);
  assert.match(await textOf(page, ".targets ul"), /^Met Utilization at shop: at most 20%.*Met Mean response time: at most 0\.045 s/);

  const other = await open(t, "#web-service");
  await other.getByText("Targets", { exact: true }).click();
  await button(other, "Add a target").click();
  await idle(other);
  assert.match(await textOf(other, ".targets ul"), /^Missed Share answered within/);
  assert.equal(await button(other, "Size it").count(), 0);
});
