// Starts real HAProxy and nginx on loopback with the settings that `sojourn config` writes, sends a dozen requests
// that the backend holds, and counts those admitted. Each step waits for an event, so no outcome depends on speed.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

/** @import { ServerResponse } from "node:http" */
/** @import { TestContext } from "node:test" */

const SOJOURN = join(process.env.CARGO_TARGET_DIR ?? fileURLToPath(new URL("../../target", import.meta.url)), "debug/sojourn");
const REQUESTS = 12;
const SERVERS = 4;
// A name that would end its comment, were it not kept as text.
const TITLE = 'Shop "A" \\\nbackend app\n} upstream app {';

/** How to run each system on a Unix socket in a folder of its own. */
const SYSTEMS = {
  haproxy: {
    /** @param {string} folder @param {string} settings */
    file: (folder, settings) => `
global
    nbthread 1
    stats socket ${folder}/stats
defaults
    mode http
    timeout connect 50ms
    timeout client 1h
    timeout server 1h
    retries 100
frontend web
    bind ${folder}/socket
    default_backend app
${settings}`,
    /** @param {string} folder */
    command: (folder) => ["haproxy", "-db", "-f", `${folder}/settings`],
  },
  nginx: {
    /** @param {string} folder @param {string} settings */
    file: (folder, settings) => `
daemon off;
worker_processes 2;
pid ${folder}/pid;
events {}
http {
    access_log off;
    ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${folder}/${use};`).join(" ")}
    ${settings}
    server { listen unix:${folder}/socket; location / { proxy_pass http://app; } }
}`,
    /** @param {string} folder */
    command: (folder) => ["nginx", "-e", `${folder}/errors`, "-c", `${folder}/settings`],
  },
};

/** @param {() => boolean | Promise<boolean>} holds */
async function until(holds) {
  while (!(await holds())) await sleep(5);
}

/** Sends `text` to a socket, and gives the answer, or null if nothing listens. @param {string} path @param {string} text */
async function ask(path, text) {
  try {
    return (await connect(path).end(text).toArray()).join("");
  } catch {
    return null;
  }
}

/** A backend that answers nothing until it is released. @param {TestContext} t */
async function startBackend(t) {
  /** @type {ServerResponse[]} */
  const held = [];
  let isReleased = false;
  const server = createServer((_, response) => (isReleased ? response.end() : held.push(response)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const release = () => {
    isReleased = true;
    for (const response of held) response.end();
  };
  return { port: /** @type {import("node:net").AddressInfo} */ (server.address()).port, held, release };
}

/** @param {TestContext} t @param {keyof typeof SYSTEMS} system @param {object} policy @param {number} port */
async function startProxy(t, system, policy, port) {
  const service = { kind: "exponential", mean: 1 };
  const scenario = { model: "overload", title: TITLE, time_unit: "s", arrival_rate: 1, servers: SERVERS, service, policies: [policy] };
  const settings = execFileSync(SOJOURN, ["config", "-", "--for", system], { input: JSON.stringify(scenario), encoding: "utf8" });
  assert.match(settings, /127\.0\.0\.1:8080/);
  const folder = mkdtempSync(join(tmpdir(), "sojourn-"));
  writeFileSync(`${folder}/settings`, SYSTEMS[system].file(folder, settings.replace("127.0.0.1:8080", `127.0.0.1:${port}`)));
  const [program, ...flags] = SYSTEMS[system].command(folder);
  const proxy = spawn(program, flags, { stdio: ["ignore", "ignore", "inherit"] });
  const ended = once(proxy, "exit");
  t.after(async () => {
    proxy.kill();
    await ended;
    rmSync(folder, { recursive: true });
  });
  await until(async () => {
    assert.equal(proxy.exitCode, null, `${system} refused its settings`);
    return (await ask(`${folder}/socket`, "")) !== null;
  });
  return folder;
}

/** The requests in the queue of HAProxy's backend. @param {string} folder */
async function queued(folder) {
  return Number((await ask(`${folder}/stats`, "show stat\n"))?.match(/^app,BACKEND,(\d+)/m)?.[1] ?? 0);
}

/**
 * How many of a dozen requests are served at once, are served later, and are refused.
 * @param {TestContext} t
 * @param {keyof typeof SYSTEMS} system
 * @param {{kind: string, capacity?: number, timeout?: number}} policy
 */
async function fates(t, system, policy) {
  const backend = await startBackend(t);
  const folder = await startProxy(t, system, policy, backend.port);
  /** @type {(number | undefined)[]} */
  const statuses = [];
  for (let sent = 1; sent <= REQUESTS; sent++) {
    get({ socketPath: `${folder}/socket`, agent: false }, (response) => statuses.push(response.resume().statusCode));
    await until(async () => backend.held.length + statuses.length + (await queued(folder)) === sent);
  }
  // Those who may not wait for ever leave now. The others must outlast "timeout connect".
  await (policy.timeout ? until(() => backend.held.length + statuses.length === REQUESTS) : sleep(200));
  const atOnce = backend.held.length;
  backend.release();
  await until(() => statuses.length === REQUESTS);
  const served = statuses.filter((status) => status === 200).length;
  assert.deepEqual([...new Set(statuses)].filter((status) => ![200, system === "nginx" ? 502 : 503].includes(status ?? 0)), []);
  return { atOnce, later: served - atOnce, refused: REQUESTS - served };
}

/** @type {[keyof typeof SYSTEMS, Parameters<typeof fates>[2], number][]} */
const CASES = [
  ["haproxy", { kind: "fifo" }, 8],
  ["haproxy", { kind: "fifo-blocking", capacity: 7 }, 3],
  ["haproxy", { kind: "fifo-blocking", capacity: 5 }, 1],
  ["haproxy", { kind: "fifo-blocking", capacity: 4 }, 0],
  ["haproxy", { kind: "fifo-timeout", timeout: 0.3 }, 0],
  ["nginx", { kind: "fifo-blocking", capacity: 4 }, 0],
];

for (const [system, policy, later] of CASES) {
  test(`${system} admits what ${JSON.stringify(policy)} does`, { timeout: 120_000 }, async (t) => {
    assert.deepEqual(await fates(t, system, policy), { atOnce: SERVERS, later, refused: REQUESTS - SERVERS - later });
  });
}

for (const system of /** @type {const} */ (["haproxy", "nginx"])) {
  test(`${system} keeps its limit when the clients leave`, { timeout: 120_000 }, async (t) => {
    const backend = await startBackend(t);
    const folder = await startProxy(t, system, { kind: "fifo-blocking", capacity: SERVERS }, backend.port);
    for (let sent = 1; sent <= SERVERS; sent++) {
      const request = get({ socketPath: `${folder}/socket`, agent: false }).on("error", () => {});
      await until(() => backend.held.length === sent);
      request.destroy();
    }
    // A proxy that frees their slots has then done so. One that keeps them passes however long this takes.
    await sleep(200);
    let status;
    get({ socketPath: `${folder}/socket`, agent: false }, (response) => (status = response.resume().statusCode)).on("error", () => {});
    await until(() => status !== undefined || backend.held.length > SERVERS);
    assert.deepEqual({ atOnce: backend.held.length, status }, { atOnce: SERVERS, status: system === "nginx" ? 502 : 503 });
  });
}
