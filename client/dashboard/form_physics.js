/* The fields of a material, and of a condition on a boundary. */
import { labelled, menuInput, objectFields, optionsOf } from "./controls.js";
import { change, parsed, valueAt } from "./draft.js";
import { specAt } from "./schema.js";

/** @typedef {import("./controls.js").Context} Context */

/** @param {Context} context @param {string} pointer @param {string[]} more usual keys */
export function materialFields(context, pointer, more = []) {
  const { problem } = context;
  const isListed = Boolean(valueAt(problem, `${pointer}/library`));
  const isTransient = valueAt(problem, "/analysis/type") === "transient";
  const own = ["conductivity", ...(isTransient ? ["density", "specific_heat"] : [])];
  const pick = (/** @type {string} */ name) => {
    change(`${pointer}/library`, name || undefined);
    for (const key of ["conductivity", "density", "specific_heat"]) {
      if (name) change(`${pointer}/${key}`, undefined);
    }
  };
  const names = optionsOf(specAt(problem, `${pointer}/library`).names || []);
  return [
    labelled(
      "Material",
      menuInput(context, `${pointer}/library`, [["", "My own"], ...names], pick),
    ),
    ...objectFields(context, pointer, [...(isListed ? [] : own), ...more], ["library"]),
  ];
}

export const AIR = { h: 10, temperature: "20 °C" };
const SURROUNDINGS = { emissivity: 0.9, temperature: "20 °C" };
const HOW = ["flow", "temperature", "convection", "radiation", "heat_flux", "power"];

/**
 * Each kind's words, and what it starts from. Its name lists its keys.
 * @type {Record<string, [string, object]>}
 */
const KINDS = {
  "": ["Insulated", {}],
  convection: ["Convection", { convection: AIR }],
  "convection radiation": ["Convection and radiation", {
    convection: AIR,
    radiation: SURROUNDINGS,
  }],
  radiation: ["Radiation", { radiation: SURROUNDINGS }],
  temperature: ["Fixed temperature", { temperature: "20 °C" }],
  heat_flux: ["Heat flux", { heat_flux: 1000 }],
  power: ["Heat put in", { power: 10 }],
};

/**
 * A menu of the kinds of condition. What two kinds share is kept.
 * @param {Context} context @param {string} pointer
 * @param {{flow?: object, write?: (condition: any) => void}} how
 */
export function conditionMenu(context, pointer, how = {}) {
  const { flow, write = (condition) => change(pointer, condition) } = how;
  /** @type {typeof KINDS} */
  const kinds = flow ? { flow: ["A flowing fluid", { flow }], ...KINDS } : KINDS;
  const keys = HOW.filter((key) =>
    valueAt(context.problem, `${pointer}/${key}`) !== undefined ||
    context.opened.has(`${pointer}/${key}`)
  );
  keys.forEach((key) => context.opened.add(`${pointer}/${key}`)); // an emptied field stays
  const pick = (/** @type {string} */ kind) => {
    const entries = Object.entries(valueAt(parsed(), pointer) || {});
    const stays = (/** @type {string} */ key) =>
      kind.split(" ").includes(key) || ["name", "from", "to"].includes(key);
    HOW.forEach((key) => context.opened.delete(`${pointer}/${key}`));
    const start = JSON.parse(JSON.stringify(kinds[kind][1]));
    write({ ...start, ...Object.fromEntries(entries.filter(([key]) => stays(key))) });
  };
  const options = Object.entries(kinds).map(([kind, [words]]) => [kind, words]);
  const kind = keys.join(" ");
  if (!(kind in kinds)) options.push([kind, "Several, as below"]);
  const select = menuInput(context, pointer, options, pick, kind);
  delete select.dataset.pointer;
  select.dataset.focus = `condition ${pointer}`;
  return labelled("Condition", select);
}

/** @param {Context} context @param {string} pointer */
export const conditionFields = (context, pointer) =>
  objectFields(context, pointer, [], ["name", "from", "to", "flow"]);
