/* The form of a finned tube, and of a coil of them. */
import {
  checkField,
  fieldsAt,
  group,
  hint,
  labelled,
  menuInput,
  objectFields,
  optionsOf,
  textField,
} from "./controls.js";
import { change, parsed, valueAt } from "./draft.js";
import { conditionFields, conditionMenu, materialFields } from "./form_physics.js";
import { siOf, written } from "./quantities.js";
import { capital, specAt, wordsOf } from "./schema.js";
import { DIMENSIONS } from "./sketch.js";

/** @typedef {import("./controls.js").Context} Context */

export const FLOWS = {
  inside: { fluid: "water", temperature: "80 °C", pressure: "3 bar", velocity: "1.5 m/s" },
  outside: { fluid: "air", temperature: "20 °C", velocity: "3 m/s" },
};
export const COIL = { tubes_per_row: 10, length: "2 m", passes: 1 };

/**
 * Where the keys of a coil are, or "".
 * @param {any} problem
 */
export const coilPointer = (problem) =>
  valueAt(problem, "/study/type") === "rating"
    ? "/study"
    : valueAt(problem, "/study/rating")
    ? "/study/rating"
    : "";

/** Gives the model a bank that leaves a little room round the fins. */
function needBank() {
  const { geometry = {}, bank } = parsed().model;
  const tip = siOf(geometry.fin_radius, "m") || 2 * siOf(geometry.outer_radius, "m") || 0.03;
  const [across, along] = [2.2, 2].map((times) => written(times * tip, "mm"));
  const pitches = { transverse_pitch: across, longitudinal_pitch: along };
  change("/model/bank", bank || { layout: "staggered", ...pitches, rows: 4 });
}

/** @param {Context} context */
function geometryFields(context) {
  const at = "/model/geometry";
  const shape = valueAt(context.problem, `${at}/fin_shape`) || "annular";
  const pick = (/** @type {string} */ picked) => {
    if (picked === "plate") needBank();
    const { outer_radius: root, fin_radius: tip } = valueAt(parsed(), at) || {};
    const usualTip = written(2 * siOf(root, "m") || 0.03, "mm");
    change(`${at}/fin_shape`, picked);
    change(`${at}/fin_radius`, picked === "plate" ? undefined : tip || usualTip);
    change(`${at}/segment_width`, picked === "serrated" ? "4 mm" : undefined);
    change(`${at}/segment_height`, undefined);
  };
  const shapes = optionsOf(specAt(context.problem, `${at}/fin_shape`).names || []);
  const usual = [
    ...DIMENSIONS,
    ...(shape === "serrated" ? ["segment_width", "segment_height"] : []),
  ];
  return [
    labelled("Fins", menuInput(context, `${at}/fin_shape`, shapes, pick)),
    ...objectFields(context, at, usual, [
      "fin_shape",
      ...(shape === "plate" ? ["fin_radius"] : []),
    ]),
  ];
}

/** @type {Record<string, [string, object]>} */
const OWN_FLUIDS = {
  mixture: ["a mixture of gases", { composition: { N2: 74, O2: 12, CO2: 5, H2O: 9 } }],
  own: ["my own", { density: 850, specific_heat: 2000, viscosity: 0.01, conductivity: 0.14 }],
};

/** @param {Context} context @param {string} at */
function flowFields(context, at) {
  const { problem } = context;
  const fluid = valueAt(problem, `${at}/fluid`) || "";
  const kind = typeof fluid === "string" ? fluid : fluid.composition ? "mixture" : "own";
  const names = [
    ...optionsOf(specAt(problem, `${at}/fluid`).names || []),
    ...Object.entries(OWN_FLUIDS).map(([name, [words]]) => [name, words]),
  ];
  const pick = (/** @type {string} */ name) =>
    change(`${at}/fluid`, name in OWN_FLUIDS ? OWN_FLUIDS[name][1] : name);
  const parts = kind === "mixture" ? `${at}/fluid/composition` : `${at}/fluid`;
  const isCoil = Boolean(coilPointer(problem));
  const massFlow = at.includes("inside") ? "Or mass flow in one tube" : "Or mass flow in all";
  return [
    labelled("Fluid", menuInput(context, `${at}/fluid`, names, pick, kind)),
    ...(kind in OWN_FLUIDS ? specAt(problem, parts).keys : [])
      .filter((key) => key !== "composition").flatMap((key) =>
        fieldsAt(
          context,
          `${parts}/${key}`,
          kind === "own" ? capital(wordsOf(key)) : `${key}, mol %`,
        )
      ),
    textField(context, isCoil ? "Inlet temperature" : "Temperature", `${at}/temperature`),
    textField(context, "Pressure", `${at}/pressure`, { placeholder: "1 atm" }),
    textField(context, "Velocity", `${at}/velocity`, { replaces: `${at}/mass_flow` }),
    (isCoil || at.includes("inside")) &&
    textField(context, massFlow, `${at}/mass_flow`, { replaces: `${at}/velocity` }),
    ...fieldsAt(context, `${at}/correlation`, "Correlation"),
    ...(at.includes("inside") && !isCoil ? fieldsAt(context, `${at}/length`, "Heated length") : []),
  ];
}

/** @param {Context} context @param {"inside" | "outside"} side */
function sideGroup(context, side) {
  const at = `/model/${side}`;
  const write = (/** @type {any} */ condition) => {
    change(at, condition);
    if (condition.flow && side === "outside") needBank();
  };
  return group(
    capital(side),
    at,
    conditionMenu(context, at, { flow: FLOWS[side], write }),
    ...(valueAt(context.problem, `${at}/flow`) ? flowFields(context, `${at}/flow`) : []),
    ...conditionFields(context, at),
  );
}

/** @param {Context} context */
function bankGroup(context) {
  const [coil, study] = [coilPointer(context.problem), valueAt(context.problem, "/study/type")];
  const rate = (/** @type {boolean} */ on) => {
    if (["sweep", "fit"].includes(study)) change("/study/rating", on ? COIL : undefined);
    else change("/study", on ? { type: "rating", ...COIL } : undefined);
    context.rebuilt();
  };
  const keys = specAt(context.problem, "/model/bank").keys;
  const isByRows = valueAt(context.problem, `${coil}/rows_per_pass`) !== undefined;
  return group(
    "Bank of tubes",
    "/model/bank",
    ...objectFields(context, "/model/bank", keys),
    checkField("Rate the whole coil, row by row", Boolean(coil), rate),
    ...(coil ? ["tubes_per_row", "length", isByRows ? "rows_per_pass" : "passes"] : [])
      .flatMap((key) => fieldsAt(context, `${coil}/${key}`, capital(wordsOf(key)))),
    Boolean(coil) && hint("The fluid inside enters at the last row that the gas meets."),
  );
}

/** @param {Context} context */
export function tubeForm(context) {
  const { problem } = context;
  const hasLayer = valueAt(problem, "/model/materials/layer") ||
    siOf(valueAt(problem, "/model/geometry/layer_thickness"), "m") > 0;
  const parts = ["tube", ...(hasLayer ? ["layer"] : []), "fin"];
  const hasBank = ["bank", "outside/flow"].some((path) => valueAt(problem, `/model/${path}`));
  return [
    group("Geometry", "/model/geometry", ...geometryFields(context)),
    ...parts.map((part) => {
      const at = `/model/materials/${part}`;
      return group(capital(part), at, ...materialFields(context, at));
    }),
    sideGroup(context, "inside"),
    sideGroup(context, "outside"),
    hasBank && bankGroup(context),
  ];
}
