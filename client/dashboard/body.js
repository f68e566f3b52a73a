/* The editor's picture of the body, whichever kind of model it is. */
import { post } from "./api.js";
import { el, show } from "./dom.js";
import { draft, filesInUse, listAt, parsed, valueAt } from "./draft.js";
import { blockDrawing } from "./drawing.js";
import { AIR } from "./form_physics.js";
import { graphOf } from "./graph.js";
import { marksOf, previewOf } from "./preview.js";
import { newScene } from "./scene.js";
import { sketchOf } from "./sketch.js";

/** @typedef {import("./preview.js").Diagnostic} Diagnostic */

/**
 * The document without what a picture does not need; and then, for a mesh whose materials and
 * conditions are not all there yet, ones that stand in for them.
 * @param {any} model
 */
function documentsToDraw(model) {
  const coarse = model.type === "blocks" ? { mesh: { nodes: 4000 } } : {};
  if (model.type !== "mesh" || !draft.groups) return [{ ...model, ...coarse }];
  const { regions, boundaries } = draft.groups;
  const materials = Object.fromEntries(
    (regions.length ? regions : ["*"]).map((name) => [name, { conductivity: 1 }]),
  );
  const given = listAt("/boundaries", model).map((boundary) => (boundary || {}).name);
  const standIns = [[...new Set([...boundaries, ...given])], ["*"]].map((names) => ({
    ...model,
    materials,
    boundaries: names.map((name) => ({ name, convection: AIR })),
  }));
  return [model, ...standIns];
}

/** @param {any} model */
const isSketched = (model) =>
  model.type === "finned_tube" && valueAt(model, "/geometry/fin_shape") !== "plate";

/** @param {() => void} rebuilt @param {AbortSignal} signal */
export function bodyPicture(rebuilt, signal) {
  const [own, served] = [el("div", { class: "stack" }), el("div", { class: "stack" })];
  const drawing = blockDrawing(rebuilt);
  const state = {
    /** @type {ReturnType<typeof newScene> | null} */
    scene: null,
    /** What the server's picture is of. */
    subject: /** @type {unknown[]} */ ([]),
  };

  /**
   * What the page can draw by itself, at once.
   * @param {Diagnostic[]} diagnostics
   */
  function draw(diagnostics = []) {
    const problem = parsed() || {};
    const model = problem.model || {};
    const subject = [model.type, draft.files, isSketched(model)];
    if (subject.some((part, k) => part !== state.subject[k])) show(served);
    state.subject = subject;
    if (model.type === "blocks") drawing.draw();
    if (model.type === "blocks" && own.contains(drawing.node)) return;
    show(
      own,
      model.type === "blocks" && drawing.node,
      isSketched(model) && sketchOf(model.geometry, diagnostics),
      model.type === "network" && graphOf(problem, diagnostics),
      model.type === "matrix" && el("p", { class: "faint" }, "A matrix has no geometry to draw."),
    );
  }

  /** @param {Diagnostic[]} diagnostics */
  async function fetchPreview(diagnostics) {
    const [{ text }, problem] = [draft, parsed() || {}];
    const model = problem.model || {};
    draw(diagnostics);
    if (isSketched(model) || ["network", "matrix", undefined].includes(model.type)) return;
    let preview = null;
    for (const one of documentsToDraw(model)) {
      const body = JSON.stringify({
        model: one,
        analysis: one === model ? problem.analysis : undefined,
      });
      preview = preview ||
        await post("v1/preview", body, filesInUse(), { signal }).catch(() => null);
    }
    if (preview && preview.surface) state.scene = state.scene || newScene("body", signal);
    const scene = await state.scene;
    if (text !== draft.text) return;
    show(
      served,
      ...(preview ? previewOf(preview, marksOf(diagnostics, preview, problem), scene) : []),
    );
  }

  return { node: el("div", { class: "stack", id: "picture" }, own, served), draw, fetchPreview };
}
