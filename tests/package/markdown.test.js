// A report in Markdown, as a renderer reads it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { marked } from "marked";
import { sojourn } from "../browser/support.js";

const NAMES = [
  "a | b \\| c \\",
  "<img src=x onerror=alert(1)> <!-- &amp; <=x>",
  "**bold** _it_ `code` ~~gone~~ ![a](b) [c]: d",
  "# one\n\n- two\n---\n```",
  "1. https://example.org www.example.org",
  "> quote",
  "- item",
];

/** The tags of the rendered report, and its text. */
function rendered(name) {
  const scenario = {
    model: "services", title: name, caveat: name, time_unit: "ms", arrival_rate: 0.05, targets: ["*:utilization<=70%"],
    services: [{ name, service: { kind: "exponential", mean: 10 } }],
    policies: [{ kind: "variant", name }, { kind: "variant", name: "other", set: { "/services/0/replicas": 2 } }],
  };
  const html = marked.parse(sojourn(["solve", "-", "--format", "markdown"], JSON.stringify(scenario)));
  const entities = { lt: "<", gt: ">", amp: "&", quot: '"', "#39": "'" };
  const text = html.replace(/<[^>]*>/g, "").replace(/&(lt|gt|amp|quot|#39);/g, (_, entity) => entities[entity]);
  return { tags: html.match(/<[^\s>]+/g), text };
}

for (const name of NAMES) {
  test(`${JSON.stringify(name)} stays text in a report`, () => {
    const plain = rendered("NAME");
    const { tags, text } = rendered(name);
    assert.deepEqual(tags, plain.tags);
    assert.equal(text, plain.text.replaceAll("NAME", name.replace(/\s+/g, " ")));
  });
}
