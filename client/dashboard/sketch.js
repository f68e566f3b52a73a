/* The finned tube in section, to scale, with its dimensions. */
import { el, svg } from "./dom.js";
import { siOf } from "./quantities.js";
import { badge } from "./scene.js";
import { length } from "./units.js";

const WIDTH = 560;
export const DIMENSIONS = [
  "inner_radius",
  "outer_radius",
  "layer_thickness",
  "fin_radius",
  "fin_thickness",
  "fin_pitch",
];

/** @param {number} x @param {number} y @param {string} words */
const label = (x, y, words, anchor = "middle", kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

/**
 * A line with a slash at each end.
 * @param {number[]} ends
 */
function dimension([x0, y0, x1, y1]) {
  return svg("path", {
    d: `M${x0} ${y0}L${x1} ${y1}M${x0 - 4} ${y0 + 4}l8 -8M${x1 - 4} ${y1 + 4}l8 -8`,
  });
}

/** @param {any} geometry @param {import("./preview.js").Diagnostic[]} diagnostics */
export function sketchOf(geometry, diagnostics) {
  const [inner, outer, layer, tip, thickness, pitch] = DIMENSIONS.map((key) =>
    siOf((geometry || {})[key] || 0, "m")
  );
  if (
    !(inner > 0 && outer > inner && layer >= 0 && tip > outer + layer && thickness > 0 &&
      pitch >= thickness)
  ) {
    return el("p", { class: "faint" }, "There is no sketch until the dimensions make a tube.");
  }
  const scale = Math.min((WIDTH - 150) / tip, 300 / (3 * pitch));
  const x = (/** @type {number} */ r) => 14 + r * scale;
  const top = 100;
  const bottom = top + 3 * pitch * scale;
  const middle = (/** @type {number} */ fin) => top + (fin + 0.5) * pitch * scale;
  const half = (thickness * scale) / 2;
  const part = (/** @type {string} */ kind, /** @type {number[]} */ [from, to, y, height]) =>
    svg("rect", { class: kind, x: x(from), y, width: x(to) - x(from), height });
  const guide = (/** @type {string} */ d) => svg("path", { class: "guide", d });
  /** @type {[string, number, number][]} */
  const radii = [["fin", tip, middle(0) - half], ["outer", outer, top], ["inner", inner, top]];
  const side = x(tip) + 16;
  /** @type {[RegExp, number, number][]} */
  const places = [
    [/inside/, inner, (middle(0) + middle(1)) / 2],
    [/outside|bank/, tip, (middle(1) + middle(2)) / 2],
    [/layer/, outer + layer / 2, middle(0)],
    [/fin/, (outer + tip) / 2, middle(1)],
    [/tube|radius/, (inner + outer) / 2, middle(2)],
  ];
  const marks = diagnostics.map(({ pointer }, k) => {
    const [, r = NaN, y = 0] = places.find(([words]) => words.test(pointer)) || [];
    return !isNaN(r) && badge(x(r) - 8 * k, y, String(k + 1));
  });
  return svg(
    "svg",
    {
      class: "sketch",
      viewBox: `0 0 ${WIDTH} ${bottom + 44}`,
      role: "img",
      "aria-label": "The tube in section, from its axis to the fins' tips",
    },
    svg("path", { class: "axis", d: `M${x(0)} 6V${bottom + 14}` }),
    part("tube", [inner, outer, top, bottom - top]),
    ...[0, 1, 2].flatMap((
      fin,
    ) => [
      part("fin", [outer + layer, tip, middle(fin) - half, 2 * half]),
      part("layer", [outer, outer + layer, middle(fin) - half, 2 * half]),
    ]),
    ...radii.flatMap(([name, r, reach], k) => [
      dimension([x(0), 26 + 28 * k, x(r), 26 + 28 * k]),
      guide(`M${x(r)} ${20 + 28 * k}V${reach - 3}`),
      label(x(0) + 8, 20 + 28 * k, `${name} radius ${length(r)}`, "start"),
    ]),
    dimension([side, middle(0), side, middle(1)]),
    label(side + 8, (middle(0) + middle(1)) / 2 + 4, `pitch ${length(pitch)}`, "start"),
    dimension([side, middle(2) - half, side, middle(2) + half]),
    label(side + 8, middle(2) + 4, `fin ${length(thickness)}`, "start"),
    layer > 0 &&
      guide(`M${x(outer + layer / 2)} ${middle(2) + half}L${x(outer) + 24} ${bottom + 20}`),
    layer > 0 && label(x(outer) + 28, bottom + 28, `layer ${length(layer)}`, "start"),
    label(x(0) + 4, bottom + 28, "axis", "middle", "note"),
    inner * scale > 56 && label(x(inner / 2), middle(1) + 4, "inside", "middle", "note"),
    (pitch - thickness) * scale > 20 &&
      label(x((outer + tip) / 2), (middle(1) + middle(2)) / 2 + 4, "outside", "middle", "note"),
    ...marks,
  );
}
