// The packed JavaScript package, installed outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { buildSync } from "esbuild";
import { SITE_POLICY } from "../../scripts/lib/static-server.js";
import { codeBlocks, temporaryFolder, writeFiles } from "../browser/embed-support.js";
import { ROOT, launchBrowser, openPage, serveFolder, sojourn } from "../browser/support.js";

const project = temporaryFolder();
const run = (command, args, cwd = project) => execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });

// scripts/test has built the package already.
const packed = run("npm", ["pack", "--ignore-scripts", "--pack-destination", project], join(ROOT, "npm")).trim();
writeFiles(project, { "package.json": '{"private": true, "type": "module"}' });
run("npm", ["install", "--offline", "--no-audit", `./${packed}`]);
const resolve = createRequire(join(project, "package.json")).resolve;
const { SojournError, check, config, fit, fromLink, importTraces, optimize, simulate, size, solve, sweep, toLink } = await import(
  pathToFileURL(resolve("sojourn"))
);

/** M/M/1 at load 0.8: the mean wait is 0.8 / (1 − 0.8) = 4. */
const QUEUE = {
  model: "overload",
  arrival_rate: 0.8,
  service: { kind: "exponential", mean: 1 },
  policies: [{ kind: "fifo" }],
};
const BOUNDED = {
  ...QUEUE,
  arrival_rate: 1.5,
  patience: { kind: "constant", value: 15 },
  policies: [{ kind: "fifo-blocking", capacity: 10 }],
};

const commanded = (name, input, flags = "") =>
  JSON.parse(sojourn([name, "-", "--format", "json", ...flags.split(" ").filter(Boolean)], input));

/** Equal, but for the last digits, in which the two platforms' logarithms may differ. */
function assertSame(actual, expected, path = "") {
  if (typeof expected === "number") {
    assert.ok(Math.abs(actual - expected) <= 1e-7 * Math.abs(expected) + 1e-12, `${path}: ${actual} against ${expected}`);
  } else if (typeof expected === "object" && expected !== null) {
    assert.equal(Object.getPrototypeOf(actual), Object.getPrototypeOf(expected), path);
    assert.deepEqual(Object.keys(actual), Object.keys(expected), path);
    for (const key of Object.keys(expected)) assertSame(actual[key], expected[key], `${path}/${key}`);
  } else {
    assert.equal(actual, expected, path);
  }
}

test("solve gives the closed form", () => {
  assertSame(solve(QUEUE).rows.find((row) => row.metric === "wait_mean").value, 4);
});

const MODELS = readdirSync(join(ROOT, "src/models")).filter((name) => !name.includes("."));
const presetsOf = (model) => JSON.parse(readFileSync(join(ROOT, "src/models", model, "presets.json"), "utf8"));

for (const model of MODELS) {
  test(`the first ${model} preset solves and simulates as in the command`, () => {
    const [first] = presetsOf(model);
    const scenario = { ...first.scenario, simulation: { arrivals: 5000, replications: 4 } };
    assertSame(solve(scenario), commanded("solve", JSON.stringify(scenario)));
    assertSame(simulate(scenario), commanded("simulate", JSON.stringify(scenario)));
  });
}

test("sweep and optimize answer as the command does", () => {
  const range = { vary: "/policies/0/capacity", from: 1, to: 30 };
  const flags = "--vary /policies/0/capacity --from 1 --to 30";
  const input = JSON.stringify(BOUNDED);
  assertSame(sweep(BOUNDED, { ...range, steps: 3 }), commanded("sweep", input, `${flags} --steps 3`));
  const best = optimize(BOUNDED, { ...range, metric: "goodput", goal: "maximize" });
  const expected = commanded("optimize", input, `${flags} --maximize goodput`);
  assertSame(best, expected);
});

test("a sweep with a series gives a curve for each of its values", () => {
  const series = { vary: "/service/mean", values: [0.5, 1] };
  const { rows } = sweep(QUEUE, { vary: "/arrival_rate", from: 0.2, to: 0.8, steps: 2, metric: "wait_mean", series });
  assert.equal(rows.length, 4);
  // M/M/1: the wait is λs² / (1 − λs).
  for (const { x, series: mean, value } of rows) assertSame(value, (x * mean ** 2) / (1 - x * mean));
});

test("fit picks an endpoint, and reads arrivals alone", () => {
  const log = "timestamp,path,ms\n1709287200,/a,10\n1709287201,/b,70\n1709287204,/a,30\n";
  assertSame(fit(log, { where: { path: "/a" } }), commanded("fit", log, "--where path=/a"));
  assert.equal(fit([0, 1, 4], { arrivals: true }).arrivals.per_second, 0.5);
});

