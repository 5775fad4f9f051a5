// Measured times, in whatever form they come, as the bytes of a file.

import { SojournError } from "./call.js";

const PIECE = 1 << 16;

/** @param {Uint8Array} bytes */
function* cut(bytes) {
  for (let start = 0; start < bytes.length; start += PIECE) yield bytes.subarray(start, start + PIECE);
}

/** @param {number[]} times */
function* lines(times) {
  for (let start = 0; start < times.length; start += PIECE) {
    // With an exponent, no point can be taken for a separator of thousands.
    const written = times.slice(start, start + PIECE).map((time) => `${time.toExponential()}\n`);
    yield new TextEncoder().encode(written.join(""));
  }
}

/** @param {unknown} samples */
export const isListOfTimes = (samples) => !(typeof samples === "string" || samples instanceof Uint8Array || samples instanceof ArrayBuffer);

/**
 * @param {string | Uint8Array | ArrayBuffer | ArrayLike<number>} samples
 * @returns {Iterable<Uint8Array>}
 */
export function piecesOf(samples) {
  if (typeof samples === "string") return cut(new TextEncoder().encode(samples));
  if (samples instanceof Uint8Array) return cut(samples);
  if (samples instanceof ArrayBuffer) return cut(new Uint8Array(samples));
  if (typeof samples?.length !== "number") {
    throw new SojournError("samples must be a file's text or bytes, or a list of numbers", "samples");
  }
  const times = Array.from(samples);
  const bad = times.findIndex((time) => !Number.isFinite(time) || time < 0);
  if (bad >= 0) {
    const shown = typeof times[bad] === "number" ? times[bad] : "not a number";
    throw new SojournError(`samples[${bad}] is ${shown}, but it must be a time of 0 or more`, `samples[${bad}]`);
  }
  return lines(times);
}
