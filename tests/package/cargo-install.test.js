// The crate outside the checkout: installed from its package, and used as a library from a git address.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { temporaryFolder, writeFiles } from "../browser/embed-support.js";
import { CACHE, ROOT } from "../browser/support.js";

// An unoptimized build, whose dependencies are kept from run to run.
const env = {
  ...process.env,
  CARGO_TARGET_DIR: join(CACHE, "install-target"),
  CARGO_PROFILE_DEV_OPT_LEVEL: "0",
  CARGO_INCREMENTAL: "0",
};
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 });

/** The folder of what `cargo package` packs. */
function unpackedCrate() {
  const folder = temporaryFolder();
  run(ROOT, "cargo", "package", "--locked", "--allow-dirty", "--no-verify", "--target-dir", folder);
  const archive = readdirSync(join(folder, "package")).find((name) => name.endsWith(".crate"));
  run(folder, "tar", "-xzf", join("package", archive));
  return join(folder, archive.replace(/\.crate$/, ""));
}

/** A repository of the files as they stand, so that edits are tested before they are committed. */
function gitAddress() {
  const folder = temporaryFolder();
  const files = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, "git", "init");
  run(folder, "git", "add", ".");
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  run(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--message", "Test");
  return pathToFileURL(folder).href;
}

const crate = unpackedCrate();
// A crate's files carry a fixed date, so cargo would take an earlier build of it for this one.
run(ROOT, "cargo", "clean", "--package", "sojourn");

// A program that uses the library with none of its features.
const program = temporaryFolder();
writeFiles(program, {
  "Cargo.toml": `[package]
name = "program"
edition = "2024"

[dependencies]
sojourn = { git = "${gitAddress()}", default-features = false }
`,
  "Cargo.lock": readFileSync(join(ROOT, "Cargo.lock"), "utf8"),
  "src/main.rs": `fn main() -> Result<(), sojourn::Error> {
    let scenario = sojourn::Scenario::parse("{}")?;
    let _: [sojourn::Report; 2] = [sojourn::solve(&scenario)?, sojourn::simulate(&scenario)?];
    Ok(())
}
`,
});

test("the packaged crate installs the command alone, which solves", () => {
  const root = temporaryFolder();
  run(root, "cargo", "install", "--debug", "--locked", "--root", root, "--path", crate);
  assert.deepEqual(readdirSync(join(root, "bin")), ["sojourn"]);

  const command = join(root, "bin/sojourn");
  const link = "https://example.org/#model=overload&arrival_rate=0.8&service=exponential;mean:1&policies.0=fifo&v=1";
  const { rows } = JSON.parse(run(root, command, "solve", link, "--format", "json"));
  // M/M/1 at load 0.8.
  assert.ok(Math.abs(rows.find((row) => row.metric === "wait_mean").value - 4) < 1e-12);

  const services = "https://example.org/#model=services&arrival_rate=0.8&services.0.name=api&services.0.service=exponential;mean:1&v=1";
  const report = JSON.parse(run(root, command, "solve", services, "--format", "json"));
  assert.ok(Math.abs(report.rows.find((row) => row.metric === "sojourn_mean").value - 5) < 1e-12);
});

test("a git address gives the very files that were installed", () => {
  const { packages } = JSON.parse(run(program, "cargo", "metadata", "--format-version", "1"));
  const checkout = dirname(packages.find((entry) => entry.name === "sojourn").manifest_path);
  run(ROOT, "diff", "--recursive", join(crate, "src"), join(checkout, "src"));
  run(ROOT, "diff", join(crate, "Cargo.toml.orig"), join(checkout, "Cargo.toml"));
  run(ROOT, "diff", join(ROOT, "Cargo.lock"), join(checkout, "Cargo.lock"));
});

test("without its features the library compiles, and needs no crate for files or the command", () => {
  run(program, "cargo", "check");
  const crates = run(program, "cargo", "tree", "--prefix", "none").split("\n").map((line) => line.split(" ")[0]);
  assert.ok(crates.includes("serde_json"));
  const unwanted = ["calamine", "flate2", "hdrhistogram", "quick-xml", "zip", "clap", "rayon"];
  assert.deepEqual(crates.filter((name) => unwanted.includes(name)), []);
});
