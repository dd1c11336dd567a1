// Decides which kind of field a JSON Schema asks for. What a field cannot express is edited as JSON.

import { isObject, pointerSteps } from "../lib/json.js";

/** Bounds the `$ref`s and branches that one field follows. */
const MAX_STEPS = 100;

/** @typedef {Record<string, any>} Schema */
/** @typedef {"choice" | "file" | "base64" | "object" | "array" | "string" | "number" | "json"} Kind */

/**
 * Folds `$ref`, `allOf`, and an `anyOf` or `oneOf` whose other branch is only `null`, into one schema.
 * @param {unknown} schema @param {unknown} root @param {{left: number}} [steps] @returns {Schema}
 */
export function resolve(schema, root, steps = { left: MAX_STEPS }) {
  if (!isObject(schema) || steps.left-- <= 0) return {};
  const { $ref, allOf, anyOf, oneOf, ...own } = schema;
  const all = (/** @type {unknown} */ list) =>
    Array.isArray(list) ? list.map((part) => resolve(part, root, steps)) : [];
  const target = typeof $ref === "string" ? all([follow($ref, root)]) : [];
  return [own, ...target, ...all(allOf), either(all(anyOf)), either(all(oneOf))].reduce(both, {});
}

/** @param {string} pointer @param {unknown} root */
function follow(pointer, root) {
  const names = pointerSteps(pointer);
  return pointer.startsWith("#") ? names.reduce((at, name) => /** @type {any} */ (at)?.[name], root) : undefined;
}

/** @param {Schema} one @param {Schema} other @returns {Schema} */
function both(one, other) {
  const properties = new Map(Object.entries(isObject(one.properties) ? one.properties : {}));
  for (const [name, schema] of Object.entries(isObject(other.properties) ? other.properties : {})) {
    properties.set(name, properties.has(name) ? { allOf: [properties.get(name), schema] } : schema);
  }
  const required = [one.required, other.required].filter(Array.isArray).flat();
  return { ...other, ...one, required, properties: Object.fromEntries(properties) };
}

/** @param {Schema[]} branches @returns {Schema} */
function either(branches) {
  const [first, ...others] = branches.filter(({ type }) => type !== "null");
  if (!first) return {};
  if (!others.length) return { ...first, nullable: first.nullable || branches.length > 1 };
  const values = [first, ...others].map(listed);
  if (values.every(Boolean)) return { enum: values.flat() };
  // Branches that only say which fields are needed leave the fields as they are.
  const addsShape = (/** @type {Schema} */ branch) => branch.type || Object.keys(branch.properties ?? {}).length;
  return { hasAlternatives: branches.some(addsShape) };
}

/** @param {Schema} schema @returns {unknown[] | null} */
function listed(schema) {
  return "const" in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : null;
}

/** The only values that a resolved schema allows, if they are few. @param {Schema} schema */
export function choices(schema) {
  return listed(schema) ?? (onlyType(schema) === "boolean" ? [true, false] : null);
}

/** @param {Schema} schema */
export function allowsNull(schema) {
  return schema.nullable === true || [schema.type].flat().includes("null");
}

/** @param {Schema} schema */
function onlyType({ type, properties = {} }) {
  const types = [type ?? (Object.keys(properties).length ? "object" : [])].flat().filter((name) => name !== "null");
  return types.length === 1 ? types[0] : null;
}

/** @param {Schema} schema A resolved one. @returns {Kind} */
export function kindOf(schema) {
  const [type, names] = [onlyType(schema), Object.keys(schema.properties ?? {})];
  if (choices(schema)) return "choice";
  if (schema.hasAlternatives) return "json";
  if (type === "object" && names.includes("base64") && names.every(isPartOfFile)) return "file";
  if (type === "object" && names.length) return "object";
  if (type === "array" && isObject(schema.items) && !schema.prefixItems) return "array";
  if (type === "string") return schema.contentEncoding === "base64" || schema.format === "byte" ? "base64" : "string";
  return type === "number" || type === "integer" ? "number" : "json";
}

/** @param {string} name */
function isPartOfFile(name) {
  return ["filename", "contentType", "base64"].includes(name);
}
