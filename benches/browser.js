// Speed and size in Chromium. Run it with scripts/bench-browser.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { serveFolder } from "../scripts/lib/static-server.js";

/** @typedef {Record<string, any>} Json */
/** @typedef {import("playwright-core").Page} Page */

/** @type {(args: string[], input?: string) => string} */
const sojourn = (args, input) => execFileSync("target/release/sojourn", args, { input, encoding: "utf8" });
/** @type {(name: string) => Json} */
const preset = (name) => JSON.parse(sojourn(["preset", name]));
/** @type {(values: number[]) => number} */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
/** @type {(what: string, figure: number, unit: string, target: string) => void} */
const report = (what, figure, unit, target) =>
  console.log(`${what.padEnd(58)} ${String(Number(figure.toPrecision(3))).padStart(7)} ${unit.padEnd(9)} ${target}`);

/**
 * Times `requests`, spread over fresh workers, as the page would post them.
 * @param {Page} page
 * @param {Json[]} requests
 * @param {{workers?: number, rounds?: number, rows?: number}} [options] `rows` attaches a CSV file of so many times
 * @returns {Promise<{milliseconds: number, least: number, bytes: number}>} the median and the best round, and the largest worker's memory
 */
async function time(page, requests, { workers = 1, rounds = 7, rows = 0 } = {}) {
  const before = new Set(page.workers());
  const times = await page.evaluate(
    async (job) => {
      const script = document.querySelector(`meta[name=sojourn-${job.rows ? "reader" : "worker"}]`)?.getAttribute("content") ?? "";
      const pool = Array.from({ length: job.workers }, () => new Worker(script));
      /** @type {(worker: Worker) => Promise<Json>} */
      const answer = (worker) =>
        new Promise((resolve, reject) => {
          worker.onmessage = ({ data }) => {
            const response = JSON.parse(data[0]);
            if (response.Refused) reject(new Error(data[0]));
            else if (response.Progress === undefined) resolve(response);
          };
        });
      await Promise.all(pool.map(answer));
      // A replication belongs to a round, which the start of its simulation gives.
      for (const { Replicate: replication } of job.requests.filter((request) => request.Replicate)) {
        pool[0].postMessage([JSON.stringify({ Begin: { scenario: replication.scenario, ask: replication.ask } })]);
        replication.round = (await answer(pool[0])).Gathered.round;
      }
      const lines = Array.from({ length: 100_000 }, (_, i) => `${1.7e12 + 7 * i},${(-20 * Math.log(Math.random())).toFixed(3)},200\n`);
      const block = new Blob(lines);
      const file = new Blob(["timeStamp,elapsed,responseCode\n", ...Array(job.rows / 100_000).fill(block)]);
      const elapsed = [];
      for (let round = 0; round < job.rounds; round++) {
        const [queue, start] = [[...job.requests], performance.now()];
        await Promise.all(
          pool.map(async (worker) => {
            for (let request; (request = queue.shift()); ) {
              worker.postMessage([JSON.stringify(request), job.rows ? file : undefined]);
              const done = (await answer(worker)).Steps?.length;
              const left = request.Steps?.steps.slice(done);
              if (left?.length) queue.push({ Steps: { ...request.Steps, steps: left } });
            }
          }),
        );
        elapsed.push(performance.now() - start);
      }
      Object.assign(globalThis, { pool });
      return elapsed;
    },
    { requests, workers, rounds, rows },
  );
  const own = page.workers().filter((worker) => !before.has(worker));
  const sizes = await Promise.all(own.map((worker) => worker.evaluate("globalThis.memory?.buffer.byteLength ?? 0")));
  await page.evaluate("pool.forEach((worker) => worker.terminate())");
  return { milliseconds: median(times), least: Math.min(...times), bytes: Math.max(...sizes.map(Number)) };
}

/** @type {(scenario: Json, count: number) => Json[]} */
const replications = (scenario, count) => Array.from({ length: count }, (_, index) => ({ Replicate: { scenario, ask: {}, index } }));

/** @param {Page} page */
async function solving(page) {
  const scenario = preset("doshi-heffes-1");
  const curve = { metrics: ["wait_exceeds"], thresholds: Array.from({ length: 81 }, (_, i) => i / 4), coarse: true };
  const five = await time(page, [{ Solve: { scenario, ask: {} } }, { Solve: { scenario, ask: curve } }], { rounds: 21 });
  report("five policies, every row and their tail curves", five.milliseconds, "ms", "< 16");

  for (const [name, vary, from, to, metric] of /** @type {const} */ ([
    ["web-service", "/load", 0.1, 2, "wait_mean"],
    ["requests-and-reports", "/load", 0.05, 0.95, "delay_mean"],
    ["shared-link", "/load", 0.05, 0.75, "delay_mean"],
    ["sleeping-radio", "/close_time/value", 10, 1000, "wait_mean"],
  ])) {
    const steps = Array.from({ length: 100 }, (_, i) => ({ x: from + ((to - from) * i) / 99, simulate: false }));
    const feed = { document: preset(name), subject: { Study: { vary, from, to, metric } }, steps };
    report(`100-point sweep, ${name}`, (await time(page, [{ Steps: feed }])).milliseconds, "ms", "< 300");
  }
}

