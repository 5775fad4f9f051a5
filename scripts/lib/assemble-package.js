// Fills npm/ with its generated parts, given the folder of wasm-bindgen's output.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { declarations } from "./typescript.js";
import { loadDescription } from "./description.js";

const staged = process.argv[2];
const GENERATED = "npm/generated";

const { version } = JSON.parse(readFileSync("npm/package.json", "utf8"));
if (!readFileSync("Cargo.toml", "utf8").includes(`\nversion = "${version}"\n`)) {
  throw new Error("npm/package.json and Cargo.toml have different versions.");
}

for (const folder of [GENERATED, "npm/site"]) rmSync(folder, { recursive: true, force: true });
cpSync("dist", "npm/site", { recursive: true });
cpSync("LICENSE", "npm/LICENSE");
mkdirSync(GENERATED);
for (const name of ["bindings.js", "bindings.d.ts"]) cpSync(join(staged, name), join(GENERATED, name));

const wasm = readFileSync(join(staged, "bindings_bg.wasm"), "base64");
writeFileSync(join(GENERATED, "wasm.js"), `export default "${wasm}";\n`);
writeFileSync(join(GENERATED, "wasm.d.ts"), "declare const base64: string;\nexport default base64;\n");

const description = await loadDescription(staged);
writeFileSync(join(GENERATED, "types.d.ts"), declarations(JSON.parse(description.types())));

// The functions' declarations come from their JSDoc.
const options = "--allowJs --declaration --emitDeclarationOnly --strict --skipLibCheck --module nodenext".split(" ");
execFileSync("tsc", [...options, "--outDir", GENERATED, "npm/index.js"], { stdio: "inherit" });
const functions = readFileSync(join(GENERATED, "index.d.ts"), "utf8").replaceAll('"./generated/', '"./');
writeFileSync(join(GENERATED, "index.d.ts"), `${functions}export type * from "./types.js";\n`);
