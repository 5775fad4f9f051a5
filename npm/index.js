// Sojourn's JavaScript API. Every function is synchronous, takes and returns plain objects, and throws a SojournError
// on bad input.

import { SojournError, call, plain } from "./call.js";
import * as bindings from "./generated/bindings.js";
import { isListOfTimes, piecesOf } from "./samples.js";

/** @import { ArrivalLog, Checks, ConfigOptions, Fit, ImportOptions, Imported, Optimum, Options, Report, Scenario, Sizing, Study } from "./generated/types.js" */

export { SojournError };

/**
 * The analytic figures of a scenario.
 * @param {Scenario} scenario
 * @returns {Report}
 */
export function solve(scenario) {
  return call(bindings.solve, plain(scenario));
}

/**
 * The simulated figures of a scenario, each with its confidence interval. One seed always gives the same figures.
 * @param {Scenario} scenario
 * @returns {Report}
 */
export function simulate(scenario) {
  return call(bindings.simulate, plain(scenario));
}

/**
 * The figures as one number of the scenario moves through a range. Each row has that number as its `x`.
 * @param {Scenario} scenario
 * @param {Omit<Study, "goal" | "limit">} study
 * @returns {Report}
 */
export function sweep(scenario, study) {
  return call(bindings.sweep, plain(scenario), plain(study));
}

/**
 * The value of one number at which a metric is best, or the highest or lowest value that respects a limit.
 * @param {Scenario} scenario
 * @param {Study & Required<Pick<Study, "goal">>} study
 * @returns {Optimum}
 */
export function optimize(scenario, study) {
  return call(bindings.optimize, plain(scenario), plain(study));
}

/**
 * Whether the scenario's `targets` are met, missed or unknown, under one `policy` or else under all.
 * @param {Scenario} scenario
 * @param {{ policy?: string }} [options]
 * @returns {Checks}
 */
export function check(scenario, options = {}) {
  return call(bindings.check, plain(scenario), plain(options));
}

/**
 * The cheapest replicas of a `services` scenario with which every target is met under every variant.
 * @param {Scenario} scenario
 * @returns {Omit<Sizing, "scenario"> & { scenario: Scenario }}
 */
export function size(scenario) {
  return call(bindings.size, plain(scenario));
}

/** @typedef {string | Uint8Array | ArrayBuffer | ArrayLike<number>} Samples a file's text or bytes, or the times themselves */

/**
 * A distribution from measured times.
 * @overload
 * @param {Samples} samples
 * @param {Options & { arrivals?: false }} [options]
 * @returns {Fit}
 */
/**
 * The rate and the shape of the traffic, from the times at which requests arrive.
 * @overload
 * @param {Samples} samples
 * @param {Options & { arrivals: true }} options
 * @returns {ArrivalLog}
 */
/**
 * @overload
 * @param {Samples} samples
 * @param {Options} [options]
 * @returns {Fit | ArrivalLog}
 */
/**
 * @param {Samples} samples
 * @param {Options} [options]
 * @returns {Fit | ArrivalLog}
 */
export function fit(samples, options = {}) {
  const pieces = piecesOf(samples);
  return call(() => {
    const given = plain(options);
    // A list of numbers may be sorted, and is still no log of arrivals.
    const isSaid = isListOfTimes(samples) && given?.constructor === Object;
    const fitter = new bindings.Fitter(isSaid ? { rows: "requests", ...given } : given);
    for (const piece of pieces) if (!fitter.push(piece)) break;
    return fitter.finish();
  });
}

/** @typedef {string | Uint8Array | ArrayBuffer} Traces a file of OTLP, Jaeger or Zipkin JSON */

/**
 * The `services` scenario that distributed traces show.
 * @param {Traces | Traces[]} traces
 * @param {ImportOptions} [options]
 * @returns {Imported}
 */
export function importTraces(traces, options = {}) {
  const files = [traces].flat().map((file) => {
    if (typeof file === "string" || file instanceof Uint8Array || file instanceof ArrayBuffer) return piecesOf(file);
    throw new SojournError("traces must be a file's text or bytes, or a list of such files", "traces");
  });
  return call(() => {
    const given = plain(options);
    const importer = new bindings.Importer();
    for (const pieces of files) {
      for (const piece of pieces) if (!importer.push(piece)) break;
      importer.end_file();
    }
    return importer.finish(given);
  });
}

/**
 * A policy, or the fleet of one `service`, as the settings of HAProxy, nginx, Tomcat or tower.
 * @param {Scenario} scenario
 * @param {ConfigOptions} options
 * @returns {string}
 */
export function config(scenario, options) {
  return call(bindings.config, plain(scenario), plain(options));
}

/**
 * The share link of a scenario.
 * @param {Scenario} scenario
 * @param {string | URL} [site] the site's address; without it the link starts with `#`
 * @returns {string}
 */
export function toLink(scenario, site = "") {
  return `${String(site).split("#")[0]}#${call(bindings.fragment_of, plain(scenario))}`;
}

/**
 * The checked scenario in a share link, or in its fragment.
 * @param {string | URL} link
 * @returns {Scenario}
 */
export function fromLink(link) {
  if (typeof link !== "string" && !(link instanceof URL)) throw new SojournError("the link must be text", "");
  return call(bindings.scenario_of, String(link));
}
