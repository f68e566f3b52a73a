/* The form of a body of rectangles or boxes. */
import {
  columnAt,
  freshName,
  group,
  hint,
  labelled,
  listing,
  materialPointer,
  menuInput,
  nameInput,
  objectFields,
  removal,
  set,
  textField,
} from "./controls.js";
import { button, el } from "./dom.js";
import { change, listAt, parsed, valueAt } from "./draft.js";
import { AIR, conditionFields, conditionMenu, materialFields } from "./form_physics.js";
import { siOf, written } from "./quantities.js";
import { blocksOf, dimensionOf, specAt } from "./schema.js";

/** @typedef {import("./controls.js").Context} Context */

const [BLOCKS, BOUNDARIES] = ["/model/blocks", "/model/boundaries"];

/** @param {any} problem */
export const axesOf = (problem) => [..."xyz".slice(0, dimensionOf(problem))];

/** @param {any} problem */
export const materialsOf = (problem) => Object.keys(valueAt(problem, "/model/materials") || {});

/**
 * In metres, from low to high.
 * @param {any} block @param {string} axis
 */
export const extentOf = (block, axis) =>
  [0, 1].map((k) => siOf(valueAt(block, `/${axis}/${k}`), "m")).sort((a, b) => a - b);

/** @param {any} problem @param {string} axis */
export function spanOf(problem, axis) {
  const ends = blocksOf(problem.model).flatMap((block) => extentOf(block, axis)).filter(isFinite);
  return ends.length ? [Math.min(...ends), Math.max(...ends)] : [0, 0.05];
}

/** @param {any} problem @param {number[]} metres */
export const lengthsIn = (problem, metres) =>
  metres.map((value) => written(value, specAt(problem, `${BLOCKS}/0/x/0`).unit));

/** @param {Context} context @param {string} name @param {number} index */
function materialGroup(context, name, index) {
  const at = materialPointer(name);
  const rename = (/** @type {any} */ { model }, /** @type {string} */ to) => {
    const entries = Object.entries(model.materials);
    model.materials = Object.fromEntries(entries.map(([key, m]) => [key === name ? to : key, m]));
    for (const block of blocksOf(model)) if (block.material === name) block.material = to;
  };
  const isUsed = blocksOf(context.problem.model).some((block) => block.material === name);
  return group(
    `Material ${index + 1}`,
    at,
    labelled(
      "Name",
      nameInput(context, `material ${index}`, name, materialsOf(context.problem), rename),
    ),
    ...materialFields(context, at, ["power"]),
    !isUsed &&
      button("×", () => set(context, at, undefined), {
        class: "remove",
        "aria-label": `Remove ${name}`,
      }),
  );
}

/**
 * A copy goes as far from its block as that is from the one before, if the two are alike.
 * @param {Context} context @param {number} index
 */
function copyBlock(context, index) {
  const [problem, blocks] = [parsed(), listAt(BLOCKS)];
  const axes = axesOf(problem);
  const [own, before] = [index, index - 1].map((k) => axes.map((a) => extentOf(blocks[k], a)));
  const isAlike = own.every(([low, high], a) =>
    Math.abs(high - low - before[a][1] + before[a][0]) < 1e-6 * (high - low)
  );
  const moved = own.map(([low, high], a) => {
    const step = isAlike ? low - before[a][0] : a === 0 ? 4 * (high - low) : 0;
    return [axes[a], lengthsIn(problem, [low + step, high + step])];
  });
  blocks.splice(index + 1, 0, { ...blocks[index], ...Object.fromEntries(moved) });
  set(context, BLOCKS, blocks);
}

