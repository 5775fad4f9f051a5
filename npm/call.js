// The way into the WebAssembly and out again: it starts on first use, and takes only plain data.

import { initSync } from "./generated/bindings.js";
import base64 from "./generated/wasm.js";

/** Far beyond the nesting that a scenario may have, and far short of the stack's end. */
const DEEPEST = 100;

/** Bad input, or work that would pass a stated limit. */
export class SojournError extends Error {
  /**
   * @param {string} message
   * @param {string} path
   */
  constructor(message, path) {
    super(message);
    this.name = "SojournError";
    /** The field at fault, such as `policies[1].capacity`. It is empty when no single field is. */
    this.path = path;
  }
}

/**
 * @param {string} path
 * @param {string} cause
 */
const refusal = (path, cause) => new SojournError(`${path || "the argument"} ${cause}`, path);

/**
 * A copy of `value` that JSON could hold. What JSON would silently turn into null, such as NaN, is refused, because
 * null stands for a key left out.
 * @param {unknown} value
 * @param {string} [path]
 * @param {unknown[]} [within] the lists and objects that hold it
 * @returns {unknown}
 */
export function plain(value, path = "", within = []) {
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw refusal(path, `is ${value}, but it must be a finite number`);
  }
  if (typeof value === "function" || typeof value === "symbol") {
    throw refusal(path, `is a ${typeof value}, but it must be plain data`);
  }
  if (typeof value === "bigint" && value !== BigInt.asUintN(64, value)) return plain(Number(value), path);
  if (typeof value !== "object" || value === null) return value ?? null;
  if (within.includes(value)) throw refusal(path, "contains itself");
  if (within.length > DEEPEST) throw refusal(path, `is nested more than ${DEEPEST} levels deep`);

  const inner = [...within, value];
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) {
    return Array.from(/** @type {ArrayLike<unknown>} */ (value), (item, i) => plain(item, `${path}[${i}]`, inner));
  }
  const type = Object.prototype.toString.call(value).slice("[object ".length, -1);
  if (type !== "Object") throw refusal(path, `is of type ${type}, but it must be plain data`);
  const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
  return Object.fromEntries(entries.map(([key, entry]) => [key, plain(entry, path ? `${path}.${key}` : key, inner)]));
}

let started = false;

// The module travels as text inside a script, so that no bundler, host or runtime has to be told about it.
function start() {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  initSync({ module: bytes });
  started = true;
}

/**
 * Calls one of the bindings, which throw bad input as `{message, path}`.
 * @template {unknown[]} Arguments
 * @template Result
 * @param {(...parameters: Arguments) => Result} binding
 * @param {Arguments} parameters
 * @returns {Result}
 */
export function call(binding, ...parameters) {
  if (!started) start();
  try {
    return binding(...parameters);
  } catch (thrown) {
    if (thrown instanceof Error) throw thrown;
    const { message, path } = /** @type {{message: string, path: string}} */ (thrown);
    throw new SojournError(message, path);
  }
}
