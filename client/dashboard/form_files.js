/* The forms of models that come from files: a mesh with its named groups, and a matrix. */
import { post } from "./api.js";
import {
  fieldsAt,
  group,
  hint,
  labelled,
  materialPointer,
  menuInput,
  objectFields,
  set,
} from "./controls.js";
import { button, el, report } from "./dom.js";
import { change, draft, listAt, memberOf, parsed, setText, valueAt } from "./draft.js";
import { conditionFields, conditionMenu, materialFields } from "./form_physics.js";
import { siOf } from "./quantities.js";
import { length } from "./units.js";

/** @typedef {import("./controls.js").Context} Context */

const BOUNDARIES = "/model/boundaries";
const MOST_GROUPS = 60;
/** @type {NonNullable<typeof draft.groups>} */
const NO_GROUPS = { regions: [], boundaries: [], size: [], dimension: 0 };

/** @param {string} name @param {Map<string, Blob>} files */
const groupsOf = (name, files) => post(`v1/groups?file=${encodeURIComponent(name)}`, "{}", files);

/** For a draft whose mesh came with it. Returns whether anything was learnt. */
export async function learnGroups() {
  const [name, files] = [valueAt(parsed(), "/model/mesh/file"), draft.files];
  if (draft.groups || !files.has(name)) return false;
  const groups = await groupsOf(name, files).catch(() => null);
  if (!groups || files !== draft.files) return false;
  draft.groups = groups;
  setText(draft.text);
  return true;
}

/**
 * Only what belongs to a group that the new mesh has too is kept. A deck is the file among several
 * that the server can read.
 * @param {File[]} chosen
 */
export async function takeMesh(chosen) {
  const files = new Map(chosen.map((file) => [file.name, /** @type {Blob} */ (file)]));
  const tried = await Promise.allSettled(chosen.map(({ name }) => groupsOf(name, files)));
  const sizes = tried.map((one) => (one.status === "fulfilled" ? 1 + one.value.regions.length : 0));
  const best = sizes.indexOf(Math.max(...sizes));
  const answer = tried[best];
  if (answer.status === "rejected") throw answer.reason;
  const [groups, problem] = [answer.value, parsed()];
  const { materials = {}, scale } = problem.model;
  const regions = groups.regions.length ? groups.regions.slice(0, MOST_GROUPS) : ["*"];
  const materialOf = (/** @type {string} */ name) => [name, memberOf(materials, name) || {}];
  delete problem.probes;
  if (problem.study && problem.study.pointer) delete problem.study;
  problem.model = {
    type: "mesh",
    mesh: { file: chosen[best].name },
    scale: scale && !draft.groups ? scale : Math.max(...groups.size) > 5 ? "1 mm" : "1 m",
    materials: Object.fromEntries(regions.map(materialOf)),
    boundaries: listAt(BOUNDARIES).filter(({ name }) => [...groups.boundaries, "*"].includes(name)),
  };
  Object.assign(draft, { files, groups });
  change("", problem);
}

/**
 * @param {Context} context @param {string} key @param {string} words
 * @param {(files: File[]) => unknown} take
 */
function fileField(context, key, words, take) {
  const name = valueAt(context.problem, `/model/${key}/file`);
  const input = el("input", { type: "file", multiple: key === "mesh" });
  input.dataset.pointer = `/model/${key}`;
  input.addEventListener("change", () => {
    const files = [...(input.files || [])];
    report(null);
    if (files.length) Promise.resolve(take(files)).then(context.rebuilt, report);
  });
  const node = labelled(draft.files.has(name) ? `${words}: now ${name}` : words, input);
  node.className = "wide drop";
  return node;
}

/** @param {Context} context @param {string} name */
function boundaryGroup(context, name) {
  const all = listAt(BOUNDARIES, context.problem);
  const index = all.findIndex((boundary) => boundary && String(boundary.name) === name);
  const at = `${BOUNDARIES}/${index < 0 ? `of ${encodeURIComponent(name)}` : index}`;
  const write = (/** @type {any} */ condition) => {
    const list = listAt(BOUNDARIES);
    const entry = Object.keys(condition).some((key) => key !== "name")
      ? [{ name, ...condition }]
      : [];
    list.splice(index < 0 ? list.length : index, 1, ...entry);
    context.opened.clear(); // the later boundaries may have moved
    change(BOUNDARIES, list);
  };
  return group(
    name === "*" ? "All other outer faces" : `Boundary “${name}”`,
    at,
    conditionMenu(context, at, { write }),
    ...(index < 0 ? [] : conditionFields(context, at)),
  );
}

/** @param {Context} context @param {string} name */
function regionGroup(context, name) {
  const at = materialPointer(name);
  const isGiven = valueAt(context.problem, at) !== undefined;
  return group(
    name === "*" ? "All other cells" : `Region “${name}”`,
    at,
    ...(isGiven ? materialFields(context, at, ["power"]) : []),
    isGiven
      ? button("×", () => set(context, at, undefined), {
        class: "remove",
        "aria-label": `Remove ${name}`,
      })
      : button("Give it a material", () => set(context, at, {})),
  );
}

/** @param {Context} context */
export function meshForm(context) {
  const { problem } = context;
  const { regions, boundaries, size, dimension } = draft.groups || NO_GROUPS;
  const words = "Drop a Gmsh mesh or an Abaqus deck on the page, or choose it";
  const file = fileField(context, "mesh", words, takeMesh);
  if (!valueAt(problem, "/model/mesh")) return [group("Mesh", "", file)];
  const scale = siOf(problem.model.scale || 1, "m");
  const units = [
    ["1 m", "metres"],
    ["1 cm", "centimetres"],
    ["1 mm", "millimetres"],
    ["1 um", "micrometres"],
    ["1 in", "inches"],
    ["1 ft", "feet"],
  ];
  const [known] = units.find(([one]) => Math.abs(siOf(one, "m") / scale - 1) < 1e-9) || [];
  const sides = size.slice(0, 3).filter(Boolean).map((side) => length(side * scale));
  const named = listAt(BOUNDARIES, problem).map((boundary) => String((boundary || {}).name));
  const merged = (/** @type {string[]} */ names) => [...new Set(names)].slice(0, 2 * MOST_GROUPS);
  return [
    group(
      "Mesh",
      "",
      file,
      labelled("It is drawn in", menuInput(context, "/model/scale", units, undefined, known)),
      ...(dimension === 2 ? fieldsAt(context, "/model/coordinates", "Coordinates") : []),
      ...objectFields(context, "/model", [], [
        "type",
        "mesh",
        "scale",
        "coordinates",
        "materials",
        "boundaries",
      ]),
      sides.length > 0 && hint(`So the body is ${sides.join(" by ")}.`),
    ),
    ...merged([...Object.keys(problem.model.materials || {}), ...regions.slice(0, MOST_GROUPS)])
      .map((name) => regionGroup(context, name)),
    ...merged([...boundaries.slice(0, MOST_GROUPS), ...named, "*"])
      .map((name) => boundaryGroup(context, name)),
  ];
}

/** @param {Context} context */
export function matrixForm(context) {
  const field = (/** @type {string} */ key, /** @type {string} */ words) =>
    fileField(context, key, words, ([file]) => {
      draft.files.set(file.name, file);
      change(`/model/${key}`, { file: file.name });
    });
  return [
    group("Matrix Market files", "", field("matrix", "Matrix"), field("rhs", "Right-hand side")),
  ];
}
