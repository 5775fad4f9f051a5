// Follows wasm-bindgen's bindings in the worker's script.

// The folder's name is a hash of its files, so any cached copy is the right one.
wasm_bindgen({ module_or_path: fetch(WASM, { cache: "force-cache" }) }).catch((error) => {
  // Only an uncaught exception reaches the page's Worker object. A rejected promise does not.
  setTimeout(() => {
    throw error;
  });
});
