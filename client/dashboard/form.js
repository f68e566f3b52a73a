/* The form: each control stands for one place in the document. */
import { button, el, menu } from "./dom.js";
import { change, draft, fileKeys, parsed, valueAt } from "./draft.js";

/** @typedef {{edited: () => void, rebuilt: () => void, schema: any, problem: any}} Context */

/**
 * A pointer below /model, a label, and the unit of a number typed bare.
 * @type {Record<string, string[][]>}
 */
const TUBE = {
  Geometry: [
    ["geometry/inner_radius", "Inner radius", "mm"],
    ["geometry/outer_radius", "Outer radius", "mm"],
    ["geometry/layer_thickness", "Layer thickness", "mm"],
    ["geometry/fin_radius", "Fin radius", "mm"],
    ["geometry/fin_thickness", "Fin thickness", "mm"],
    ["geometry/fin_pitch", "Fin pitch", "mm"],
  ],
  Conductivity: [
    ["materials/tube/conductivity", "Tube", "W/(m K)"],
    ["materials/layer/conductivity", "Layer", "W/(m K)"],
    ["materials/fin/conductivity", "Fin", "W/(m K)"],
  ],
  Inside: [
    ["inside/convection/temperature", "Fluid", "degC"],
    ["inside/convection/h", "Film h", "W/(m2 K)"],
  ],
  Outside: [
    ["outside/convection/temperature", "Fluid", "degC"],
    ["outside/convection/h", "Film h", "W/(m2 K)"],
    ["outside/radiation/emissivity", "Emissivity", ""],
    ["outside/radiation/temperature", "Radiates to", "degC"],
  ],
};

const TUBE_CONTROLS = Object.entries(TUBE).flatMap(([group, rows]) =>
  rows.map(([path, label, unit]) => ({ group, pointer: `/model/${path}`, label, unit }))
);

/**
 * The tube's name and unit for a pointer.
 * @param {string} pointer
 */
export function describePointer(pointer) {
  const row = TUBE_CONTROLS.find((control) => control.pointer === pointer);
  if (!row) return { label: pointer, unit: "" };
  return {
    label: row.group === "Geometry" ? row.label : `${row.group}: ${row.label.toLowerCase()}`,
    unit: row.unit,
  };
}

/** @param {string} text @param {string} unit */
function quantityOf(text, unit) {
  const trimmed = text.trim();
  if (!trimmed) return undefined;
  if (!/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(trimmed)) return trimmed;
  return unit ? `${trimmed} ${unit}` : Number(trimmed);
}

/**
 * A bare number in a document is SI.
 * @param {unknown} value
 * @param {string} unit
 * @returns {string}
 */
function textOf(value, unit) {
  if (value === undefined) return "";
  if (typeof value === "number" && unit === "mm") {
    return String(Number((1000 * value).toPrecision(12)));
  }
  if (typeof value === "number") return unit === "degC" ? `${value} K` : String(value);
  const text = typeof value === "string" ? value : JSON.stringify(value);
  if (unit && text.endsWith(` ${unit}`)) return text.slice(0, -unit.length - 1);
  return unit && text.trim() && !isNaN(Number(text)) ? textOf(Number(text), unit) : text;
}

/** @param {string} label @param {string} pointer @param {HTMLElement} control */
function labelled(label, pointer, control, unit = "") {
  control.dataset.pointer = pointer;
  const shown = unit.replace("degC", "°C").replace("m2", "m²");
  return el(
    "label",
    {},
    shown ? `${label}, ${shown}` : label,
    control,
    el("span", { class: "error" }),
  );
}

/**
 * @param {Context} context @param {string} label @param {string} pointer
 * @param {{unit?: string, placeholder?: string, isText?: boolean, isList?: boolean,
 *   replaces?: string}} how
 */
function textField(
  context,
  label,
  pointer,
  { unit = "", placeholder = "", isText, isList, replaces } = {},
) {
  const value = valueAt(context.problem, pointer);
  const input = el("input", { placeholder, spellcheck: "false", autocomplete: "off" });
  input.value = isList && Array.isArray(value)
    ? value.map((item) => textOf(item, unit)).join("; ")
    : textOf(value, unit);
  input.readOnly = !isList && typeof value === "object"; // a table or a formula is edited as JSON
  input.addEventListener("input", () => {
    const list = () =>
      input.value.split(/;|,\s/).map((item) => quantityOf(item, unit)).filter((item) =>
        item !== undefined
      );
    if (replaces) change(replaces, undefined);
    change(
      pointer,
      isList ? list() : isText ? input.value || undefined : quantityOf(input.value, unit),
    );
    context.edited();
  });
  const node = labelled(label, pointer, input, unit);
  node.classList.toggle("wide", Boolean(isList));
  return node;
}

