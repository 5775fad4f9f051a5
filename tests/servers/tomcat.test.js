// Starts real Tomcat on loopback with the connector that `sojourn config` writes, sends a dozen requests that it
// holds, and counts those admitted.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { settingsOf, until } from "./support.js";

const JAR = process.env.TOMCAT_JAR ?? "/usr/share/java/tomcat10-embed-core.jar";
const PROGRAM = fileURLToPath(new URL("HoldingTomcat.java", import.meta.url));
const REQUESTS = 12;
const SERVERS = 4;

async function startTomcat(t, scenario) {
  const written = settingsOf(scenario, "tomcat");
  assert.match(written, /<Connector port="8080"/);
  const connector = written.replace('<Connector port="8080"', '<Connector address="127.0.0.1" port="0"');
  const engine = '<Engine name="Catalina" defaultHost="localhost"><Host name="localhost" /></Engine>';
  const folder = mkdtempSync(join(tmpdir(), "sojourn-"));
  writeFileSync(`${folder}/server.xml`, `<Server port="-1"><Service name="Catalina">\n${connector}${engine}</Service></Server>`);
  const java = spawn("java", ["-XX:TieredStopAtLevel=1", "-cp", JAR, PROGRAM, folder], { cwd: folder });
  let log = "";
  java.stderr.on("data", (text) => (log += text));
  const ended = once(java, "close");
  t.after(async () => {
    java.kill();
    await ended;
    rmSync(folder, { recursive: true });
  });
  const lines = createInterface({ input: java.stdout })[Symbol.asyncIterator]();
  const numbers = async () => {
    const { value } = await lines.next();
    assert.ok(value, `Tomcat has ended: ${log}`);
    return value.split(" ").map(Number);
  };
  const [port] = await numbers();
  assert.doesNotMatch(log, /failed to set property/);
  const tell = async (word) => {
    java.stdin.write(`${word}\n`);
    const [held, waiting] = await numbers();
    return { held, waiting };
  };
  return { port, tell };
}

// The title would end its comment, were it not kept as text.
const COMMON = { title: "Shop --> <Connector/> ${x}", time_unit: "s", arrival_rate: 1 };
const REPLICA = { servers: SERVERS, service: { kind: "exponential", mean: 1 } };

const CASES = [
  ["a queue without a limit", { model: "overload", ...REPLICA, policies: [{ kind: "fifo" }] }, 8],
  [
    "one replica of a fleet",
    { model: "services", services: [{ name: "api", replicas: 5, ...REPLICA, queue: { kind: "fifo-blocking", capacity: 7 } }] },
    3,
  ],
];

for (const [name, scenario, waiting] of CASES) {
  test(`Tomcat admits what ${name} does`, { timeout: 300_000 }, async (t) => {
    const { port, tell } = await startTomcat(t, { ...COMMON, ...scenario });
    const fates = [];
    for (let sent = 1; sent <= REQUESTS; sent++) {
      const request = get({ host: "127.0.0.1", port, agent: false }, (response) => fates.push(response.resume().statusCode));
      request.on("error", () => fates.push("closed"));
      await until(async () => {
        const now = await tell("count");
        return now.held + now.waiting + fates.length === sent && (now.held === SERVERS || now.waiting === 0);
      });
    }
    assert.deepEqual(await tell("release"), { held: SERVERS, waiting });
    await until(() => fates.length === REQUESTS);
    const admitted = SERVERS + waiting;
    assert.deepEqual(fates, [...Array(REQUESTS - admitted).fill("closed"), ...Array(admitted).fill(200)]);
  });
}
