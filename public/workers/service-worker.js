// Keeps one whole build for use offline.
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
  // A copy, because a host may redirect index.html, and a redirected response cannot answer a navigation.
  await cache.put(`${root}index.html`, new Response(html, { headers: page.headers }));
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

worker.addEventListener("activate", (event) => event.waitUntil(dropOtherBuilds().then(() => worker.clients.claim())));

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method !== "GET" || !request.url.startsWith(root)) return;
  const file = request.url.slice(root.length).replace(/[?#].*/, "") || "index.html";
  if (isHashed(file)) {
    event.respondWith(caches.match(root + file, { ignoreVary: true }).then((stored) => stored ?? fetch(request)));
  } else if (file === "index.html" || FILES.includes(file)) {
    event.respondWith(newest(request, file));
  }
});
