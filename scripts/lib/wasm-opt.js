// wasm-opt, which takes a minute on a large module, with a memory of its last result for each.

import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";

const FEATURES = ["bulk-memory", "multivalue", "nontrapping-float-to-int", "reference-types", "sign-ext"];

/**
 * The bytes of `file`, optimized.
 * @param {string} file
 * @param {string} level such as `-Oz`
 */
export async function optimized(file, level) {
  const options = [level, ...FEATURES.map((feature) => `--enable-${feature}`)];
  const hash = createHash("sha256");
  for (const part of [readFileSync(file), options.join(), readFileSync("package-lock.json")]) hash.update(part);
  const folder = join("target/wasm/optimized", basename(file));
  const result = join(folder, hash.digest("hex"));
  if (!existsSync(result)) {
    console.error(`Optimizing ${basename(file)}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    await promisify(execFile)("node_modules/.bin/wasm-opt", [...options, file, "--output", `${result}.part`]);
    renameSync(`${result}.part`, result);
  }
  return readFileSync(result);
}
