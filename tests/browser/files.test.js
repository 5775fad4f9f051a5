// From a user's files to a scenario, and from a scenario to a real system's settings.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, drop, dropOn, idle, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations, sojourn } from "./support.js";

const open = useCalculator();

const span = (trace, id, parentId, serviceName, duration) => {
  const timestamp = 1e15 + trace * 1e5;
  return { traceId: `a${trace}`, id, parentId, kind: "SERVER", timestamp, duration, localEndpoint: { serviceName } };
};

/** Ten requests a second, in each of which the shop calls another service. */
const traces = (first, count, callee = "stock") =>
  Array.from({ length: count }, (_, i) => [span(first + i, "1", null, "shop", 9000), span(first + i, "2", "1", callee, 4000)]).flat();

test("one endpoint of a log gives the service times and the arrival rate", async (t) => {
  const page = await open(t, brief("web-service"));
  // Forty requests a second. Every other one is for /a, and takes 10 or 30 ms.
  const row = (i) => `${(1709287200 + i / 40).toFixed(3)},${i % 2 ? "/b,70" : `/a,${i % 4 ? 10 : 30}`}`;
  await drop(page, "log.csv", ["timestamp,path,ms", ...Array.from({ length: 4000 }, (_, i) => row(i))].join("\n"));
  await page.getByLabel("Path").selectOption("/a");
  await page.locator(".facts", { hasText: /Count\s*2,000.*Mean\s*20\.0\sms/s }).waitFor();
  await page.getByLabel(/^Also use its arrival rate, 20/).check();
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Use the measured distribution").click();
  await solved(page);
  assert.equal(Math.round(await input(page, "Arrival rate").inputValue()), 20);
  assert.equal(Math.round(await input(page, "Load").inputValue()), 40);
});

test("a file of traces opens as a system with its diagram", async (t) => {
  const page = await open(t, brief("web-service"));
  await page.getByText("File", { exact: true }).click();
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Open a scenario…").click()]);
  await chooser.setFiles({ name: "traces.json", mimeType: "application/json", buffer: Buffer.from(JSON.stringify(traces(0, 50))) });
  await page.getByText("The traces show shop and stock.").waitFor();
  await button(page, "Open this system").click();
  await page.waitForURL(/model=services/);
  await page.locator("svg text", { hasText: /^stock$/ }).waitFor();
});

test("several files of traces make one system, with the traffic that their sampled share implies", async (t) => {
  const page = await open(t, brief("web-service"));
  await dropOn(page.locator("h1"), { "a.json": JSON.stringify(traces(0, 100)), "b.json": JSON.stringify(traces(100, 100, "price")) });
  await page.getByText(/The traces show shop, (stock and price|price and stock)/).waitFor();
  await input(page, "Share of requests traced").fill("0");
  await button(page, "Open this system").waitFor({ state: "detached" });
  await input(page, "Share of requests traced").fill("10");
  await button(page, "Open this system").waitFor();
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Open this system").click();
  await page.waitForURL(/model=services/);
  assert.ok(Math.abs((await input(page, "Arrival rate").inputValue()) - 100) < 1);
});

test("a log dropped anywhere gives a service its work, and the client the rate behind it", async (t) => {
  const work = { kind: "exponential", mean: 1 };
  const services = [
    { name: "web", service: work, calls: [{ to: "db", count: 4 }] },
    { name: "db", servers: 4, service: work },
  ];
  const page = await open(t, brief("slow-database", { services, policies: null }));
  const rows = Array.from({ length: 4001 }, (_, i) => `${(1709287200 + i / 40).toFixed(3)},${i % 2 ? 10 : 30}`);
  await dropOn(page.locator("h1"), { "log.csv": ["timestamp,ms", ...rows].join("\n") });
  await page.getByText("It calls other services").waitFor();
  await page.getByLabel("Measured at").selectOption("db");
  await page.getByLabel(/^Also use its arrival rate, 40.* which takes 10/).check();
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Use the measured distribution").click();
  await page.locator('.diagram-node[aria-label^="db:"][aria-label*="20% busy"]').waitFor();
  assert.equal(Math.round(await input(page, "Arrival rate").inputValue()), 10);
});

test("the settings to copy are the command's", async (t) => {
  const page = await open(t, brief("web-service", { policies: [{ kind: "fifo-blocking", waiting_places: 9 }] }));
  await idle(page);
  await page.getByText("Settings to copy").click();
  await page.locator("#settings-policy").selectOption("fifo-blocking");
  await page.locator(".copyable + .offer").waitFor();
  const settings = await page.getByRole("textbox", { name: "Settings" }).inputValue();
  assert.match(settings, /queue ge 9/);
  assert.equal(settings.trim(), sojourn(["config", page.url(), "--for", "haproxy"]).trim());
});
