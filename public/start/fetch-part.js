// Takes the place of `fetch` where the page's bindings load a part of their WebAssembly.

/**
 * The page and each worker ask for a part separately. Its folder is named by a hash, so any cached copy is right.
 * @param {URL} address
 */
export async function fetch(address) {
  const response = await globalThis.fetch(address, { cache: "force-cache" });
  // Some hosts do not know the type, without which a part is refused.
  return new Response(response.body, { status: response.status, headers: { "Content-Type": "application/wasm" } });
}
