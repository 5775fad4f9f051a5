// Firefox and WebKit behind the little that a test needs: `visit` an address, `run` a function in it, and `close`.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import puppeteer from "puppeteer-core";

const firstLine = (command) => execFileSync("sh", ["-c", command], { encoding: "utf8" }).split("\n")[0];

/** Calls `attempt` until it gives something true, and gives that. */
export async function eventually(what, attempt) {
  for (const deadline = Date.now() + 120_000; Date.now() < deadline; await sleep(200)) {
    const result = await attempt();
    if (result) return result;
  }
  assert.fail(`gave up waiting for ${what}`);
}

export async function firefox() {
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: firstLine("command -v firefox-esr || command -v firefox"),
    timeout: 120_000,
    extraPrefsFirefox: { "network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false },
  });
  const page = await browser.newPage();
  await page.setViewport({ width: 1280, height: 900 });
  return {
    visit: (url) => page.goto(url, { timeout: 120_000 }),
    run: (script, ...args) => page.evaluate(script, ...args),
    close: () => browser.close(),
  };
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export async function webkit() {
  const port = await freePort();
  const driver = spawn("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${port}`], { detached: true, stdio: "ignore" });
  const stop = () => process.kill(-driver.pid);
  const call = async (method, path, body) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    assert.ok(response.ok, value?.message);
    return value;
  };
  try {
    await eventually("WebKit's driver", () => call("GET", "/status").catch(() => false));
    const options = { binary: firstLine("ls /usr/lib/*/webkit2gtk-4.*/MiniBrowser"), args: ["--automation"] };
    const { sessionId } = await call("POST", "/session", { capabilities: { alwaysMatch: { "webkitgtk:browserOptions": options } } });
    const session = `/session/${sessionId}`;
    return {
      visit: (url) => call("POST", `${session}/url`, { url }),
      run: (script, ...args) => call("POST", `${session}/execute/sync`, { script: `return (${script})(...arguments)`, args }),
      close: () => call("DELETE", session).finally(stop),
    };
  } catch (error) {
    stop();
    throw error;
  }
}
