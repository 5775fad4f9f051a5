/** Instantiates the worker's WebAssembly and runs its `main`. */
declare function wasm_bindgen(options: { module_or_path: Promise<Response> }): Promise<unknown>;

/** The folder of this build's hashed files. The build fills it in. */
declare const BUILD: string;

/** All that the site needs offline except the page itself and the reader, relative to its root. The build fills it in. */
declare const FILES: string[];

/** The script and the WebAssembly of the worker that reads files. The build fills it in. */
declare const READER_FILES: string[];

/** The file of a worker's WebAssembly. The build fills it in. */
declare const WASM: string;
