// The diagram of services: reading it, editing through it, and comparing a change.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, column, copiedLink, downloaded, expected, idle, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations, sojourn } from "./support.js";

const open = useCalculator();

const box = (page, name) => page.locator(`.diagram-node[aria-label^="${name}:"]`);
const arrow = (page, from, to) => page.locator(`.diagram-edge[aria-label^="Call from ${from} to ${to}:"]`);
const exponential = (mean) => ({ kind: "exponential", mean });

function address(services, more = {}) {
  const simulation = { replications: 4, arrivals: 2000 };
  const scenario = { model: "services", time_unit: "ms", arrival_rate: 0.1, services, simulation, ...more };
  return `#${encodeURIComponent(JSON.stringify(scenario))}`;
}

const SHOP = [
  { name: "web", service: exponential(2), calls: [{ to: "db", count: 2 }] },
  { name: "db", service: exponential(4) },
];

test("it shows each service's figures, and names the bottleneck", async (t) => {
  const page = await open(t, address(SHOP));
  await idle(page);
  // db is an M/M/1 queue at load 0.8, whose mean wait is 4 × 0.8/0.2.
  assert.match(await box(page, "db").getAttribute("aria-label"), /80% busy, wait 16\sms, bottleneck/);
  assert.match(await arrow(page, "web", "db").getAttribute("aria-label"), /2 for each request/);
  assert.deepEqual(await accessibilityViolations(page), []);

  await page.getByLabel("More for the diagram").click();
  const { name, bytes } = await downloaded(page, () => page.locator(".diagram").getByText("Save as SVG").click());
  assert.match(name, /-diagram\.svg$/);
  assert.match(bytes.toString(), /^<svg xmlns.*80% busy.*bottleneck/s);
});

test("a service is added, connected, renamed and removed with the keyboard alone", async (t) => {
  const page = await open(t, address(SHOP, { policies: [{ kind: "variant", name: "two", set: { "/services/db/replicas": 2 } }] }));
  await box(page, "web").press("Enter");
  await button(page, "Add a service").press("Enter");
  await page.waitForFunction(() => document.activeElement.id === "/services/2/name");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type("dbcache");
  await arrow(page, "web", "dbcache").waitFor();

  await page.getByText("Add a call to…").press("Enter");
  const offered = page.locator(".chosen-part .menu button");
  assert.deepEqual(await offered.allTextContents(), ["db"]);
  await offered.press("Enter");
  await input(page, "Share that call").fill("10");
  await arrow(page, "dbcache", "db").waitFor();

  await box(page, "db").press("Enter");
  await page.getByRole("heading", { name: "Service: db", exact: true }).waitFor();
  await page.locator(".chosen-part").getByRole("textbox", { name: "Name" }).fill("store");
  await arrow(page, "web", "store").waitFor();
  await page.getByText("store: replicas 1 → 2").waitFor();
  const link = await copiedLink(page);
  const { rows } = JSON.parse(sojourn(["solve", link, "--format", "json"]));
  const busy = rows.find((row) => row.class === "store" && row.metric === "utilization").value;
  assert.equal(busy.toFixed(6), ((0.1 * 2.1 * 4) / 2).toFixed(6));

  await button(page, "Remove this service").press("Enter");
  await box(page, "store").waitFor({ state: "detached" });
  await solved(page);
  assert.equal(await page.locator(".diagram-edge").count(), 2);
  assert.equal(await page.getByRole("alert").count(), 0);
});

test("Compare a change lists the edits in words, and keeps them as a variant", async (t) => {
  const page = await open(t, address(SHOP));
  await button(page, "Compare a change").click();
  await box(page, "db").click();
  await page.getByRole("heading", { name: "Service: db" }).waitFor();
  await input(page, "Replicas").fill("4");
  await arrow(page, "web", "db").click();
  await input(page, "Times").fill("3");
  await page.getByText("times 2 → 3").waitFor();
  assert.deepEqual(await page.locator(".comparing li").allTextContents(), ["web’s call to db: times 2 → 3", "db: replicas 1 → 4"]);
  await input(page, "Name of the variant").fill("sharded");
  await button(page, "Keep as a variant").click();
  await idle(page);

  // Each visit is to an M/M/1 queue, and takes its work over 1 − ρ.
  const times = [2 / 0.8 + (2 * 4) / 0.2, 2 / 0.8 + (3 * 4) / 0.7].map((time) => Number(time.toPrecision(3)));
  assert.deepEqual(expected(await copiedLink(page), "sojourn_mean"), times);
  assert.deepEqual((await column(page, "sojourn_mean")).filter((time) => times.includes(time)).slice(-2), times);
  await page.getByLabel("Variant in the diagram").selectOption("sharded");
  await page.locator('.diagram-node[aria-label^="db: 4 × 1 server, 30% busy"]').waitFor();
});

test("thirty services fit a phone", async (t) => {
  const callees = (index) => [1, 2, 3].map((k) => 3 * index + k).filter((to) => to < 30);
  const services = Array.from({ length: 30 }, (_, index) => ({
    name: `service ${index}`,
    service: exponential(1),
    calls: callees(index).map((to) => ({ to: `service ${to}` })),
  }));
  const page = await open(t, address(services), { viewport: { width: 375, height: 700 } });
  await box(page, "service 29").waitFor();
  await page.waitForFunction(() => [...document.querySelectorAll(".diagram-node")].every((node) => node.getBoundingClientRect().right <= 375));
  assert.ok((await box(page, "service 29").boundingBox()).width > 115);
});

test("an embed shows the diagram alone", async (t) => {
  const page = await open(t, brief("closed-network"));
  await page.goto(page.url().replace("#", "?embed&show=diagram&inputs=none#"));
  await box(page, "slow disk").waitFor();
  assert.equal(await page.locator(".verdict, canvas, [role=alert]").count(), 0);
});

test("requests travel the diagram, and rest when paused or when motion is reduced", async (t) => {
  const dots = (page) => page.locator(".travellers").innerHTML();
  const assertAtRest = async (page) => {
    const before = await dots(page);
    await page.waitForTimeout(200);
    assert.equal(await dots(page), before);
  };
  const page = await open(t, address(SHOP));
  await page.locator(".travellers circle.done").first().waitFor();
  assert.match(await page.textContent(".diagram > .help"), /The dots follow .* request/);
  await button(page, "Pause the requests").click();
  await button(page, "Play the requests").waitFor();
  await assertAtRest(page);

  const calm = await open(t, address(SHOP), { reducedMotion: "reduce" });
  await calm.locator(".travellers circle").first().waitFor();
  await assertAtRest(calm);
});

test("long names stay in their boxes, and any name makes a sound picture", async (t) => {
  const names = ["W".repeat(40), "checkout-service-eu-west-2-canary", "注文管理サービス東京リージョン", "odd\ufffe"];
  const services = names.map((name, index) => ({ name, service: exponential(1), calls: index ? [] : names.slice(1).map((to) => ({ to })) }));
  const page = await open(t, address(services), { viewport: { width: 375, height: 700 } });
  await idle(page);
  const widest = await page.locator('.diagram-board text[font-weight="650"]').evaluateAll((all) => Math.max(...all.map((text) => text.getBoundingClientRect().width)));
  assert.ok(widest < (await box(page, names[0]).boundingBox()).width - 10, `a name is ${widest} wide`);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);

  await page.getByLabel("More for the diagram").click();
  const { bytes } = await downloaded(page, () => page.locator(".diagram").getByText("Save as SVG").click());
  const faults = await page.evaluate((svg) => new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("parsererror").length, bytes.toString());
  assert.equal(faults, 0);
});