/** @param {Page} page */
async function simulating(page) {
  const simulation = { replications: 20, arrivals: 2_000_000 };
  const queue = { model: "overload", arrival_rate: 0.8, service: { kind: "exponential", mean: 1 }, policies: [{ kind: "fifo" }], simulation };
  /** @type {(threads: number) => number} */
  const native = (threads) => {
    const start = performance.now();
    sojourn(["simulate", "-", "--threads", String(threads)], JSON.stringify(queue));
    return performance.now() - start;
  };
  /** @type {(workers: number) => Promise<number>} */
  const inBrowser = async (workers) => (await time(page, replications(queue, 20), { rounds: 2, workers })).least;
  // A shared machine has slow spells, so they take turns, and each one's best counts.
  /** @type {number[][]} */
  const rounds = [];
  while (rounds.length < 5) rounds.push([native(1), native(2), await inBrowser(1), await inBrowser(2)]);
  const [oneThread, twoThreads, oneWorker, twoWorkers] = [0, 1, 2, 3].map((column) => Math.min(...rounds.map((round) => round[column])));
  report("M/M/1 at load 0.8, one worker, warm-up included", 44_000 / oneWorker, "M jobs/s", "");
  report("  against native", oneThread / oneWorker, "times", ">= 0.6");
  report("  two workers against one", oneWorker / twoWorkers, "times", ">= 1.7");
  report("  two threads against one, native", oneThread / twoThreads, "times", ">= 1.7");
  const trunk = await time(page, replications(preset("fraser-full-run"), 20), { rounds: 3, workers: 2 });
  report("trunk, 20 replications of 444,000 messages, two workers", trunk.milliseconds / 1000, "s", "< 5");
}

/** @param {Page} page */
async function reading(page) {
  // The worker's script keeps its memory to itself, so it is served after one that catches it.
  const catcher = `{
    const instantiate = WebAssembly.instantiateStreaming;
    WebAssembly.instantiateStreaming = async (...given) => {
      const made = await instantiate(...given);
      globalThis.memory = made.instance.exports.memory;
      return made;
    };
  }`;
  await page.context().route("**/reader.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: catcher + (await response.text()) });
  });
  for (const rows of [1e6, 1e7]) {
    const { milliseconds, bytes } = await time(page, [{ Fit: {} }], { rows, rounds: 3 });
    report(`reading ${rows.toLocaleString("en")} rows`, milliseconds / 1000, "s", rows === 1e6 ? "< 1" : "");
    report("  the worker's memory", bytes / 1e6, "MB", "the same for both");
  }
}

/**
 * From a keystroke to the frame with new means and a redrawn chart, and to the last analytic row.
 * @param {Page} page
 * @param {{idle: number, interrupting: number}} counts the keystrokes before the simulation starts, and after it has
 */
function keystrokes(page, counts) {
  return page.evaluate(async (count) => {
    const field = /** @type {HTMLInputElement} */ (document.getElementById("/load") ?? document.querySelector('[id^="/vacation/"][type=text], [id="/users/count"]'));
    const frame = () => new Promise(requestAnimationFrame);
    const figures = () => [...document.querySelectorAll('.comparison [data-method="exact"]')].map((cell) => cell.textContent).join();
    const start = Number(field.value);
    /** @type {number[][]} */
    const [means, all, interrupting] = [[], [], []];
    const simulates = () => !/^Simulating…/.test(document.querySelector(".status .words")?.textContent ?? "");
    for (let edit = 1; edit <= count.idle + count.interrupting; edit++) {
      await new Promise((next) => setTimeout(next, 150));
      if (edit > count.idle) while (!simulates()) await frame();
      const [before, typed] = [figures(), performance.now()];
      field.value = String(field.id === "/load" ? Math.round(start) - edit : start + edit);
      field.dispatchEvent(new Event("input", { bubbles: true }));
      await new Promise((changed) => {
        const observer = new MutationObserver(() => (figures() !== before || !document.querySelector("[data-solving]")) && changed(observer.disconnect()));
        observer.observe(document.body, { subtree: true, childList: true, characterData: true, attributeFilter: ["data-solving"] });
      });
      // A message that is posted in a frame arrives once the frame is laid out and painted.
      await frame();
      await new Promise((painted) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = painted;
        port2.postMessage(0);
      });
      (edit > count.idle ? interrupting : means).push(performance.now() - typed);
      while (document.querySelector("[data-solving]")) await frame();
      all.push(performance.now() - typed);
    }
    return [means, all, interrupting];
  }, counts);
}

