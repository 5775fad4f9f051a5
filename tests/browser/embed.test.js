// <sojourn-calculator> on another site, both under a strict Content-Security-Policy.

import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { codeBlocks, embedOf, recordEvents, serveHost, temporaryFolder, until, writeFiles } from "./embed-support.js";
import { DIST, accessibilityViolations, launchBrowser, openPage, serveSite, sojourn } from "./support.js";

const SCENARIO = {
  model: "overload",
  title: "100% <b>full</b> & #1 “queue”",
  time_unit: "ms",
  arrival_rate: 0.06,
  service: { kind: "exponential", mean: 20 },
  patience: { kind: "constant", value: 150 },
  policies: [
    { kind: "fifo-blocking", capacity: 10 },
    { kind: "lifo-pushout", capacity: 10 },
  ],
};
const STYLE = `
  .far { margin-top: 5000px }
  .dark { color: oklch(0.9 0.02 250); background: #111 }
  @media (prefers-color-scheme: dark) { .follows { color: #eee; background: #111 } }`;

const folder = temporaryFolder();
let browser, site, host;

before(async () => {
  [browser, site] = await Promise.all([launchBrowser(), serveSite()]);
  const [documented] = codeBlocks("embedding.md", "Content-Security-Policy");
  const needed = documented.trim().replaceAll("https://example.org", new URL(site.url).origin);
  const policy = `default-src 'none'; style-src 'self'; img-src 'self'; ${needed}`;
  host = await serveHost(folder, { headers: { "Content-Security-Policy": policy } });
});
after(() => Promise.all([browser.close(), site.close(), host.close()]));

function calculator(attributes = {}) {
  const pairs = Object.entries({ scenario: JSON.stringify(SCENARIO), ...attributes });
  const written = pairs.map(([name, value]) => `${name}="${value.replaceAll("&", "&amp;").replaceAll('"', "&quot;")}"`);
  return `<sojourn-calculator ${written.join(" ")}></sojourn-calculator>`;
}

async function openHost(t, body, options = {}) {
  const head = `<meta charset="utf-8"><link rel="stylesheet" href="host.css"><script src="${site.url}embed.js"></script>`;
  writeFiles(folder, { "index.html": `<!doctype html>${head}<body>${body}`, "host.css": STYLE, "favicon.ico": "" });
  const opened = await openPage(browser, host.url, { origins: [site.url], prepare: recordEvents, ...options });
  t.after(opened.close);
  return opened;
}

const meanWait = ({ rows }) => rows.find((row) => row.metric === "wait_mean" && row.method === "exact").value;
const solved = (scenario) => JSON.parse(sojourn(["solve", "-", "--format", "json"], JSON.stringify(scenario)));

test("the script is under 5 KB", () => {
  assert.ok(statSync(join(DIST, "embed.js")).size < 5000);
});

test("JSON, a link from another site and a preset's name each give the command's figures", async (t) => {
  const link = sojourn(["link", "-", "--base", "https://elsewhere.invalid/"], JSON.stringify(SCENARIO)).trim();
  const preset = sojourn(["preset"]).split(/\s/)[0];
  const { page, problems } = await openHost(t, calculator() + calculator({ scenario: link }) + calculator({ scenario: preset }));
  for (const [index, scenario] of [SCENARIO, SCENARIO, JSON.parse(sojourn(["preset", preset]))].entries()) {
    const detail = await (await embedOf(page, index)).latest();
    assert.equal(detail.scenario.title, scenario.title);
    assert.ok(Math.abs(meanWait(detail.report) / meanWait(solved(scenario)) - 1) < 1e-9);
  }
  assert.deepEqual(problems, []);
});

