// A plain static file server on the loopback interface, for scripts/serve and the tests.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, posix } from "node:path";

/** The strictest Content-Security-Policy that the site promises to work under. */
export const SITE_POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self' blob: data:; " +
  "connect-src 'self'; worker-src 'self'; frame-src 'self'";

/** @type {Record<string, string>} */
const TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * Serves the files of `folder` under `path`, which starts and ends with a slash. Port 0 takes any free one.
 * @param {string} folder
 * @param {{path?: string, port?: number, headers?: Record<string, string>}} [options]
 * @returns {Promise<{url: string, close: () => Promise<void>}>}
 */
export async function serveFolder(folder, { path = "/", port = 0, headers = {} } = {}) {
  const server = createServer(async (request, response) => {
    try {
      const address = decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname);
      const wanted = posix.normalize(address.replaceAll("\\", "/"));
      if (!wanted.startsWith(path)) throw new Error("outside the site");
      const file = join(folder, wanted.slice(path.length), wanted.endsWith("/") ? "index.html" : "");
      const body = await readFile(file);
      response.writeHead(200, { "Content-Type": TYPES[extname(file)] ?? "application/octet-stream", ...headers });
      response.end(body);
    } catch {
      response.writeHead(404, { "Content-Type": "text/plain" }).end("Not found\n");
    }
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return {
    url: `http://localhost:${address.port}${path}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
}
