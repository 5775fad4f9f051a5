// Trunk's post-build hook: turns what Trunk has staged into the finished site.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { transform } from "lightningcss";
import { loadDescription } from "./description.js";
import { manualFiles } from "./manual.js";
import { optimized } from "./wasm-opt.js";

/** @type {(major: number, minor?: number) => number} */
const version = (major, minor = 0) => (major << 16) | (minor << 8);
/** The style sheet is rewritten for these. They are the first with `:has()` and `color-mix()`, which cannot be. */
const OLDEST_BROWSERS = { chrome: version(111), firefox: version(121), safari: version(16, 4) };

const site = process.env.TRUNK_STAGING_DIR ?? "";
if (!site) throw new Error("Trunk runs this script: use scripts/build.");
const release = process.env.TRUNK_PROFILE === "release";

/** @param {...string} path */
const read = (...path) => readFileSync(join(...path), "utf8");

/**
 * @param {string} source
 * @param {import("esbuild").TransformOptions} [options]
 */
const script = (source, options) => transformSync(source, { format: "iife", minify: release, ...options }).code;

function styleSheet() {
  const sheets = readdirSync("style").filter((name) => name.endsWith(".css"));
  const source = [...sheets.sort().map((name) => read("style", name)), read("public/start/boot.css")].join("\n");
  return transform({ filename: "style.css", code: Buffer.from(source), minify: release, targets: OLDEST_BROWSERS }).code.toString();
}

/**
 * @param {string} file
 * @param {"size" | "speed"} goal
 */
const wasm = async (file, goal) => (release ? optimized(file, goal) : readFileSync(file));

/** @param {string} name */
const workerScript = (name) =>
  script(`${read(site, `${name}.js`)}\n${read("public/workers/start-worker.js")}`, { define: { WASM: `"${name}_bg.wasm"` } });

const [app, worker, reader] = await Promise.all([
  wasm(join(site, "app_bg.wasm"), "size"),
  wasm(join(site, "worker_bg.wasm"), "speed"),
  wasm(join(site, "reader_bg.wasm"), "speed"),
]);
const hashed = {
  "start.js": script(read("public/start/start.js")),
  "theme.js": script(read("public/start/theme.js")),
  "style.css": styleSheet(),
  "app.js": script(read(site, "app.js"), { format: "esm" }),
  "app_bg.wasm": app,
  "worker.js": workerScript("worker"),
  "worker_bg.wasm": worker,
  "reader.js": workerScript("reader"),
  "reader_bg.wasm": reader,
};
// Under `trunk serve` the staged page holds the script that reloads it.
const page = read(site, "index.html").replace(/\s*<!--.*?-->/gs, "");
const named = {
  "favicon.svg": read("public/favicon.svg"),
  "embed.js": transformSync(read("public/embed.js"), { minify: true }).code,
  ...manualFiles(),
  "scenario.schema.json": (await loadDescription(site)).schema(),
};

const hash = createHash("sha256");
for (const content of [page, ...Object.values(hashed), ...Object.values(named)]) hash.update(content);
const build = `build-${hash.digest("hex").slice(0, 16)}`;
const files = [...Object.keys(named), ...Object.keys(hashed).map((name) => `${build}/${name}`)];
const reading = ["reader.js", "reader_bg.wasm"].map((name) => `${build}/${name}`);
const define = {
  BUILD: JSON.stringify(build),
  FILES: JSON.stringify(files.filter((file) => !reading.includes(file))),
  READER_FILES: JSON.stringify(reading),
};

for (const name of readdirSync(site)) rmSync(join(site, name), { recursive: true });
mkdirSync(join(site, build));
for (const [name, content] of Object.entries(hashed)) writeFileSync(join(site, build, name), content);
for (const [name, content] of Object.entries({ ...named, "index.html": page })) {
  writeFileSync(join(site, name), content.replaceAll('"BUILD/', `"${build}/`));
}
writeFileSync(join(site, "service-worker.js"), script(read("public/workers/service-worker.js"), { define }));
