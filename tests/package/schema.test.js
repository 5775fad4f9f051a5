// The published JSON Schema, under a real validator, against the command's own verdict.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { DIST, ROOT, sojourn } from "../browser/support.js";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const validate = new Ajv({ strict: true }).compile(readJson(DIST, "scenario.schema.json"));

for (const folder of ["src/models", "tests/reference"]) {
  for (const file of readdirSync(join(ROOT, folder), { recursive: true }).filter((name) => name.endsWith(".json"))) {
    test(`the schema accepts every scenario of ${folder}/${file}`, () => {
      const entries = readJson(ROOT, folder, file);
      assert.ok(entries.length > 0);
      for (const { name, scenario } of entries) {
        assert.ok(validate(scenario), `${name}: ${JSON.stringify(validate.errors)}`);
      }
    });
  }
}

const GOOD = {
  $schema: "./scenario.schema.json",
  model: "overload",
  arrival_rate: 0.5,
  service: { kind: "mixture", parts: [{ weight: 1, of: { kind: "exponential", mean: 1 } }] },
  policies: [{ kind: "fifo-blocking", capacity: 3 }],
};
const solve = (scenario) => sojourn(["solve", "-"], JSON.stringify(scenario));

test("a file may name its schema", () => {
  assert.ok(validate(GOOD));
  assert.match(solve(GOOD), /fifo-blocking/);
});

const FAULTS = {
  "an unknown key": { arival_rate: 1 },
  "an unknown model": { model: "tandem" },
  "a missing key": { service: undefined },
  "a negative rate": { arrival_rate: -1 },
  "text for a number": { arrival_rate: "1" },
  "no policy": { policies: [] },
  "a capacity of 0": { policies: [{ kind: "fifo-blocking", capacity: 0 }] },
  "a fractional capacity": { policies: [{ kind: "fifo-blocking", capacity: 1.5 }] },
  "another model's policy": { policies: [{ kind: "round-robin", quantum: 1 }] },
  "a fault inside a mixture": { service: { kind: "mixture", parts: [{ weight: 1, of: { kind: "exponential" } }] } },
  "a quantile of 1": { quantiles: [1] },
  "a newer version": { version: 2 },
};

for (const [fault, change] of Object.entries(FAULTS)) {
  test(`the schema and the command both refuse ${fault}`, () => {
    const scenario = JSON.parse(JSON.stringify({ ...GOOD, ...change }));
    assert.equal(validate(scenario), false);
    assert.throws(() => solve(scenario), { status: 2 });
  });
}