test("two embeds disturb neither each other nor the host", async (t) => {
  const { page, problems } = await openHost(t, `<input autofocus>${calculator()}${calculator()}`);
  const state = () => page.evaluate(() => [location.href, history.length, document.styleSheets.length]);
  const start = await state();
  const [first, second] = [await embedOf(page, 0), await embedOf(page, 1)];
  assert.equal(await page.evaluate(() => document.activeElement.tagName), "INPUT");
  await first.moveSlider();
  assert.equal((await second.latest()).scenario.arrival_rate, SCENARIO.arrival_rate);
  await second.moveSlider();
  await first.element.evaluate((it, json) => it.setAttribute("scenario", json), JSON.stringify({ ...SCENARIO, title: "Next" }));
  await first.element.scrollIntoViewIfNeeded();
  await until(first.element, (it) => it.reports.at(-1).scenario.title === "Next");
  assert.deepEqual(await state(), start);
  assert.deepEqual(problems, []);
});

test("it shows what the attributes choose, and links to the reader's edits", async (t) => {
  const { page, problems } = await openHost(t, calculator() + calculator({ inputs: "none", show: "table" }));
  const [usual, bare] = [await embedOf(page, 0), await embedOf(page, 1)];
  await bare.frame.locator("table").first().waitFor();
  assert.equal(await bare.frame.locator("input:visible, canvas, .verdict").count(), 0);
  await usual.moveSlider();
  await usual.frame.locator("canvas").first().waitFor();
  const { link } = await usual.latest();
  assert.ok(link.startsWith(`${site.url}#`));
  assert.equal(await usual.frame.getByRole("link", { name: "Open in the full calculator" }).getAttribute("href"), link);
  assert.deepEqual(await accessibilityViolations(page.frames()[1]), []);
  assert.deepEqual(problems, []);
});

test("it is as tall as its content at any width", async (t) => {
  const { page } = await openHost(t, calculator({ show: "verdict,charts,table" }));
  const { frame } = await embedOf(page);
  for (const width of [1280, 360, 900]) {
    await page.setViewportSize({ width, height: 900 });
    await until(
      frame.locator("html"),
      (html, outer) =>
        innerWidth <= outer &&
        innerWidth > outer - 50 &&
        html.scrollWidth <= innerWidth &&
        html.scrollHeight <= innerHeight &&
        innerHeight - html.querySelector("main").getBoundingClientRect().bottom < 2,
      width,
    );
  }
});

test("it loads only when scrolled near, and again after being moved", async (t) => {
  const { page, problems } = await openHost(t, calculator({ class: "far" }));
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 200))));
  assert.equal(page.frames().length, 1);
  const { element } = await embedOf(page);
  await element.evaluate((it) => {
    it.remove();
    it.reports = [];
    document.body.append(it);
  });
  await page.addScriptTag({ url: `${site.url}embed.js` });
  await (await embedOf(page)).moveSlider();
  assert.deepEqual(problems, []);
});

test("it follows the host's switch and the system's setting, unless it has a theme", async (t) => {
  const { page } = await openHost(t, calculator({ show: "verdict" }) + calculator({ show: "verdict", theme: "light" }));
  const [following, fixed] = [await embedOf(page, 0), await embedOf(page, 1)];
  await following.moveSlider();
  const { link } = await following.latest();
  await following.hasTheme("light");
  await page.evaluate(() => (document.body.className = "dark"));
  await following.hasTheme("dark");
  await fixed.hasTheme("light");
  await page.evaluate(() => (document.body.className = "follows"));
  await following.hasTheme("light");
  await page.emulateMedia({ colorScheme: "dark" });
  await following.hasTheme("dark");
  await fixed.element.evaluate((it) => it.setAttribute("theme", "dark"));
  await fixed.hasTheme("dark");
  assert.equal((await following.latest()).link, link);
});

test("messages from other windows are ignored on both sides", async (t) => {
  const { page } = await openHost(t, calculator({ show: "verdict" }) + calculator({ show: "verdict" }));
  const [first, second] = [await embedOf(page, 0), await embedOf(page, 1)];
  await page.evaluate(() => postMessage({ sojourn: "error", path: "", message: "from the host" }, "*"));
  await second.frame.locator("html").evaluate(() => {
    parent.postMessage({ sojourn: "error", path: "", message: "from the second" }, "*");
    postMessage({ sojourn: "theme", theme: "dark" }, "*");
  });
  await second.moveSlider();
  assert.deepEqual(await second.element.evaluate((it) => it.errors.map((error) => error.message)), ["from the second"]);
  assert.equal(await first.element.evaluate((it) => it.errors), undefined);
  assert.equal(await second.frame.locator("html").getAttribute("data-theme"), "light");
});