/** @param {Context} context */
function blocksGroup(context) {
  const { problem } = context;
  const names = materialsOf(problem).map((name) => [name, name]);
  /** @type {import("./controls.js").Column[]} */
  const columns = [
    { title: "Material", cell: (at) => menuInput(context, `${at}/material`, names) },
    ...axesOf(problem).flatMap((axis) => [
      columnAt(context, BLOCKS, `${axis}/0`, `${axis} from`),
      { ...columnAt(context, BLOCKS, `${axis}/1`), title: `${axis} to` },
    ]),
    { title: "", cell: (_, k) => button("Copy", () => copyBlock(context, k)) },
  ];
  const fresh = () => {
    const now = parsed();
    const extents = axesOf(now).map((axis, a, all) => {
      const [low, high] = spanOf(now, axis);
      return [axis, lengthsIn(now, a + 1 < all.length ? [low, high] : [high, 2 * high - low])];
    });
    return { material: materialsOf(now).pop(), ...Object.fromEntries(extents) };
  };
  return group(
    "Blocks",
    "",
    listing(context, BLOCKS, { columns, adding: "Add a block", fresh }),
    hint("A later block covers an earlier one. You can also draw and drag them in the picture."),
  );
}

/**
 * The corners of each side of the box round the body, and of all of it.
 * @param {any} problem
 */
function placesIn(problem) {
  const axes = axesOf(problem);
  const spans = axes.map((axis) => spanOf(problem, axis));
  const sides = axes.flatMap((axis, a) =>
    ["lowest", "highest"].map((which, end) => ({
      words: `The side of ${which} ${axis}`,
      corners: [0, 1].map((k) => spans.map((span, b) => span[a === b ? end : k])),
    }))
  );
  const corners = [0, 1].map((k) => spans.map((span) => span[k]));
  return [...sides, { words: "Within a box", corners }];
}

/** @param {Context} context @param {number} index */
function boundaryGroup(context, index) {
  const at = `${BOUNDARIES}/${index}`;
  const given = ["from", "to"].flatMap((key) => listAt(`${at}/${key}`, context.problem));
  const places = placesIn(context.problem);
  const side = places.findIndex(({ corners }) =>
    corners.flat().every((value, k) => Math.abs(value - siOf(given[k], "m")) < 1e-9)
  );
  const pick = (/** @type {string} */ picked) =>
    ["from", "to"].forEach((key, k) => {
      const place = placesIn(parsed())[Number(picked || -1)];
      change(`${at}/${key}`, place && lengthsIn(parsed(), place.corners[k]));
    });
  const options = [["", "All other faces"], ...places.map(({ words }, k) => [String(k), words])];
  const value = given.length ? String(side < 0 ? places.length - 1 : side) : "";
  const corner = axesOf(context.problem).join("; ");
  return group(
    `Boundary ${index + 1}`,
    at,
    textField(context, "Name", `${at}/name`),
    labelled("Where", menuInput(context, `${at}/where`, options, pick, value)),
    given.length > 0 && textField(context, `From ${corner}`, `${at}/from`),
    given.length > 0 && textField(context, `To ${corner}`, `${at}/to`),
    conditionMenu(context, at),
    ...conditionFields(context, at),
    removal(context, BOUNDARIES, index, "boundary"),
  );
}

/** @param {Context} context */
export function blocksForm(context) {
  const { problem } = context;
  const addMaterial = () =>
    set(context, materialPointer(freshName("material", materialsOf(parsed()))), {
      conductivity: 1,
    });
  const addBoundary = () => {
    const [now, all] = [parsed(), listAt(BOUNDARIES)];
    const [from, to] = placesIn(now)[0].corners.map((corner) => lengthsIn(now, corner));
    const name = freshName("boundary", all.map((boundary) => boundary.name));
    const hasRest = all.some((boundary) => !boundary.from);
    set(context, BOUNDARIES, [...all, { name, ...(hasRest ? { from, to } : {}), convection: AIR }]);
  };
  const usual = dimensionOf(problem) === 2 ? ["coordinates"] : [];
  const others = ["type", "materials", "blocks", "boundaries", "mesh"];
  return [
    ...materialsOf(problem).slice(0, 50).map((name, k) => materialGroup(context, name, k)),
    el("div", {}, button("Add a material", addMaterial)),
    blocksGroup(context),
    ...listAt(BOUNDARIES, problem).slice(0, 50).map((_, k) => boundaryGroup(context, k)),
    el(
      "div",
      { "data-group": BOUNDARIES },
      button("Add a boundary", addBoundary),
      el("p", { class: "error" }),
    ),
    group("Body", "", ...objectFields(context, "/model", usual, others)),
  ];
}
