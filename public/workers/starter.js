// A worker that runs the page's own WebAssembly, which is downloaded already and computes the first view.

(async () => {
  const app = await import(new URL("app.js", location.href).href);
  await app.default({ module_or_path: fetch("app_bg.wasm", { cache: "force-cache" }) });
})().catch((error) => {
  // Only an uncaught exception reaches the page's Worker object. A rejected promise does not.
  setTimeout(() => {
    throw error;
  });
});