/** @param {Page} page */
async function typing(page) {
  const names = sojourn(["preset"]).trim().split("\n").map((line) => line.split(" ")[0]);
  const results = [];
  for (const name of names) {
    const { rows } = JSON.parse(sojourn(["solve", "-", "--format", "json"], JSON.stringify(preset(name))));
    if (!rows.some((/** @type {Json} */ row) => row.method === "exact" && row.metric === "wait_mean")) continue;
    const open = async () => {
      await page.evaluate((fragment) => (location.hash = fragment), name);
      await page.waitForURL(/model=/);
      await page.waitForSelector(".verdict:not([data-solving])");
    };
    await open();
    const [means, all, interrupting] = await keystrokes(page, { idle: 9, interrupting: 3 });
    // A while after the last edit, a simulation no longer leaves a core free.
    const crowded = [];
    while (crowded.length < 3) {
      await page.waitForTimeout(1500);
      await open();
      crowded.push(...(await keystrokes(page, { idle: 0, interrupting: 1 }))[2]);
    }
    results.push({ name, means: median(means), all: median(all), interrupting: median(interrupting), crowded: median(crowded) });
  }
  for (const [key, what, target] of /** @type {const} */ ([
    ["means", "keystroke to means and chart", 50],
    ["interrupting", "the same amid a simulation", 50],
    ["crowded", "the first edit amid a simulation", 50],
    ["all", "keystroke to all distributions", 1000],
  ])) {
    const sorted = results.toSorted((a, b) => b[key] - a[key]);
    report(`${what}, median of ${results.length} presets`, median(results.map((result) => result[key])), "ms", `< ${target}`);
    for (const slow of sorted.filter((result, rank) => rank === 0 || result[key] >= target)) report(`  ${slow.name}`, slow[key], "ms", `< ${target}`);
  }
}

/** The time from asking for the page to its first answer, with the site gzipped on a link of 10 Mb/s. */
async function loading() {
  const BYTES_PER_MILLISECOND = 1250;
  const ROUND_TRIP = 40;
  const context = await browser.newContext({ serviceWorkers: "block" });
  /** @type {Map<string, Promise<unknown>>} */
  const arrivals = new Map();
  const sizes = new Map(readdirSync("dist", { recursive: true, encoding: "utf8" }).filter((file) => file.includes("."))
    .map((file) => [file, gzipSync(readFileSync(`dist/${file}`)).length]));
  let [linkFreeAt, bytes] = [0, 0];
  await context.route("**", async (route) => {
    const file = route.request().url().slice(site.url.length) || "index.html";
    if (!arrivals.has(file)) {
      bytes += sizes.get(file) ?? 0;
      linkFreeAt = Math.max(linkFreeAt, performance.now() + ROUND_TRIP) + (sizes.get(file) ?? 0) / BYTES_PER_MILLISECOND;
      arrivals.set(file, new Promise((resolve) => setTimeout(resolve, linkFreeAt - performance.now())));
    }
    await arrivals.get(file);
    await route.continue();
  });
  const visit = await context.newPage();
  const asked = performance.now();
  await visit.goto(site.url, { waitUntil: "commit" });
  await visit.waitForSelector(".verdict strong");
  report("first answer at 10 Mb/s", performance.now() - asked, "ms", "< 2500");
  report("fetched until then, gzipped", bytes / 1000, "KB", "about 1300");
  await context.close();
}

const site = await serveFolder("dist", { path: "/" });
const browser = await chromium.launch({ executablePath: process.argv[2], args: ["--disable-quic", "--disable-background-networking"] });
const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, serviceWorkers: "block" });
// A worker's script keeps its memory to itself, so it gets a line that puts it within reach.
const EXPOSE = `{ const start = WebAssembly.instantiateStreaming; WebAssembly.instantiateStreaming = async (...given) => {
  const started = await start(...given); self.memory = started.instance.exports.memory; return started; }; }`;
await page.context().route("**/worker.js", async (route) => {
  const response = await route.fetch();
  await route.fulfill({ response, body: EXPOSE + (await response.text()) });
});
await page.goto(site.url);
await page.waitForSelector('.verdict[aria-busy="false"] strong');

const parts = { loading, solving, simulating, reading, typing };
const named = process.argv.slice(3);
for (const [name, part] of Object.entries(parts)) if (named.length === 0 || named.includes(name)) await part(page);
await browser.close();
await site.close();
