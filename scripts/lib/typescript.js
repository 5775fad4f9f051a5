// Writes TypeScript types from what the Rust code says about itself: JSON Schemas of input, and specimens of output.

/** @typedef {Record<string, any>} Schema */

/** @param {string[]} types */
const union = (types) => [...new Set(types)].join(" | ");

/** @param {string} text */
const indent = (text) => text.replace(/^/gm, "  ");

/** @param {Schema} schema */
function comment({ title, description, default: usual }) {
  const sentences = [description ?? title, usual !== undefined && `@default ${JSON.stringify(usual)}`].filter(Boolean);
  return sentences.length > 0 ? `/** ${sentences.join(" ").replaceAll("*/", "*\\/")} */\n` : "";
}

/**
 * @param {Schema} schema
 * @returns {string}
 */
function typeOf(schema) {
  const alternatives = schema.oneOf ?? schema.anyOf ?? schema.allOf;
  if (alternatives) return union(alternatives.map(typeOf));
  if (schema.$ref) return schema.$ref.split("/").at(-1);
  if ("const" in schema) return JSON.stringify(schema.const);
  if (schema.enum) return union(schema.enum.map((/** @type {string} */ word) => JSON.stringify(word)));
  if (schema.type === "array") return `ReadonlyArray<${typeOf(schema.items)}>`;
  if (schema.type === "integer") return schema.maximum >= 2 ** 63 ? "number | bigint" : "number";
  if (schema.type !== "object") return schema.type;
  const members = Object.entries(schema.properties).map(
    ([key, member]) => `${comment(member)}${key}${schema.required.includes(key) ? "" : "?"}: ${typeOf(member)};`,
  );
  return `{\n${indent(members.join("\n"))}\n}`;
}

/**
 * The type of a serialized struct, from one value with every field filled and one with as little as it can have.
 * @param {{full: Record<string, unknown>, least: Record<string, unknown>, named: Record<string, string>}} specimens
 */
function structOf({ full, least, named }) {
  /** @type {(key: string, value: unknown) => string} */
  const memberType = (key, value) => {
    if (Array.isArray(value)) return `${memberType(key, value[0])}[]`;
    if (key in named) return named[key];
    if (["string", "number", "boolean"].includes(typeof value)) return typeof value;
    throw new Error(`The specimen does not tell the type of ${key}.`);
  };
  const members = Object.entries(full).map(
    ([key, value]) => `${key}${key in least ? "" : "?"}: ${memberType(key, value)}${least[key] === null ? " | null" : ""};`,
  );
  return `{\n${indent(members.join("\n"))}\n}`;
}

/**
 * The text of a declaration file.
 * @param {{schemas: Record<string, Schema>, structs: Record<string, any>}} description
 */
export function declarations({ schemas, structs }) {
  const defined = Object.entries(schemas).flatMap((entry) => [entry, ...Object.entries(entry[1].definitions ?? {})]);
  const types = [
    ...defined.map(([name, schema]) => `${comment(schema)}export type ${name} = ${typeOf(schema)};\n`),
    ...Object.entries(structs).map(([name, struct]) => `${comment(struct)}export interface ${name} ${structOf(struct)}\n`),
  ];
  return `// Generated from the Rust definitions.\n\n${types.join("\n")}`;
}
