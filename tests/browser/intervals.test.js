// Tables with a row for each interval, on the page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { brief, button, drop, input, solved, useCalculator } from "./page-support.js";
import { accessibilityViolations } from "./support.js";

const open = useCalculator();

/** Ten minutes at 10 and 30 requests a second in turn. */
const minutes = (header, rest = () => "") =>
  [header, ...Array.from({ length: 10 }, (_, i) => `2024-03-01 10:0${i}:00,${i % 2 ? 1800 : 600}${rest(i)}`)].join("\n");

test("a chart's points are asked about, and as counts give the rate and its profile", async (t) => {
  const page = await open(t, brief("web-service"));
  await drop(page, "chart.csv", minutes("timestamp,value"));
  await button(page, "The requests in its interval").click();
  await page.getByText("The busiest has 30.0 a second").waitFor();
  await page.getByRole("button", { name: /^Use its arrival rate, 20.* and the shape of its traffic/ }).click();
  await page.waitForURL(/traffic=profile/);
  assert.equal(Math.round(await input(page, "Arrival rate").inputValue()), 20);
});

test("averages give a mean, and no spread is shown as measured", async (t) => {
  const page = await open(t, brief("web-service"));
  await drop(page, "report.csv", minutes("timestamp,requests,avg latency (ms)", (i) => (i % 2 ? ",12" : ",4")));
  await page.locator(".facts", { hasText: /Mean\s*10\.0\sms.*Not in the file/s }).waitFor();
  assert.equal(await page.getByText("Your data").count(), 0);
  assert.deepEqual(await accessibilityViolations(page), []);
  await button(page, "Use this mean, as an exponential").click();
  await solved(page);
  await page.waitForURL(/service=exponential;mean:10(\.0)?&/);
});
