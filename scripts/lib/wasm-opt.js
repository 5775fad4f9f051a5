// wasm-opt, which takes a minute on a large module, with a memory of its last result for each.

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";

const FEATURES = ["bulk-memory", "multivalue", "nontrapping-float-to-int", "reference-types", "sign-ext"];
const COMMAND = process.env.WASM_OPT ?? "node_modules/.bin/wasm-opt";
/** What decides the result, besides the module. */
const RECIPE = ["package-lock.json", "scripts/lib/wasm-opt.js"];

/**
 * @param {string} file is rewritten
 * @param {...string} passes
 */
function run(file, ...passes) {
  const options = [...passes, "--strip-debug", "--strip-producers", ...FEATURES.map((feature) => `--enable-${feature}`)];
  return promisify(execFile)(COMMAND, [...options, file, "--output", file]);
}

/**
 * The bytes of `file`, optimized.
 * @param {string} file
 * @param {"size" | "speed"} goal
 */
export async function optimized(file, goal) {
  const bytes = readFileSync(file);
  const hash = createHash("sha256");
  for (const part of [bytes, goal, ...RECIPE.map((name) => readFileSync(name))]) hash.update(part);
  const folder = join("target/wasm/optimized", basename(file));
  const [result, draft] = [join(folder, hash.digest("hex")), join(folder, "draft.wasm")];
  if (!existsSync(result)) {
    console.error(`Optimizing ${basename(file)}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(draft, bytes);
    await run(draft, goal === "size" ? "-Oz" : "-O2");
    renameSync(draft, result);
  }
  return readFileSync(result);
}