test("importTraces joins the spans of several files", () => {
  const span = (id, parentId, serviceName, duration) =>
    JSON.stringify([{ traceId: "a", id, parentId, kind: "SERVER", timestamp: 1e15, duration, localEndpoint: { serviceName } }]);
  const { scenario } = importTraces([span("2", "1", "stock", 4000), span("1", null, "shop", 9000)]);
  assert.deepEqual(scenario.services[0].calls, [{ to: "stock" }]);
  assert.deepEqual(scenario.services[0].service.values, [5]);
  assert.throws(() => importTraces(span("1", null, "shop", 9000), { sampled: 2 }), { path: "sampled" });
});

/** Each replica is M/M/1, and its response takes 10 ms / (1 − 1.5 / replicas). */
const FLEET = {
  model: "services",
  time_unit: "ms",
  arrival_rate: 0.15,
  targets: ["sojourn_mean<=21ms"],
  services: [{ name: "web", replicas: 2, price: 0.5, service: { kind: "exponential", mean: 10 } }],
};

test("check finds a miss, and size the replicas that mend it", () => {
  const { outcome, checks } = check(FLEET);
  assertSame([outcome, checks.map(({ value }) => value)], ["missed", [40]]);
  const sizing = size(FLEET);
  assertSame([sizing.outcome, sizing.replicas, sizing.cost], ["met", { web: 3 }, 1.5]);
  assertSame(sizing, commanded("size", JSON.stringify(FLEET)));
  assertSame(check(sizing.scenario), commanded("check", JSON.stringify(sizing.scenario)));
  assert.throws(() => check(FLEET, { policy: "other" }), { path: "policy" });
  assert.throws(() => size({ ...FLEET, targets: [] }), { path: "targets" });
});

test("config writes a service's fleet", () => {
  assert.equal(config(FLEET, { for: "haproxy", service: "web" }).match(/^ *server web\d/gm).length, 2);
  assert.throws(() => config(FLEET, { for: "haproxy", service: "db" }), { path: "service" });
});

test("config writes a policy as a system's settings", () => {
  const service = { kind: "constant", value: 1 };
  const pool = { model: "overload", arrival_rate: 1, servers: 4, service, policies: [{ kind: "fifo-blocking", capacity: 7 }] };
  assert.match(config(pool, { for: "haproxy" }), /queue ge 3 .*maxconn 4/s);
  assert.throws(() => config(pool, { for: "nginx" }), { path: "policies[0]" });
});

test("fit takes numbers, text and bytes", () => {
  const times = Array.from({ length: 100_000 }, (_, i) => (i % 2 ? 1.125 : 3.375));
  const text = times.join("\n");
  for (const samples of [times, Float64Array.from(times), text, Buffer.from(text), new TextEncoder().encode(text).buffer]) {
    const { count, mean, cv } = fit(samples);
    assertSame({ count, mean, cv }, { count: 100_000, mean: 2.25, cv: 0.5 });
  }
  const table = "id,latency_s\n1,0.25\n2,0.75\n";
  assertSame(fit(table, { column: "latency_s", unit: "ms" }), commanded("fit", table, "--column latency_s --unit ms"));
});

test("links go both ways, with any text and the longest seed", () => {
  const scenario = { version: 1, ...QUEUE, title: "Füße & 列 #1 🚦" };
  const link = toLink(scenario, "https://example.org/a/#old");
  assert.equal(link, sojourn(["link", "-", "--base", "https://example.org/a/"], JSON.stringify(scenario)).trim());
  assert.deepEqual(fromLink(new URL(link)), scenario);
  const seeded = { ...scenario, simulation: { seed: 2n ** 64n - 1n } };
  assert.deepEqual(fromLink(toLink(seeded)), seeded);
});

