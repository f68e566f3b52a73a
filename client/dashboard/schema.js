/* What the server's schema says of a place in the document. */
import { draft, memberOf, stepsOf, valueAt } from "./draft.js";
import { siOf } from "./quantities.js";
import { lengthUnit } from "./units.js";

/** @type {any} */
export const schema = {};

/** @param {any} node @returns {any[]} */
const formsOf = (node) => [node, ...(node.anyOf || []).flatMap(formsOf)];

/** @param {any} problem @param {string} pointer */
function formsAt(problem, pointer) {
  const suits = (/** @type {any} */ form) =>
    [undefined, valueAt(problem, "/model/type")].includes(valueAt(form, "/properties/type/const"));
  return stepsOf(pointer).reduce(
    (forms, step) =>
      forms.map((form) =>
        memberOf(form.properties, step) || form.items || form.additionalProperties
      )
        .filter(Boolean).flatMap(formsOf).filter(suits),
    formsOf(schema),
  );
}

/** @param {any} model */
export const blocksOf = (model) =>
  /** @type {any[]} */ (Array.isArray(model.blocks) ? model.blocks : []).map((b) => b || {});

/** @param {any} problem */
export function dimensionOf({ model = {} }) {
  if (model.type === "mesh") return draft.groups ? draft.groups.dimension : 3;
  if (model.type === "blocks") return blocksOf(model).some((block) => block.z) ? 3 : 2;
  const shape = valueAt(model, "/geometry/fin_shape") || "annular";
  return model.type === "finned_tube" && shape === "annular" ? 2 : 3;
}

/** @param {any} problem */
export const isPlanar = (problem) =>
  ["blocks", "mesh"].includes(valueAt(problem, "/model/type")) && dimensionOf(problem) === 2 &&
  problem.model.coordinates !== "axisymmetric";

/** @param {any} problem @param {string} pointer @param {string} si */
function unitAt(problem, pointer, si) {
  if (si === "W" && pointer.endsWith("/power") && isPlanar(problem)) return "W/m";
  if (si !== "m" || pointer.endsWith("/length")) return si;
  const ends = blocksOf(problem.model || {}).flatMap((block) => [block.x, block.y].flat());
  return lengthUnit(Math.max(0, ...ends.map((end) => Math.abs(siOf(end, "m")) || 0)));
}

/** @param {any} problem @param {string} pointer */
export function specAt(problem, pointer) {
  const forms = formsAt(problem, pointer);
  const first = (/** @type {string} */ key) => (forms.find((form) => form[key]) || {})[key];
  const types = forms.flatMap((form) => form.type || []);
  return {
    unit: unitAt(problem, pointer, first("x-unit") || ""),
    about: String(first("description") || "").replace(/;? ?a number is in .*/, ""),
    /** @type {string[] | undefined} */
    names: first("enum"),
    keys: Object.keys(first("properties") || {}),
    /** @type {string[]} */
    required: first("required") || [],
    isNumber: types.includes("number") || types.includes("integer"),
    isCount: types.includes("integer"),
    isFlag: types.includes("boolean"),
    isList: types.includes("array"),
  };
}

/** Keys whose own words would not do. */
const WORDS = /** @type {Record<string, string>} */ ({
  h: "film coefficient",
  library: "from the library",
  dt: "step",
  l: "degree l",
  center: "centre",
  backend: "runs on",
  power: "heat put in",
});

/** @param {string} key @returns {string} */
export const wordsOf = (key) => memberOf(WORDS, key) || key.replace(/_/g, " ");

/** @param {string} words */
export const capital = (words) =>
  /^[xyz]\b/.test(words) ? words : words.charAt(0).toUpperCase() + words.slice(1);

/**
 * As "Air: convection, temperature". An item of a list goes by its name, or its number.
 * @param {any} problem @param {string} pointer
 */
export function labelOf(problem, pointer) {
  const parts = pointer.split("/");
  const words = stepsOf(pointer).flatMap((step, k, steps) => {
    if (["model", "geometry", "materials", "study"].includes(step)) return [];
    if (/^\d+$/.test(steps[k + 1] || "")) return [];
    if (!/^\d+$/.test(step) || k === 0) return [wordsOf(step)];
    const item = valueAt(problem, parts.slice(0, k + 2).join("/"));
    return [(item && item.name) || `${wordsOf(steps[k - 1])} ${Number(step) + 1}`];
  });
  return capital(words.join(", ").replace(", ", ": "));
}
