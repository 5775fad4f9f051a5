// Writes TypeScript types for the JSON Schemas in which the Rust code describes its input and output.

/** @typedef {Record<string, any>} Schema */

/** @param {string[]} types */
const union = (types) => [...new Set(types)].join(" | ");

/** @param {string} text */
const indent = (text) => text.replace(/^/gm, "  ");

/** @param {Schema} schema */
function comment({ title, description, default: usual }) {
  const sentences = [description ?? title, usual !== undefined && usual !== null && `@default ${JSON.stringify(usual)}`].filter(Boolean);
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
  if (Array.isArray(schema.type)) return union(schema.type.map((type) => typeOf({ ...schema, type })));
  if (schema.maxItems === 2 && schema.minItems === 2 && !Array.isArray(schema.items)) {
    return `[${typeOf(schema.items)}, ${typeOf(schema.items)}]`;
  }
  if (Array.isArray(schema.items)) return `[${schema.items.map(typeOf).join(", ")}]`;
  if (schema.type === "array") return `Array<${typeOf(schema.items)}>`;
  if (schema.type === "integer") return schema.maximum >= 2 ** 63 ? "number | bigint" : "number";
  if (schema.type !== "object") return schema.type ?? "unknown";
  if (!schema.properties) return "Record<string, unknown>";
  const members = Object.entries(schema.properties).map(([key, member]) => {
    if (schema.required?.includes(key)) return `${comment(member)}${key}: ${typeOf(member)};`;
    // What may be left out is never written as null.
    return `${comment(member)}${key}?: ${typeOf(member).replace(/ \| null$/, "")};`;
  });
  return `{\n${indent(members.join("\n"))}\n}`;
}

/**
 * The text of a declaration file with a type for each definition.
 * @param {Record<string, Schema>} definitions
 */
export function declarations(definitions) {
  const types = Object.entries(definitions).map(
    ([name, schema]) => `${comment(schema)}export type ${name} = ${typeOf(schema)};\n`,
  );
  return `// Generated from the Rust definitions.\n\n${types.join("\n")}`;
}
