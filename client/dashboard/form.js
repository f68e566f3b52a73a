/* The whole form: the model's own part, and what all models share. */
import {
  checkField,
  columnAt,
  fieldsAt,
  group,
  hint,
  labelled,
  listing,
  menuInput,
  objectFields,
  set,
  textField,
} from "./controls.js";
import { el } from "./dom.js";
import { change, memberOf, parsed, valueAt } from "./draft.js";
import { axesOf, blocksForm } from "./form_blocks.js";
import { matrixForm, meshForm } from "./form_files.js";
import { networkForm, nodeNames } from "./form_network.js";
import { studyGroup } from "./form_study.js";
import { tubeForm } from "./form_tube.js";
import { isPlanar, specAt } from "./schema.js";

/** @typedef {import("./controls.js").Context} Context */

/** @param {Context} context */
function plainForm(context) {
  const { keys } = specAt(context.problem, "/model");
  return [group("Body", "", ...objectFields(context, "/model", keys, ["type"]))];
}

/**
 * @type {Record<string, {form: (context: Context) => import("./dom.js").Child[],
 *   isSteady?: boolean, hasCells?: boolean, hasGrid?: boolean}>}
 */
const MODELS = {
  finned_tube: { form: tubeForm, hasCells: true, hasGrid: true },
  blocks: { form: blocksForm, hasCells: true, hasGrid: true },
  mesh: { form: meshForm, hasCells: true },
  network: { form: networkForm },
  peridynamic: { form: plainForm, isSteady: true },
  matrix: { form: matrixForm, isSteady: true },
};

/** @param {Context} context */
function timeGroup(context) {
  const isTransient = valueAt(context.problem, "/analysis/type") === "transient";
  const start = { type: "transient", initial_temperature: "20 °C", end_time: "10 min" };
  const pick = (/** @type {string} */ kind) =>
    change("/analysis", kind === "transient" ? start : undefined);
  const kinds = [["steady", "Steady"], ["transient", "Transient"]];
  const end = valueAt(context.problem, "/analysis/steps") ? "steps" : "end_time";
  return group(
    "Time",
    "/analysis",
    labelled("Kind", menuInput(context, "/analysis/type", kinds, pick)),
    ...(isTransient
      ? objectFields(context, "/analysis", ["initial_temperature", end], ["type"])
      : []),
    isTransient &&
      hint(
        "A load may be a table, as in “0 s: 40; 2 min: 40; 121 s: 0”, or a formula in SI, as in “= 40 * exp(-t / 60)”.",
      ),
  );
}

/** @param {Context} context */
function probesGroup(context) {
  const isNetwork = valueAt(context.problem, "/model/type") === "network";
  const names = nodeNames(context.problem).slice(0, 300).map((name) => [name, name]);
  const isTurned = axesOf(context.problem).length === 2 && !isPlanar(context.problem);
  const columns = isNetwork
    ? [{ title: "Node", cell: (/** @type {string} */ at) => menuInput(context, at, names) }]
    : axesOf(context.problem).map((axis, k) =>
      columnAt(context, "/probes", String(k), isTurned ? "rz"[k] : axis)
    );
  const fresh = () => (isNetwork ? nodeNames()[0] : axesOf(parsed()).map(() => 0));
  return group(
    "Probes",
    "",
    listing(context, "/probes", { columns, adding: "Add a probe", fresh }),
  );
}

/** @param {Context} context @param {boolean} hasGrid */
function accuracyGroup(context, hasGrid) {
  const hasOwnMesh = Object.keys(valueAt(context.problem, "/model/mesh") || {}).length > 0;
  const estimate = (/** @type {boolean} */ on) => set(context, "/report/error", on || undefined);
  const nodes = {
    placeholder: hasOwnMesh ? "as in the JSON" : "automatic",
    replaces: "/model/mesh",
  };
  return group(
    "Accuracy",
    "",
    textField(context, "Error to reach", "/accuracy", { placeholder: "a share, as 0.001" }),
    hasGrid && textField(context, "Nodes, about", "/model/mesh/nodes", nodes),
    hasGrid && valueAt(context.problem, "/model/mesh/size") !== undefined &&
      textField(context, "Or cell size", "/model/mesh/size", { replaces: "/model/mesh" }),
    hasOwnMesh &&
      checkField(
        "Estimate the error of this mesh",
        valueAt(context.problem, "/report/error"),
        estimate,
      ),
  );
}

/** @param {Context} context */
export function formFields(context) {
  const { problem } = context;
  const model = memberOf(MODELS, valueAt(problem, "/model/type"));
  if (!model) return [el("p", { class: "faint" }, "The form is back when the JSON is whole.")];
  const isRace = valueAt(problem, "/study/type") === "compare";
  return [
    ...fieldsAt(context, "/name", "Name"),
    ...model.form(context),
    !model.isSteady && timeGroup(context),
    problem.model.type !== "matrix" && probesGroup(context),
    studyGroup(context),
    model.hasCells && accuracyGroup(context, Boolean(model.hasGrid)),
    group(
      "Solver",
      "/solver",
      ...objectFields(context, "/solver", isRace ? [] : ["method", "preconditioner"]),
    ),
  ];
}
