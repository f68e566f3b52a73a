/* The document being edited, with its files. All of it outlives a reload. */
import { send } from "./api.js";
import { keep, kept } from "./storage.js";

export const draft = {
  text: "",
  /** @type {Map<string, Blob>} */
  files: new Map(),
  /**
   * What the server found in the mesh file.
   * @type {{dimension: number, size: number[], regions: string[], boundaries: string[]} | null}
   */
  groups: null,
  /** The text when it was last loaded or solved, after which nothing of it can be lost. */
  safeText: "",
};

export const restored = kept().then((earlier) => Object.assign(draft, earlier));

/** @param {string} text */
export function setText(text) {
  draft.text = text;
  keep(draft);
}

export function markSafe() {
  draft.safeText = draft.text;
  keep(draft);
}

/** Asks first, if edits would be lost. */
export const mayReplace = () =>
  draft.text === draft.safeText ||
  confirm("Replace the problem that you are editing? Its changes have not been solved.");

/** @param {any} problem @param {Map<string, Blob>} files */
export function replace(problem, files = new Map()) {
  Object.assign(draft, { text: pretty(problem), files, groups: null });
  markSafe();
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
  if (value === undefined) return "null";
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
export const stepsOf = (pointer) =>
  pointer.split("/").slice(1).map((step) => step.replace(/~1/g, "/").replace(/~0/g, "~"));

/** @param {string} key */
export const escaped = (key) => key.replace(/~/g, "~0").replace(/\//g, "~1");

/**
 * A user's name may be one that every object inherits, such as "constructor".
 * @param {any} node @param {string} key @returns {any}
 */
export const memberOf = (node, key) =>
  node && typeof node === "object" && Object.prototype.hasOwnProperty.call(node, key)
    ? node[key]
    : undefined;

/** @param {any} root @param {string} pointer @returns {any} */
export const valueAt = (root, pointer) => stepsOf(pointer).reduce(memberOf, root);

/**
 * An item of a list, or a material, stays even when it is empty.
 * @param {any} node @param {string[]} steps @param {unknown} value @returns {unknown}
 */
function withValue(node, steps, value, stays = false, holdsNames = false) {
  if (!steps.length) return value;
  const [step, ...rest] = steps;
  const isList = Array.isArray(node);
  const parent = isList
    ? node
    : Object.assign(Object.create(null), typeof node === "object" && node);
  parent[step] = withValue(
    memberOf(node, step),
    rest,
    value,
    isList || holdsNames,
    step === "materials",
  );
  if (parent[step] === undefined && !isList) delete parent[step];
  return stays || Object.keys(parent).length ? parent : undefined;
}

/**
 * Undefined removes the key, and the objects that this leaves empty.
 * @param {string} pointer
 * @param {unknown} value
 */
export function change(pointer, value) {
  setText(pretty(withValue(parsed(), stepsOf(pointer), value) || {}));
}

/** @param {string} pointer @returns {any[]} */
export function listAt(pointer, problem = parsed()) {
  const list = valueAt(problem, pointer);
  return Array.isArray(list) ? list : [];
}

/**
 * The keys of a model that hold files.
 * @param {any} problem
 * @returns {string[]}
 */
function fileKeys(problem) {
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
  const files = new Map(await Promise.all(namedFiles(parsed(text)).map(fetched)));
  replace(JSON.parse(text), files);
}

export const filesInUse = () =>
  new Map([...draft.files].filter(([name]) => !parsed() || isInUse(name)));

/**
 * A deck may include any other file that came with it.
 * @param {string} name
 */
const isInUse = (name) =>
  namedFiles(parsed()).some((named) => named === name || /\.inp(\.gz)?$/i.test(named));
