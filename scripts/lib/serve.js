// Serves dist/ until it is stopped.

import { SITE_POLICY, serveFolder } from "./static-server.js";

const port = Number(process.env.PORT || 8080);
try {
  const { url } = await serveFolder("dist", { port, headers: { "Content-Security-Policy": SITE_POLICY } });
  console.log(`Sojourn is at ${url} (Ctrl-C stops it)`);
} catch (error) {
  const cause = error instanceof Error ? error.message : error;
  console.error(`error: cannot serve on port ${process.env.PORT || port} (${cause}). Set PORT to choose another.`);
  process.exitCode = 1;
}
