import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const SOJOURN = join(process.env.CARGO_TARGET_DIR ?? fileURLToPath(new URL("../../target", import.meta.url)), "debug/sojourn");

/** What `sojourn config` writes. @param {object} scenario @param {string} system */
export function settingsOf(scenario, system) {
  return execFileSync(SOJOURN, ["config", "-", "--for", system], { input: JSON.stringify(scenario), encoding: "utf8" });
}

/** @param {() => boolean | Promise<boolean>} holds */
export async function until(holds) {
  while (!(await holds())) await sleep(5);
}
