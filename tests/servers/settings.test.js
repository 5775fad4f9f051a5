// Starts real HAProxy and nginx on loopback with the settings that `sojourn config` writes, sends a dozen requests
// that the backends hold, and counts those admitted. Each step waits for an event, so no outcome depends on speed.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { settingsOf, until } from "./support.js";

/** @import { ServerResponse } from "node:http" */
/** @import { TestContext } from "node:test" */

const REQUESTS = 12;
const SERVERS = 4;
const REPLICAS = 3;
// The usual name of a backend, which a fleet has if its service does.
const NAME = "app";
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
    default_backend ${NAME}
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
    server { listen unix:${folder}/socket; location / { proxy_pass http://${NAME}; } }
}`,
    /** @param {string} folder */
    command: (folder) => ["nginx", "-e", `${folder}/errors`, "-c", `${folder}/settings`],
  },
};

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

const COMMON = { title: TITLE, time_unit: "s", arrival_rate: 1 };
const WORK = { kind: "exponential", mean: 1 };

/** @param {object} policy */
const poolWith = (policy) => ({ ...COMMON, model: "overload", servers: SERVERS, service: WORK, policies: [policy] });

/** @param {object} queue @param {string} balancer */
const fleetWith = (queue, balancer) => ({
  ...COMMON,
  model: "services",
  services: [{ name: NAME, replicas: REPLICAS, servers: 2, service: WORK, queue, balancer }],
});

/** @param {TestContext} t @param {keyof typeof SYSTEMS} system @param {object} scenario @param {number[]} ports */
async function startProxy(t, system, scenario, ports) {
  const written = settingsOf(scenario, system);
  const standIn = /127\.0\.0\.(\d+):8080/g;
  assert.equal(written.match(standIn)?.length, ports.length);
  const settings = written.replace(standIn, (_, number) => `127.0.0.1:${ports[number - 1]}`);
  const folder = mkdtempSync(join(tmpdir(), "sojourn-"));
  writeFileSync(`${folder}/settings`, SYSTEMS[system].file(folder, settings));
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
 * How many of a dozen requests each backend serves at once, and how many are served later and are refused.
 * @param {TestContext} t
 * @param {keyof typeof SYSTEMS} system
 * @param {object} scenario
 * @param {{replicas: number, timeout?: number}} options
 */
async function fates(t, system, scenario, { replicas, timeout }) {
  const backends = await Promise.all(Array.from({ length: replicas }, () => startBackend(t)));
  const folder = await startProxy(t, system, scenario, backends.map(({ port }) => port));
  const held = () => backends.reduce((sum, backend) => sum + backend.held.length, 0);
  /** @type {(number | undefined)[]} */
  const statuses = [];
  for (let sent = 1; sent <= REQUESTS; sent++) {
    get({ socketPath: `${folder}/socket`, agent: false }, (response) => statuses.push(response.resume().statusCode));
    await until(async () => held() + statuses.length + (await queued(folder)) === sent);
  }
  // Those who may not wait for ever leave now. The others must outlast "timeout connect".
  await (timeout ? until(() => held() + statuses.length === REQUESTS) : sleep(200));
  const atOnce = backends.map((backend) => backend.held.length);
  for (const backend of backends) backend.release();
  await until(() => statuses.length === REQUESTS);
  const served = statuses.filter((status) => status === 200).length;
  assert.deepEqual([...new Set(statuses)].filter((status) => ![200, system === "nginx" ? 502 : 503].includes(status ?? 0)), []);
  return { atOnce, later: served - held(), refused: REQUESTS - served };
}

/** @typedef {{kind: string, capacity?: number, timeout?: number}} Policy */

/** @type {[keyof typeof SYSTEMS, Policy, number][]} */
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
    const found = await fates(t, system, poolWith(policy), { replicas: 1, timeout: policy.timeout });
    assert.deepEqual(found, { atOnce: [SERVERS], later, refused: REQUESTS - SERVERS - later });
  });
}

const BALANCERS = ["random", "round-robin", "least-of-two", "least-busy"];

/** @type {[keyof typeof SYSTEMS, Policy, string[], number][]} */
const FLEETS = [
  ["haproxy", { kind: "fifo-blocking", capacity: 3 }, BALANCERS, REPLICAS],
  ["haproxy", { kind: "fifo-blocking", capacity: 2 }, ["least-of-two"], 0],
  ["haproxy", { kind: "fifo-timeout", timeout: 0.3 }, ["least-busy"], 0],
  ["haproxy", { kind: "fifo" }, ["random"], 6],
  ["nginx", { kind: "fifo-blocking", capacity: 2 }, BALANCERS, 0],
];

for (const [system, queue, balancers, later] of FLEETS) {
  for (const balancer of balancers) {
    test(`${system} fills each replica of a ${balancer} fleet with ${JSON.stringify(queue)}`, { timeout: 120_000 }, async (t) => {
      const found = await fates(t, system, fleetWith(queue, balancer), { replicas: REPLICAS, timeout: queue.timeout });
      assert.deepEqual(found, { atOnce: [2, 2, 2], later, refused: REQUESTS - 2 * REPLICAS - later });
    });
  }
}

for (const system of /** @type {const} */ (["haproxy", "nginx"])) {
  test(`${system} keeps its limit when the clients leave`, { timeout: 120_000 }, async (t) => {
    const backend = await startBackend(t);
    const folder = await startProxy(t, system, poolWith({ kind: "fifo-blocking", capacity: SERVERS }), [backend.port]);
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
