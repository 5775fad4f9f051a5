// The walks by which a newcomer gets an answer. A step is one click, choice or field.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, downloaded, idle, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations } from "./support.js";

const open = useCalculator();

/** Takes the steps, each a button's name or a field's name and text, and gives the verdict that follows. */
async function walk(page, most, steps) {
  assert.ok(steps.length <= most, `it takes ${steps.length} steps`);
  for (const [name, text] of steps) await (text === undefined ? button(page, name).click() : input(page, name).fill(text));
  await idle(page);
  return (await page.locator(".verdict").innerText()).replaceAll("\u00a0", " ");
}

test("capacity: the numbers as given lead to the replicas, their limits and the settings", async (t) => {
  const page = await open(t);
  assert.match(await walk(page, 1, [["Capacity"]]), /^You need 20 replicas.*a zone lost.*18 cores.*recovers from a stall/s);
  const verdict = await walk(page, 9, [
    ["Workers a replica", "24"],
    ["Cores", "4"],
    ["Highest use", "60%"],
    ["Requests", "1,800"],
    ["Median", "40ms"],
    ["99th percentile", "400 ms"],
    ["Client's timeout", "1 s"],
    ["Answer", "99%"],
    ["Within", "0,5 s"],
  ]);
  assert.match(verdict, /^You need 14 replicas.*The workers set the count.*above your 60%/s);
  assert.match(await page.getByRole("textbox", { name: "Settings" }).inputValue(), /maxconn 24/);
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("capacity: a link without answers has no CPU, no headroom and no loss", async (t) => {
  const page = await open(t, brief("web-service", { view: { question: "capacity" } }));
  assert.match(await walk(page, 0, []), /^You need 8 replicas.*With 7, the load is 105%/s);
});

test("call centre: four fields give the agents, and a pasted day gives a CSV", async (t) => {
  const page = await open(t, "#call-centre");
  assert.match(await walk(page, 1, [["Calls", "100"]]), /^You need 14 agents/);
  const steps = [["Calls", "200"], ["Handling time", "3:00"], ["Answer", "80"], ["Within", "20 s"]];
  assert.match(await walk(page, 4, steps), /^You need 24 agents/);
  assert.match(await walk(page, 1, [["A day's calls", "100 200 0"]]), /24 agents at its peak/);
  const { bytes } = await downloaded(page, () => button(page, "Save as CSV").click());
  assert.match(bytes.toString(), /^interval,calls,agents.*\n1,100,14,/);
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("textbook: the notation and two rates give the figures and their formulas", async (t) => {
  const page = await open(t, "#textbook");
  await walk(page, 3, [["Kendall's notation", "M/M/3"], ["Arrival rate λ", "2"], ["Service rate μ", "1"]]);
  const figures = await page.locator(".advice").first().innerText();
  assert.match(figures, /Lq\s+Mean number waiting\s+0\.8889.*P₀.*0\.1111.*P\(wait\).*0\.4444/s);
  assert.ok((await page.locator(".formulas math").count()) >= 5);
  assert.deepEqual(await accessibilityViolations(page), []);
});

test("time slice: the verdict and the first chart answer the heading", async (t) => {
  const page = await open(t);
  await page.getByText("More", { exact: true }).click();
  await button(page, "Time slices").click();
  await page.locator(".verdict").getByText(/gives the lowest mean delay/).waitFor();
  assert.match(await page.locator("figure h2").first().innerText(), /against (time slice|quantum)/i);
});

test("a question's link opens it again, and Show everything loses nothing", async (t) => {
  const page = await open(t, "#call-centre");
  await walk(page, 1, [["Calls", "100"]]);
  await input(page, "Calls").blur();
  const other = await open(t, page.url());
  assert.match(await walk(other, 0, []), /^You need 14 agents/);
  await button(other, "Show everything").click();
  assert.equal(await input(other, "Servers").inputValue(), "14");
  await button(other, "Call centre").click();
  assert.equal(await input(other, "Calls").inputValue(), "100");
});

test("fields say what they understood, step with the arrow keys, and convert with the time unit", async (t) => {
  const page = await open(t, brief("web-service"));
  await input(page, "Arrival rate").fill("2,400/min");
  await page.getByText(/^Read as 40\s?\/s/).waitFor();
  await input(page, "Servers").press("ArrowUp");
  assert.equal(await input(page, "Servers").inputValue(), "2");
  await page.getByLabel("Time unit").selectOption("s");
  await solved(page);
  await page.waitForURL(/arrival_rate=40&.*mean:0\.02/);
  assert.equal(await input(page, "Load").inputValue(), "40");
  await input(page, "Servers").fill("50");
  await solved(page);
  assert.equal(await page.getByRole("alert").count(), 0);
});

test("a title that states the load follows it", async (t) => {
  const page = await open(t, brief("web-service", { title: "Ours at 150% load" }));
  await input(page, "Load").fill("80");
  await page.getByText("Ours at 80% load").waitFor();
});

test("the queue moves, and rests if motion is reduced", async (t) => {
  for (const [reducedMotion, moves] of [["no-preference", true], ["reduce", false]]) {
    const page = await open(t, brief("web-service"), { reducedMotion });
    const scene = page.locator(".motion .scene").first();
    await scene.locator("circle").first().waitFor();
    await idle(page);
    const before = await scene.innerHTML();
    await page.waitForTimeout(500);
    assert.equal((await scene.innerHTML()) !== before, moves);
  }
});

test("idle workers are released, all but one", async (t) => {
  const page = await open(t, brief("web-service"));
  await idle(page);
  for (let tries = 0; tries < 100 && page.workers().length > 1; tries++) await page.waitForTimeout(200);
  assert.equal(page.workers().length, 1);
});

test("the gallery is searched by the field's terms", async (t) => {
  const page = await open(t);
  await button(page, "Gallery").click();
  const cards = page.locator(".cards a:visible");
  const all = await cards.count();
  for (const term of ["Erlang", "M/M/c", "LIFO"]) {
    await page.getByLabel("Search the gallery").fill(term);
    await page.waitForFunction((count) => document.querySelectorAll(".cards a:not([hidden])").length < count, all);
    assert.ok((await cards.count()) > 0, term);
  }
});

test("a paper's figure names its source and the printed values, until it is edited", async (t) => {
  const page = await open(t, "#doshi-heffes-1");
  const source = page.getByRole("complementary", { name: "The paper" });
  assert.match(await source.innerText(), /^Doshi and Heffes 1986, Fig\. 1\..*1\.69, 1\.73/s);
  const reading = await page.request.get(await source.getByRole("link").evaluate((link) => link.href));
  assert.match(await reading.text(), /<h1[^>]*>Doshi and Heffes 1986/);
  await input(page, "Servers").fill("2");
  await source.waitFor({ state: "detached" });
});
