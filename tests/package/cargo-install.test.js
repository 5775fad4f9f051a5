// `cargo install`, outside the checkout, from the packaged crate and from a git address.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { temporaryFolder } from "../browser/embed-support.js";
import { CACHE, ROOT } from "../browser/support.js";

// An unoptimized build, whose dependencies are kept from run to run.
const env = {
  ...process.env,
  CARGO_TARGET_DIR: join(CACHE, "install-target"),
  CARGO_PROFILE_DEV_OPT_LEVEL: "0",
  CARGO_INCREMENTAL: "0",
};
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

function assertInstallsAndSolves(...source) {
  const root = temporaryFolder();
  // A crate's files carry a fixed date, so cargo would take an earlier build of it for this one.
  run(ROOT, "cargo", "clean", "--package", "sojourn");
  run(root, "cargo", "install", "--debug", "--locked", "--root", root, ...source);
  assert.deepEqual(readdirSync(join(root, "bin")), ["sojourn"]);

  const command = join(root, "bin/sojourn");
  const link = "https://example.org/#model=overload&arrival_rate=0.8&service=exponential;mean:1&policies.0=fifo&v=1";
  const { rows } = JSON.parse(run(root, command, "solve", link, "--format", "json"));
  // M/M/1 at load 0.8.
  assert.ok(Math.abs(rows.find((row) => row.metric === "wait_mean").value - 4) < 1e-12);

  const services = "https://example.org/#model=services&arrival_rate=0.8&services.0.name=api&services.0.service=exponential;mean:1&v=1";
  const report = JSON.parse(run(root, command, "solve", services, "--format", "json"));
  assert.ok(Math.abs(report.rows.find((row) => row.metric === "sojourn_mean").value - 5) < 1e-12);
}

test("from the output of cargo package", () => {
  const folder = temporaryFolder();
  run(ROOT, "cargo", "package", "--locked", "--allow-dirty", "--no-verify", "--target-dir", folder);
  const crate = readdirSync(join(folder, "package")).find((name) => name.endsWith(".crate"));
  run(folder, "tar", "-xzf", join("package", crate));
  assertInstallsAndSolves("--path", join(folder, crate.replace(/\.crate$/, "")));
});

test("from a local git address", () => {
  // A repository of the files as they stand, so that edits are tested before they are committed.
  const folder = temporaryFolder();
  const files = run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(folder, file));
  }
  run(folder, "git", "init");
  run(folder, "git", "add", ".");
  const settings = ["user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false"];
  run(folder, "git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--message", "Test");
  // The fuzzers are a second package in the repository, so this one must be named.
  assertInstallsAndSolves("--git", pathToFileURL(folder).href, "sojourn");
});