/**
 * @param {Context} context
 * @param {string} label
 * @param {string} pointer
 * @param {[string, string][]} options
 * @param {(value: string) => void} chosen
 */
function menuField(context, label, pointer, options, chosen) {
  const value = String(valueAt(context.problem, pointer) || options[0][0]);
  const all = options.some(([known]) => known === value)
    ? options
    : [...options, /** @type {[string, string]} */ ([value, value])];
  const select = menu(all, (picked) => {
    chosen(picked);
    context.rebuilt();
  });
  select.value = value;
  return labelled(label, pointer, select);
}

/**
 * Its names come from the server's schema.
 * @param {Context} context
 * @param {string} label
 * @param {string} solver
 * @param {string} key
 */
function solverMenu(context, label, solver, key) {
  /** @type {string[]} */
  const names = context.schema.properties.solver.properties[key].anyOf[0].enum;
  return menuField(
    context,
    label,
    `${solver}/${key}`,
    names.map((name) => [name, name]),
    (name) => {
      change(`${solver}/${key}`, name);
      if (key === "method") {
        for (
          const own of ["l", "restart", "augment", "omega", "bfgs_vectors"]
        ) change(`${solver}/${own}`, undefined);
      }
    },
  );
}

/** @param {Context} context @param {string} solver */
function methodFields(context, solver) {
  /** @type {Record<string, string[]>} */
  const settings = {
    bicgstabl: ["l", "Degree l", "2"],
    gmres: ["restart", "Restart", "30"],
    lgmres: ["restart", "Restart", "30"],
    sor: ["omega", "Omega", "1.5"],
  };
  const own = settings[valueAt(context.problem, `${solver}/method`)];
  return [
    solverMenu(context, "Method", solver, "method"),
    solverMenu(context, "Preconditioner", solver, "preconditioner"),
    Array.isArray(own) &&
    textField(context, own[1], `${solver}/${own[0]}`, { placeholder: own[2] }),
  ];
}

/** @param {string} legend @param {import("./dom.js").Child[]} children */
const group = (legend, ...children) => el("fieldset", {}, el("legend", {}, legend), ...children);

/** @param {Context} context */
function racers(context) {
  const found = valueAt(context.problem, "/study/solvers");
  const solvers = Array.isArray(found) ? found : [];
  const replace = (/** @type {unknown[]} */ list) => {
    change("/study/solvers", list);
    context.rebuilt();
  };
  const current = () => /** @type {unknown[]} */ (valueAt(parsed(), "/study/solvers") || []);
  const rows = solvers.map((_, k) => {
    const remove = button("×", () => replace(current().filter((_, other) => other !== k)), {
      "aria-label": `Remove solver ${k + 1}`,
    });
    return el(
      "div",
      { class: "row racer wide" },
      ...methodFields(context, `/study/solvers/${k}`),
      remove,
    );
  });
  return [
    ...rows,
    el(
      "div",
      { class: "wide" },
      button("Add a solver", () => replace([...current(), { method: "auto" }])),
    ),
  ];
}

/** @param {Context} context @param {boolean} isTube */
function variedFields(context, isTube) {
  const pointer = String(valueAt(context.problem, "/study/pointer"));
  const { unit } = describePointer(pointer);
  /** @type {[string, string][]} */
  const options = TUBE_CONTROLS.map((
    control,
  ) => [control.pointer, describePointer(control.pointer).label]);
  const vary = isTube
    ? menuField(
      context,
      "Vary",
      "/study/pointer",
      options,
      (picked) => change("/study/pointer", picked),
    )
    : textField(context, "Vary (a JSON Pointer)", "/study/pointer", { isText: true });
  if (valueAt(context.problem, "/study/type") === "sweep") {
    return [
      vary,
      textField(context, "Values, parted by semicolons", "/study/values", { unit, isList: true }),
    ];
  }
  return [
    vary,
    textField(context, "Until (a path in the result)", "/study/target/path", { isText: true }),
    textField(context, "Is (SI, or with a unit)", "/study/target/value"),
    textField(context, "From; to", "/study/range", { unit, isList: true }),
  ];
}

