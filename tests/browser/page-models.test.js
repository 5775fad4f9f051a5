// Each model on the page, and measured files.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertDrawn, brief, button, column, copiedLink, drop, expected, idle, input, solved, useCalculator } from "./page-support.js";

const open = useCalculator();

test("time sharing: a class is edited and added, and the link shares it", async (t) => {
  const page = await open(t, brief("requests-and-reports"));
  await page.locator(".entry summary", { hasText: "requests" }).click();
  await input(page, "Share of the load").first().fill("25");
  await page.locator(".entry summary", { hasText: "75% of the load" }).waitFor();
  await input(page, "Name").first().fill("API calls ✓");
  await button(page, "Add a class").click();
  await solved(page);
  assert.match(await page.textContent(".verdict"), /best for API calls ✓.*The cost falls on/s);
  const link = await copiedLink(page);
  const delays = expected(link, "delay_mean", { classes: ["API calls ✓", "reports", "new class", "all"] });
  assert.equal(delays.length, 12);
  assert.deepEqual(await column(page, "delay_mean"), delays);

  const colleague = await open(t, link);
  await idle(colleague);
  assert.deepEqual(await column(colleague, "delay_mean"), delays);
  await assertDrawn(colleague, ["delay", "size", "tail"]);
  await input(colleague, "Load").fill("99.9");
  await colleague.getByText(/Overhead saturates the server under .* from 99/).waitFor();
});

test("trunk: analytic rows come first, and the simulation fills in the rest", async (t) => {
  const page = await open(t, brief("shared-link", { simulation: { replications: 4, arrivals: 20000 } }));
  await input(page, "Load").fill("40");
  await idle(page);
  const [link, classes] = [await copiedLink(page), ["keystrokes", "screens", "files", "all"]];
  for (const method of ["approximate", "simulated"]) {
    assert.deepEqual(await column(page, "delay_mean", method), expected(link, "delay_mean", { method, classes }));
  }
  await assertDrawn(page, ["delay", "access", "capacity", "tail"]);
  await button(page, "files").click();
  await page.getByRole("heading", { name: "Mean delay of files against load" }).waitFor();
});

test("slotted: the idle timer trades delay for sleep, and a fractional slot is refused", async (t) => {
  const page = await open(t, brief("sleeping-radio"));
  await solved(page);
  const [asleep] = await column(page, "vacation_fraction");
  const timer = page.getByRole("group", { name: "Idle timer", exact: true }).getByRole("textbox");
  await timer.fill("2.5");
  await page.locator(".error", { hasText: "whole number" }).waitFor();
  await timer.fill("20");
  await idle(page);
  assert.ok((await column(page, "vacation_fraction"))[0] > asleep);
  assert.deepEqual(await column(page, "wait_mean"), expected(await copiedLink(page), "wait_mean", { classes: ["high", "normal", "all"] }));
  await assertDrawn(page, ["sleep", "tail"]);
});

test("the retry storm collapses the plain queue, and newest first recovers", async (t) => {
  const page = await open(t, "#retry-storm");
  await idle(page);
  assert.match(await page.textContent(".verdict"), /^Oldest first can collapse: in every run.*recover.*Newest first takes/s);
  await assertDrawn(page, ["timeline", "queue"]);
});

test("retries appear when asked for, and contradictions name both fields", async (t) => {
  const page = await open(t, brief("web-service", { policies: [{ kind: "fifo-blocking", capacity: 10 }] }));
  await input(page, "Servers").fill("20");
  assert.match(await page.getByRole("alert").textContent(), /Policies › .* › Capacity is 10.*servers/);
  await input(page, "Servers").fill("2");
  await button(page, "Deadline").click();
  await button(page, "Retries").click();
  await idle(page);
  assert.equal(await input(page, "Load").inputValue(), "75");
  assert.ok((await column(page, "success_fraction", "simulated")).length > 0);
});

test("a dropped file is shown as it was understood, used, and shared", async (t) => {
  const page = await open(t, brief("web-service"));
  await solved(page);
  const before = page.url();
  await drop(page, "empty.csv", "");
  assert.match(await page.locator("dialog .alert").textContent(), /empty/);
  await page.keyboard.press("Escape");
  await page.locator("dialog").waitFor({ state: "detached" });
  assert.equal(page.url(), before);

  // Times from 2 to 18 ms, written in seconds with decimal commas: a mean of 10 ms.
  const rows = Array.from({ length: 1700 }, (_, i) => `GET;${((2 + (i % 17)) / 1000).toFixed(4).replace(".", ",")}`);
  await drop(page, "run.csv", ["request;latency (s)", ...rows, "GET;lost"].join("\r\n"));
  const facts = await page.locator(".facts").innerText();
  for (const fact of [/Count\s+1,700/, /Mean\s+10\.0\sms/, /seconds, converted to milliseconds/, /Skipped rows\s+1, from line 1702/]) {
    assert.match(facts, fact);
  }
  await button(page, "Use the measured distribution").click();
  await solved(page);
  assert.equal(await input(page, "Load").inputValue(), "75");
  const link = await copiedLink(page);
  const colleague = await open(t, link);
  await solved(colleague);
  assert.deepEqual(await column(colleague, "wait_mean"), expected(link, "wait_mean"));
});

test("two percentiles from a dashboard, or a column with no unit, become a distribution", async (t) => {
  const page = await open(t, brief("web-service"));
  await button(page, "Patience from measurements").click();
  await page.getByLabel("Measured times").fill("1\n2\n3");
  await button(page, "seconds").click();
  assert.match(await page.locator(".facts").innerText(), /Mean\s+2,000\sms/);
  await page.getByLabel("Measured times").fill("median 20 ms, 99th percentile 300 ms");
  await button(page, "Use the lognormal").click();
  await page.waitForURL(/lognormal/);
});
