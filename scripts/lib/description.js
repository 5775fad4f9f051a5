// What the Rust code says about its own input and output.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/**
 * Loads the `describe` binary from a folder of wasm-bindgen's output. Its functions give JSON text.
 * @param {string} folder
 * @returns {Promise<{schema: () => string, types: () => string}>}
 */
export async function loadDescription(folder) {
  const bindings = await import(pathToFileURL(join(folder, "describe.js")).href);
  bindings.initSync({ module: readFileSync(join(folder, "describe_bg.wasm")) });
  return bindings;
}