/** @param {Context} context @param {boolean} isTube */
function studyFields(context, isTube) {
  const solvers = [
    { method: "auto" },
    ...["ilu0", "jacobi"].map((preconditioner) => ({ method: "bicgstab", preconditioner })),
  ];
  /** @type {Record<string, object | undefined>} */
  const starts = {
    compare: { solvers },
    sweep: isTube
      ? {
        pointer: "/model/geometry/fin_radius",
        values: [25, 30, 40, 50, 60].map((mm) => `${mm} mm`),
      }
      : { pointer: "/model/", values: [] },
    refine: { levels: 3 },
    fit: {
      pointer: isTube ? "/model/materials/layer/conductivity" : "/model/",
      range: [0.05, 20],
      target: { path: "temperature.max", value: "540 degC" },
    },
  };
  /** @type {[string, string][]} */
  const kinds = [
    ["none", "One solve"],
    ["compare", "Race solvers"],
    ["sweep", "Sweep a quantity"],
    ["refine", "Refine the mesh"],
    ["fit", "Fit a measurement"],
  ];
  const type = valueAt(context.problem, "/study/type");
  return [
    menuField(
      context,
      "Kind",
      "/study/type",
      kinds,
      (picked) => change("/study", starts[picked] && { type: picked, ...starts[picked] }),
    ),
    ...(type === "compare"
      ? racers(context)
      : type === "sweep" || type === "fit"
      ? variedFields(context, isTube)
      : []),
    type === "refine" && textField(context, "Meshes", "/study/levels", { placeholder: "3" }),
  ];
}

/** @param {Context} context @param {string} key */
function fileField(context, key) {
  const input = el("input", { type: "file" });
  const name = valueAt(context.problem, `/model/${key}/file`);
  input.addEventListener("change", () => {
    if (!input.files || !input.files.length) return;
    draft.files.delete(name);
    draft.files.set(input.files[0].name, input.files[0]);
    change(`/model/${key}`, { file: input.files[0].name });
    context.rebuilt();
  });
  const title = { mesh: "Gmsh mesh", matrix: "Matrix", rhs: "Right-hand side" }[key];
  const node = labelled(
    `${title}${draft.files.has(name) ? `, now ${name}` : ""}`,
    `/model/${key}`,
    input,
  );
  node.className = "wide";
  return node;
}

/** @param {Context} context */
export function formFields(context) {
  const { problem } = context;
  if (!problem) return [el("p", { class: "faint" }, "The form is back when the JSON is whole.")];
  const type = valueAt(problem, "/model/type");
  const tube = (/** @type {string} */ name) =>
    TUBE_CONTROLS.filter((row) => row.group === name).map((row) =>
      textField(context, row.label, row.pointer, { unit: row.unit })
    );
  const name = textField(context, "Name", "/name", { isText: true });
  const hasGrid = type === "finned_tube" || type === "blocks";
  return [
    name,
    ...(type === "finned_tube"
      ? Object.keys(TUBE).map((legend) => group(legend, ...tube(legend)))
      : [
        el(
          "p",
          { class: "faint" },
          "Edit this model's body, materials and boundaries in the JSON.",
        ),
      ]),
    fileKeys(problem).length > 0 &&
    group("Files", ...fileKeys(problem).map((key) => fileField(context, key))),
    group(
      "Solver",
      ...(valueAt(problem, "/study/type") === "compare" ? [] : methodFields(context, "/solver")),
      textField(context, "Tolerance", "/solver/tolerance", { placeholder: "automatic" }),
      hasGrid &&
        textField(context, "Nodes, about", "/model/mesh/nodes", {
          placeholder: "as in the JSON",
          replaces: "/model/mesh",
        }),
      textField(context, "Accuracy", "/accuracy", { placeholder: "a share, as 0.001" }),
      solverMenu(context, "Runs on", "/solver", "backend"),
    ),
    group("Study", ...studyFields(context, type === "finned_tube")),
  ];
}
