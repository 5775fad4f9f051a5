// Runs before the first paint: sets the theme, loads the page's WebAssembly and says so if that cannot be done.

const buildFolder = /** @type {HTMLScriptElement} */ (document.currentScript).src;
const query = new URLSearchParams(location.search);
const parsed = new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));

/** @param {string} name */
const inBuild = (name) => new URL(name, buildFolder).href;

function savedTheme() {
  try {
    return localStorage.getItem("sojourn-theme");
  } catch {
    return null; // A browser may deny storage, above all to a frame.
  }
}

/** @param {string} sentence */
async function explain(sentence) {
  await parsed;
  const boot = document.getElementById("boot");
  if (boot) boot.textContent = sentence;
  if (parent !== window) parent.postMessage({ sojourn: "error", path: "", message: sentence }, "*");
}

async function load() {
  const [wasm, app] = await Promise.all([fetch(inBuild("app_bg.wasm")), import(inBuild("app.js")), parsed]);
  // The workers find it in the cache, and the form does not wait for it.
  fetch(inBuild("worker_bg.wasm"), { priority: "low" }).then((worker) => worker.blob()).catch(() => {});
  await app.default({ module_or_path: wasm });
}

async function keepForOffline() {
  if (query.has("embed")) return;
  // The first answer has the connection to itself.
  await new Promise((resolve) => setTimeout(resolve, 2000));
  try {
    await navigator.serviceWorker.register("service-worker.js");
  } catch {
    // There are no service workers on plain HTTP or in some private windows. The page works without one.
  }
}

const theme = [query.get("theme"), savedTheme()].find((name) => name === "light" || name === "dark");
if (theme) document.documentElement.dataset.theme = theme;

if (typeof WebAssembly !== "object") {
  explain("This calculator needs WebAssembly, which this browser lacks or has turned off.");
} else if (location.protocol === "file:") {
  explain("This calculator cannot run from a file. Open it through a web server.");
} else {
  load().then(
    keepForOffline,
    (error) => {
      console.error(error);
      explain("The calculator could not be loaded. Check your connection and reload the page.");
    },
  );
}
