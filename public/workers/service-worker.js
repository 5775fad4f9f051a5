// Keeps one build for use offline. The reader of files is kept only for those who have used it.
//
// A page names only the files in its own build's hashed folder, so builds cannot mix. A new service worker waits
// until the tabs of the old one have closed, because they may still start a worker from the old folder.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const root = worker.registration.scope;
// Several copies of the site, and other sites, may share this origin's caches.
const cachePrefix = `sojourn ${root} `;
const cacheName = cachePrefix + BUILD;
const PATIENCE_MS = 3000;

async function store() {
  const page = await fetch(`${root}index.html`, { cache: "no-cache" });
  const html = await page.text();
  if (!html.includes(BUILD)) throw new Error("The site changed while it was being stored.");
  const cache = await caches.open(cacheName);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: isHashed(file) ? "force-cache" : "no-cache" })));
  if (await hasReadFiles()) await cache.addAll(READER_FILES);
  // A copy, because a host may redirect index.html, and a redirected response cannot answer a navigation.
  await cache.put(`${root}index.html`, new Response(html, { headers: page.headers }));
}

/** Whether any stored build has its reader. An update must not take that away. */
async function hasReadFiles() {
  const names = (await caches.keys()).filter((name) => name.startsWith(cachePrefix));
  const stored = await Promise.all(names.map(async (name) => (await caches.open(name)).keys()));
  return stored.flat().some((request) => request.url.endsWith("/reader_bg.wasm"));
}

/**
 * The stored copy of a part of the reader, or else the host's, which is then stored.
 * @param {string} file
 * @param {RequestInit} [options]
 */
async function readerPart(file, options) {
  const cache = await caches.open(cacheName);
  const stored = await cache.match(root + file, { ignoreVary: true });
  if (stored) return stored;
  const response = await fetch(root + file, options);
  // With its storage full, the browser can still read the file.
  if (response.ok) await cache.put(root + file, response.clone()).catch(() => {});
  return response;
}

async function takeOver() {
  await dropOtherBuilds();
  await worker.clients.claim();
  // A file that was given before now has left the reader in the browser's own cache.
  await Promise.allSettled(READER_FILES.map((file) => readerPart(file, { cache: "only-if-cached", mode: "same-origin" })));
}

async function dropOtherBuilds() {
  const others = (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
  await Promise.all(others.map((name) => caches.delete(name)));
}

/** @param {string} file */
function isHashed(file) {
  return /^build-[0-9a-f]+\//.test(file);
}

/**
 * The host's version of a file whose name stays the same, or the stored one if the host fails or is slow.
 * @param {Request} request
 * @param {string} file
 */
async function newest(request, file) {
  const fresh = fetch(request, { cache: "no-cache" });
  const answered = fresh.catch(() => undefined);
  const stored = await caches.match(root + file, { cacheName, ignoreVary: true });
  if (!stored) return fresh;
  /** @type {Promise<undefined>} */
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const response = await Promise.race([answered, late]);
  return response && response.status < 500 ? response : stored;
}

worker.addEventListener("install", (event) => event.waitUntil(store()));

worker.addEventListener("activate", (event) => event.waitUntil(takeOver()));

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(root)) return;
  const file = request.url.slice(root.length).replace(/[?#].*/, "") || "index.html";
  if (READER_FILES.includes(file)) {
    event.respondWith(readerPart(file, { cache: "force-cache" }));
  } else if (isHashed(file)) {
    event.respondWith(caches.match(root + file, { ignoreVary: true }).then((stored) => stored ?? fetch(request)));
  } else if (file === "index.html" || FILES.includes(file)) {
    event.respondWith(newest(request, file));
  }
});
