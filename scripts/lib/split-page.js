// Splits the page's WebAssembly at the points that src/web/parts.rs marks, and makes its bindings.

import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";

/**
 * @param {string} linked the module as the linker wrote it
 * @param {boolean} minify
 * @returns {{bindings: string, modules: Record<string, string>}} the script, and the path of each module by its name
 */
export function splitPage(linked, minify) {
  const folder = join("target/wasm/parts");
  rmSync(folder, { recursive: true, force: true });
  execFileSync("wasm-split-cli", [linked, folder, "--out-name", "app"], { stdio: "inherit" });
  const options = ["--target", "web", "--keep-lld-exports", "--no-demangle", "--no-typescript", "--out-dir", folder];
  execFileSync("wasm-bindgen", [...options, join(folder, "app.wasm")], { stdio: "inherit" });

  const [entryPoints, inject] = [[join(folder, "app.js")], ["public/start/fetch-part.js"]];
  // wasm-bindgen lists the loader once for each part.
  const logOverride = /** @type {const} */ ({ "duplicate-object-key": "silent" });
  const { outputFiles } = buildSync({ entryPoints, inject, bundle: true, format: "esm", minify, write: false, logOverride });
  const names = readdirSync(folder).filter((name) => name.endsWith(".wasm") && name !== "app.wasm");
  return { bindings: outputFiles[0].text, modules: Object.fromEntries(names.map((name) => [name, join(folder, name)])) };
}