test("errors carry the path, and the next call still works", () => {
  const circular = { ...QUEUE };
  circular.service = circular;
  const range = { vary: "/arrival_rate", from: 0.1, to: 0.9 };
  const refused = [
    ["policies[0].capacity", () => solve({ ...QUEUE, policies: [{ kind: "fifo-blocking", capacity: 0 }] })],
    ["arival_rate", () => simulate({ ...QUEUE, arival_rate: 1 })],
    ["simulation.seed", () => simulate({ ...QUEUE, simulation: { seed: NaN } })],
    ["thresholds[1]", () => solve({ ...QUEUE, thresholds: [1, Infinity] })],
    ["title", () => solve({ ...QUEUE, title: new Date() })],
    ["service", () => solve(circular)],
    ["", () => solve()],
    ["", () => sweep(QUEUE)],
    ["to", () => sweep(QUEUE, { ...range, to: undefined })],
    ["steps", () => sweep(QUEUE, { ...range, steps: "3" })],
    ["step", () => sweep(QUEUE, { ...range, step: 3 })],
    ["goal", () => optimize(QUEUE, { ...range, metric: "wait_mean" })],
    ["samples[1]", () => fit([1, -1])],
    ["samples", () => fit(null)],
    ["", () => fit([])],
    ["unit", () => fit([1], { unit: "weeks" })],
    ["file_unit", () => fit([1], { unit: "ms" })],
    ["arrival_rate", () => toLink({ ...QUEUE, arrival_rate: -1 })],
    ["", () => fromLink(toLink(QUEUE).slice(0, -9))],
    ["", () => fromLink(7)],
  ];
  for (const [path, attempt] of refused) {
    assert.throws(attempt, SojournError, String(attempt));
    assert.throws(attempt, (error) => error.path === path && error.message.startsWith(path), String(attempt));
  }
  assert.deepEqual(solve({ ...QUEUE, patience: undefined, title: null }), solve(QUEUE));
});

test("the documented examples run, and the types take them and refuse mistakes", () => {
  const [example, errors] = ["Example", "Errors"].map((heading) => codeBlocks("javascript.md", heading)[0]);
  const preamble = 'import { type Fit, type Optimum, type Report, type Scenario, solve, optimize } from "sojourn";\n';
  const presets = MODELS.flatMap((model) =>
    presetsOf(model).map((preset) => preset.scenario),
  );
  const best = optimize(BOUNDED, { vary: "/policies/0/capacity", from: 1, to: 9, metric: "goodput", goal: "maximize" });
  writeFiles(project, {
    "example.js": example,
    "errors.js": errors,
    "types.ts": `${preamble}
      export const presets: Scenario[] = ${JSON.stringify(presets)};
      export const reports: Report[] = ${JSON.stringify([solve({ ...QUEUE, arrival_rate: 2 }), simulate(QUEUE)])};
      export const best: Optimum = ${JSON.stringify(best)};
      export const fitted: Fit = ${JSON.stringify(fit([1, 2, 4]))};
      // @ts-expect-error
      solve(${JSON.stringify({ ...QUEUE, policies: [{ kind: "fifo-timeout" }] })});
      // @ts-expect-error
      solve(${JSON.stringify({ ...QUEUE, service: { kind: "normal", mean: 1 } })});
      // @ts-expect-error
      optimize(presets[0], { vary: "/load", from: 0.1, to: 0.9, metric: "wait_meen", goal: "minimize" });
      // @ts-expect-error
      export const value: number = solve(presets[0]).rows[0].value;`,
  });
  assert.match(run("node", ["example.js"]), /https:\/\/example\.org\/sojourn\/#/);
  assert.equal(run("node", ["errors.js"]), "service.mean\n");
  const options = "--noEmit --strict --allowJs --checkJs --module nodenext".split(" ");
  run(join(ROOT, "node_modules/.bin/tsc"), [...options, "types.ts", "example.js", "errors.js"]);
});

test("it works in a browser with and without a bundler, and so does the site in it", async (t) => {
  const script = (from) =>
    `import { solve } from "${from}";
     document.body.append(solve(${JSON.stringify(QUEUE)}).rows.find((row) => row.metric === "wait_mean").value.toFixed(6));`;
  writeFiles(project, {
    "direct.js": script("./node_modules/sojourn/index.js"),
    "direct.html": '<!doctype html><script type="module" src="direct.js"></script>',
    "entry.js": script("sojourn"),
    "bundled.html": '<!doctype html><script defer src="bundled.js"></script>',
    "favicon.ico": "",
  });
  buildSync({ absWorkingDir: project, entryPoints: ["entry.js"], outfile: "bundled.js", bundle: true });
  const server = await serveFolder(project, { headers: { "Content-Security-Policy": SITE_POLICY } });
  const browser = await launchBrowser();
  t.after(() => Promise.all([browser.close(), server.close()]));
  const { page, problems } = await openPage(browser, `${server.url}direct.html`);
  assert.equal(await page.locator("body").innerText(), "4.000000");
  await page.goto(`${server.url}bundled.html`);
  assert.equal(await page.locator("body").innerText(), "4.000000");
  await page.goto(`${server.url}node_modules/sojourn/site/`);
  await page.locator(".verdict").getByText(/\d/).first().waitFor();
  assert.deepEqual(problems, []);
  assert.equal(JSON.parse(readFileSync(resolve("sojourn/scenario.schema.json"), "utf8")).title, "Sojourn scenario");
});
