// The calculator as a newcomer meets it: editing, simulating, sharing, files, and mistakes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertDrawn, brief, button, column, copiedLink, downloaded, expected, idle, input, solved, useCalculator } from "./page-support.js";

const open = useCalculator();

test("an edit gives the command line's figures, and so does its link in a fresh browser", async (t) => {
  const page = await open(t);
  await solved(page);
  assert.match(await page.textContent(".verdict"), /useful requests a second/);
  await input(page, "Arrival rate").fill("62.5");
  await solved(page);
  assert.equal(await input(page, "Load").inputValue(), "125");
  const link = await copiedLink(page);
  assert.match(link, /arrival_rate=0\.0625/);
  assert.equal(page.url(), link);
  const waits = await column(page, "wait_mean");
  assert.equal(waits.length, 2);
  assert.deepEqual(waits, expected(link, "wait_mean"));
  assert.deepEqual(await column(page, "goodput"), expected(link, "goodput", { scale: 1000 }));
  await assertDrawn(page, ["goodput", "wait", "tail"]);

  const colleague = await open(t, link);
  await solved(colleague);
  assert.deepEqual(await column(colleague, "wait_mean"), waits);
});

test("a simulation can be stopped, and run to the command line's figures", async (t) => {
  const page = await open(t, brief("web-service", { simulation: { replications: 4, arrivals: 1e9 } }));
  await page.getByText("Simulating: 0 of 4").waitFor();
  await button(page, "Stop").click();
  await page.getByText("Stopped after 0 replications").waitFor();
  await page.locator("summary", { hasText: /^Simulation$/ }).click();
  await input(page, "Arrivals per replication").fill("20000");
  await idle(page);
  await page.getByText("Simulated 4 replications of 20,000 arrivals").waitFor();
  const simulated = await column(page, "wait_mean", "simulated");
  assert.equal(simulated.length, 2);
  assert.deepEqual(simulated, expected(await copiedLink(page), "wait_mean", { method: "simulated" }));

  await input(page, "Run until ±").fill("2");
  await page.getByText(/Every mean is within ±2% after \d+ replications/).waitFor();
});

test("bad input is named beside its field, kept as typed, and dims the last good results", async (t) => {
  const page = await open(t, brief("web-service"));
  await solved(page);
  const before = await column(page, "wait_mean");
  for (const [text, cause] of [["-5", /Arrival rate is -5, but it must be above 0/], ["1e", /must be a number/], ["", /is empty/]]) {
    await input(page, "Arrival rate").fill(text);
    await page.locator(".error", { hasText: cause }).waitFor();
    assert.equal(await input(page, "Arrival rate").inputValue(), text);
    assert.equal(await page.locator(".details.stale").count(), 1);
    assert.deepEqual(await column(page, "wait_mean"), before);
  }
  await input(page, "Arrival rate").pressSequentially("75.0");
  assert.equal(await input(page, "Arrival rate").inputValue(), "75.0");
  await page.locator(".details:not(.stale)").waitFor();

  const broken = await open(t, brief("web-service", { policies: [{ kind: "fifo" }, { kind: "fifo-blocking", capacity: 0 }] }));
  await broken.locator(".error", { hasText: "Capacity is 0, but it counts the job in service" }).waitFor();
  await input(broken, "Capacity").fill("3");
  await solved(broken);
  assert.equal((await column(broken, "wait_mean")).length, 1);
});

test("a cut link, a newer one and an unknown key each say so, and show no figures", async (t) => {
  const whole = await open(t);
  const link = whole.url();
  for (const [address, message] of [
    [link.slice(0, -30), /cut/i],
    [link.replace(/1$/, "2"), /newer/],
    [link.replace("arrival_rate", "arival_rate"), /arival_rate is not a known key; the nearest is "arrival_rate"/],
  ]) {
    const page = await open(t, address);
    assert.match(await page.getByRole("alert").textContent(), message);
    assert.equal(await page.locator(".comparison").count(), 0);
  }
});

test("policies are added, changed and removed, and Back undoes an edit rather than a keystroke", async (t) => {
  const page = await open(t, brief("doshi-heffes-1"));
  await solved(page);
  const original = await column(page, "wait_mean");
  await page.locator("summary", { hasText: "Add a policy" }).click();
  await button(page.locator(".adder"), "Bounded queue").click();
  const capacity = input(page, "Waiting places").last();
  await capacity.selectText();
  await capacity.pressSequentially("123");
  await capacity.blur();
  await solved(page);
  await page.waitForURL(/waiting_places:123/);
  assert.deepEqual(await column(page, "wait_mean"), expected(page.url(), "wait_mean"));

  await page.goBack();
  await solved(page);
  assert.equal((await column(page, "wait_mean")).length, 6);
  await page.waitForURL(/policies\.5=fifo-blocking;[^&]*waiting_places:10\b/);
  await button(page, "Remove policy 6").click();
  await solved(page);
  assert.deepEqual(await column(page, "wait_mean"), original);
});

test("scenarios are saved and opened, and names stay text in the page and in every export", async (t) => {
  const name = '=1+1 <img src="x"> & é';
  const page = await open(t, brief("web-service", { title: "<b>Títle</b>", policies: [{ kind: "lifo", name }] }));
  await idle(page);
  assert.ok((await page.textContent(".verdict")).includes(name));
  assert.equal(await page.locator("main img, main b").count(), 0);
  const choose = (menu, item) =>
    downloaded(page, async () => {
      await menu.click();
      await button(page, item).click();
    });
  const fileMenu = page.locator('summary[aria-label="File"]');
  const chartMenu = page.locator('[data-chart="tail"] summary');

  assert.match((await choose(fileMenu, "Export figures as CSV")).bytes.toString(), /\n"'=1\+1 <img src=""x""> & é",all,wait_mean,,40(\.0+\d*)?,exact/);
  const svg = (await choose(chartMenu, "Save as SVG")).bytes.toString();
  assert.ok(svg.includes("=1+1 &lt;img src=&quot;x&quot;&gt; &amp; é") && svg.includes("&lt;b&gt;Títle"));
  assert.equal((await choose(chartMenu, "Save as PNG")).bytes.subarray(1, 4).toString(), "PNG");

  const saved = await choose(fileMenu, "Save the scenario");
  const other = await open(t, brief("sakai-no-timer"));
  const upload = (buffer) => other.locator("header input[type=file]").setInputFiles({ name: saved.name, mimeType: "application/json", buffer });
  await upload(Buffer.from("{ broken"));
  assert.match(await other.getByRole("alert").textContent(), /not valid JSON/);
  assert.match(await other.textContent("h1"), /sleep/);
  await upload(Buffer.from(`\ufeff${saved.bytes}`, "utf16le"));
  await other.getByRole("heading", { name: /overloaded/ }).waitFor();
  await solved(other);
  assert.deepEqual(await column(other, "wait_mean"), await column(page, "wait_mean"));
});

test("where no formula applies, the page simulates and says why", async (t) => {
  const page = await open(t, brief("web-service", { policies: [{ kind: "lifo-pushout", capacity: 10 }] }));
  await page.getByLabel("Distribution of service time").selectOption("lognormal");
  await idle(page);
  await page.waitForURL(/lognormal/);
  assert.equal(await input(page, "Load").inputValue(), "150");
  assert.deepEqual(await column(page, "wait_mean"), []);
  assert.equal((await column(page, "wait_mean", "simulated")).length, 1);
  assert.match(await page.textContent(".notes"), /simulat/);
});
