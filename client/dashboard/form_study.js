/* The form of a study: what is varied, and over which values. */
import { columnAt, fieldsAt, group, labelled, listing, menuInput, textField } from "./controls.js";
import { change, escaped, listAt, parsed, valueAt } from "./draft.js";
import { COIL, coilPointer } from "./form_tube.js";
import { siOf, written } from "./quantities.js";
import { isPlanar, labelOf, specAt } from "./schema.js";

/** @typedef {import("./controls.js").Context} Context */

const MOST_OFFERED = 300;

/** @param {any} node @param {string} pointer @returns {string[]} */
const leavesOf = (node, pointer) =>
  node && typeof node === "object"
    ? Object.entries(node).slice(0, MOST_OFFERED).flatMap(([key, value]) =>
      leavesOf(value, `${pointer}/${escaped(key)}`)
    )
    : [pointer];

/** @param {any} problem */
function variablesOf(problem) {
  const all = ["/model", "/analysis", "/study/rating"].flatMap((at) =>
    valueAt(problem, at) ? leavesOf(valueAt(problem, at), at) : []
  );
  const isExtent = (/** @type {string} */ at) => Number(/\/\d+$/.test(at));
  return all.sort((a, b) => isExtent(a) - isExtent(b)).slice(0, MOST_OFFERED)
    .filter((at) => !at.startsWith("/model/mesh") && specAt(problem, at).isNumber);
}

/**
 * Five values round the one that the document has.
 * @param {any} problem @param {string} pointer
 */
function valuesRound(problem, pointer) {
  const { unit, isCount } = specAt(problem, pointer);
  const value = siOf(valueAt(problem, pointer), unit);
  if (isNaN(value)) return [valueAt(problem, pointer)];
  const isLength = unit === "mm" || unit === "m";
  const values = [-2, -1, 0, 1, 2].map((k) =>
    isCount
      ? Math.max(value, 3) + k
      : unit === "K"
      ? value + 10 * k
      : value === 0
      ? (k + 2) * (isLength ? 1e-4 : 1)
      : value * (isLength ? 1 + k / 10 : unit ? 2 ** (k / 2) : 0.8 + k / 10)
  );
  return values.map((one) => written(one, unit));
}

/**
 * The old values mean nothing for another quantity.
 * @param {string} pointer
 */
function vary(pointer) {
  const [problem, values] = [parsed(), valuesRound(parsed(), pointer)];
  change("/study/pointer", pointer);
  if (problem.study.type === "sweep") change("/study/values", values);
  else change("/study/range", [values[0], values[values.length - 1]]);
}

/**
 * What a fit can aim at: a path in the result, its words and its SI unit.
 * @param {any} problem
 */
function targetsOf(problem) {
  const isTube = valueAt(problem, "/model/type") === "finned_tube";
  const sinks = listAt("/model/nodes", problem).filter((node) => node && "temperature" in node);
  const flows = isTube
    ? ["inside", "outside"]
    : [...listAt("/model/boundaries", problem), ...sinks].map((part) => (part || {}).name);
  const coil = [
    ["rating.duty", "Duty", "kW"],
    ...["inside", "outside"].flatMap((side) => [
      [`rating.outlet.${side}`, `Outlet ${side}`, "K"],
      [`rating.pressure_drop.${side}`, `Pressure drop ${side}`, "Pa"],
    ]),
    ["rating.hottest_metal", "Hottest metal", "K"],
  ];
  return coilPointer(problem) ? coil : [
    ...(valueAt(problem, "/analysis/type") === "transient"
      ? [["peak.temperature", "Peak temperature", "K"]]
      : []),
    ["temperature.max", "Highest temperature", "K"],
    ["temperature.min", "Lowest temperature", "K"],
    ...listAt("/probes", problem).map((_, k) => [`probes.${k}.temperature`, `Probe ${k + 1}`, "K"]),
    ...[...new Set(flows)].filter(Boolean).map((name) => [
      `heat_flow.${name}`,
      `Heat in through ${name}`,
      isPlanar(problem) ? "W/m" : "W",
    ]),
    ...(isTube ? [["fin.efficiency", "Fin efficiency, from 0 to 1", ""]] : []),
  ];
}

/** @param {Context} context */
function variedFields(context) {
  const { problem } = context;
  const { unit } = specAt(problem, String(problem.study.pointer));
  const options = variablesOf(problem).map((at) => [at, labelOf(problem, at)]);
  const what = labelled("Vary", menuInput(context, "/study/pointer", options, vary));
  what.className = "wide";
  if (problem.study.type === "sweep") {
    const values = textField(context, "Values, parted by semicolons", "/study/values", { unit });
    values.className = "wide";
    return [what, values];
  }
  const targets = targetsOf(problem);
  const [, , targetUnit = ""] =
    targets.find(([path]) => path === valueAt(problem, "/study/target/path")) || [];
  const aim = (/** @type {string} */ path) => change("/study/target", { path });
  return [
    what,
    textField(context, "From; to", "/study/range", { unit }),
    labelled("Until", menuInput(context, "/study/target/path", targets, aim)),
    textField(context, "Is", "/study/target/value", { unit: targetUnit, inSi: true }),
  ];
}

/** @param {string} type */
function begin(type) {
  const before = parsed();
  const keys = [...Object.keys(COIL), "rows_per_pass"];
  const coil = coilPointer(before) && Object.fromEntries(
    Object.entries(valueAt(before, coilPointer(before))).filter(([key]) => keys.includes(key)),
  );
  const solvers = [
    { method: "auto" },
    ...["ilu0", "jacobi"].map((preconditioner) => ({ method: "bicgstab", preconditioner })),
  ];
  if (type !== "sweep" && type !== "fit") {
    const own = type === "compare" ? { solvers } : {};
    change("/study", type ? { type, ...own } : coil ? { type: "rating", ...coil } : undefined);
    return;
  }
  change("/study", { type, ...(coil ? { rating: coil } : {}) });
  const all = variablesOf(parsed());
  const usual = all.find((at) => /fin_radius|conductance|\/h$/.test(at)) || all[0];
  if (usual) vary(usual);
  if (type === "fit") change("/study/target", { path: targetsOf(parsed())[0][0] });
}

/** @param {Context} context */
export function studyGroup(context) {
  const type = valueAt(context.problem, "/study/type");
  const kinds = [
    ["", "One solve"],
    ["sweep", "Sweep a quantity"],
    ["fit", "Find an input that gives a result"],
    ...(coilPointer(context.problem)
      ? []
      : [["refine", "Refine the mesh"], ["compare", "Race solvers"]]),
  ];
  const racers = () => {
    const columns = ["method", "preconditioner"].map((key) =>
      columnAt(context, "/study/solvers", key)
    );
    return listing(context, "/study/solvers", { columns, adding: "Add a solver" });
  };
  return group(
    "Study",
    "/study",
    labelled(
      "Kind",
      menuInput(context, "/study/type", kinds, begin, type === "rating" ? "" : type),
    ),
    ...(type === "sweep" || type === "fit" ? variedFields(context) : []),
    ...(type === "refine" ? fieldsAt(context, "/study/levels", "Meshes") : []),
    type === "compare" && racers(),
  );
}