const REFUSED = [
  [JSON.stringify({ ...SCENARIO, policies: [{ kind: "fifo-blocking", capacity: 0 }] }), /capacity is 0/, "policies[0].capacity"],
  ['{"model": ', /JSON/, ""],
  ["no-such-preset", /no preset/, ""],
  ["https://elsewhere.invalid/#model=overload&arrival_ra", /cut off/, ""],
];

test("a bad scenario shows its error inside the embed", async (t) => {
  const { page, problems } = await openHost(t, REFUSED.map(([scenario]) => calculator({ scenario })).join(""));
  for (const [index, [, message, path]] of REFUSED.entries()) {
    const element = page.locator("sojourn-calculator").nth(index);
    await element.scrollIntoViewIfNeeded();
    await element.locator("iframe").contentFrame().getByText(message).first().waitFor();
    await until(element, (it) => it.errors?.length > 0);
    assert.equal(await element.evaluate((it) => it.errors[0].path), path);
  }
  assert.deepEqual(problems, []);
});

test("the documented plain frame works", async (t) => {
  const [html] = codeBlocks("embedding.md", "Hosts that allow no script");
  const { page, problems } = await openHost(t, html.replace("https://example.org/sojourn/", site.url));
  const frame = page.locator("iframe").contentFrame();
  await frame.locator(".verdict").getByText(/\d/).first().waitFor();
  await frame.locator("canvas").waitFor();
  assert.deepEqual(problems, []);
});

test("a lone curve runs the scenario's simulation only for a host that reads the events", async (t) => {
  const prepare = (page) =>
    page.addInitScript(() => {
      const post = Worker.prototype.postMessage;
      window.requests = new Set();
      Worker.prototype.postMessage = function (message) {
        window.requests.add(Object.keys(JSON.parse(message[0]))[0]);
        post.call(this, message);
      };
    });
  const { page, problems } = await openHost(t, calculator({ show: "wait" }), { prepare });
  const element = page.locator("sojourn-calculator");
  const frame = element.locator("iframe").contentFrame();
  await until(frame.locator("main"), () => window.requests.has("Steps"));
  // The workers that drew the curve are released some seconds after the last request.
  while (page.workers().length !== 1) await page.waitForTimeout(100);
  await page.waitForTimeout(1000);
  assert.equal(await frame.locator("main").evaluate(() => window.requests.has("Begin")), false);

  await element.evaluate((it) => it.addEventListener("sojourn-report", ({ detail }) => (it.rows = detail.report.rows)));
  await frame.locator("input[type=range]").press("ArrowLeft");
  await until(element, (it) => it.rows?.some((row) => row.method === "simulated"));
  assert.deepEqual(problems, []);
});

test("out of view it goes on with one worker, and ends with the command's figures", async (t) => {
  const scenario = JSON.stringify({ ...SCENARIO, simulation: { replications: 40, arrivals: 500_000 } });
  const { page, problems } = await openHost(t, `${calculator({ scenario })}<p class="far">The end</p>`);
  const { element, frame, latest } = await embedOf(page);
  await frame.getByText(/Simulating: [1-9]/).waitFor();
  assert.ok(page.workers().length > 1);
  await page.getByText("The end").scrollIntoViewIfNeeded();
  while (page.workers().length > 1) await page.waitForTimeout(20);
  const simulated = ({ rows }) => rows.find((row) => row.metric === "wait_mean" && row.method === "simulated")?.value;
  assert.equal(simulated((await latest()).report), undefined, "the workers went before the simulation was over");

  await until(element, (it) => it.reports.at(-1).report.rows.some((row) => row.method === "simulated"));
  const expected = simulated(JSON.parse(sojourn(["simulate", "-", "--format", "json"], scenario)));
  assert.ok(Math.abs(simulated((await latest()).report) / expected - 1) < 1e-9);
  assert.deepEqual(problems, []);
});
