/* The document being edited, with its files. Its text outlives a reload. */
import { send } from "./api.js";

export const draft = {
  text: sessionStorage.getItem("draft") || "",
  /** @type {Map<string, Blob>} */
  files: new Map(),
};

/** @param {string} text */
export function setText(text) {
  draft.text = text;
  if (text.length < 1e6) sessionStorage.setItem("draft", text);
}

/**
 * Null unless the text is a JSON object.
 * @param {string} text
 * @returns {any}
 */
export function parsed(text = draft.text) {
  try {
    const value = JSON.parse(text);
    return value && typeof value === "object" && !Array.isArray(value) ? value : null;
  } catch (error) {
    return null;
  }
}

/**
 * JSON with each short object on one line.
 * @param {any} value
 * @returns {string}
 */
function pretty(value, indent = "") {
  if (!value || typeof value !== "object") return JSON.stringify(value);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const label = (/** @type {string} */ key) => (open === "[" ? "" : `${JSON.stringify(key)}: `);
  const members = Object.entries(value).map(([key, item]) =>
    label(key) + pretty(item, `${indent}  `)
  );
  const line = members.join(", ");
  if (indent && indent.length + line.length < 60 && !line.includes("\n")) {
    return open + line + close;
  }
  return `${open}\n${indent}  ${members.join(`,\n${indent}  `)}\n${indent}${close}`;
}

/** @param {string} pointer */
const stepsOf = (pointer) =>
  pointer.split("/").slice(1).map((step) => step.replace(/~1/g, "/").replace(/~0/g, "~"));

/** @param {any} root @param {string} pointer @returns {any} */
export function valueAt(root, pointer) {
  return stepsOf(pointer).reduce(
    (node, step) => (node && typeof node === "object" ? node[step] : undefined),
    root,
  );
}

/** @param {any} node @param {string[]} steps @param {unknown} value @returns {unknown} */
function withValue(node, steps, value) {
  if (!steps.length) return value;
  const parent = node && typeof node === "object" ? node : {};
  parent[steps[0]] = withValue(parent[steps[0]], steps.slice(1), value);
  if (parent[steps[0]] === undefined) delete parent[steps[0]];
  return Object.keys(parent).length ? parent : undefined;
}

/**
 * Undefined removes the key, and the objects that this leaves empty.
 * @param {string} pointer
 * @param {unknown} value
 */
export function change(pointer, value) {
  setText(pretty(withValue(parsed(), stepsOf(pointer), value) || {}));
}

/**
 * The keys of a model that hold files.
 * @param {any} problem
 * @returns {string[]}
 */
export function fileKeys(problem) {
  const type = valueAt(problem, "/model/type");
  return type === "mesh" ? ["mesh"] : type === "matrix" ? ["matrix", "rhs"] : [];
}

/** @param {any} problem @returns {string[]} */
export function namedFiles(problem) {
  const names = fileKeys(problem).map((key) => valueAt(problem, `/model/${key}/file`));
  return names.filter((name) => typeof name === "string");
}

/**
 * Starts from a document on the server.
 * @param {string} path
 * @param {(name: string) => string} pathOfFile
 */
export async function load(path, pathOfFile) {
  const text = await (await send(path)).text();
  const fetched = async (
    /** @type {string} */ name,
  ) => /** @type {[string, Blob]} */ ([name, await (await send(pathOfFile(name))).blob()]);
  draft.files = new Map(await Promise.all(namedFiles(parsed(text)).map(fetched)));
  setText(parsed(text) ? pretty(parsed(text)) : text);
}
