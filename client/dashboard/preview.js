/* A body's materials and boundaries, as the server understands the document, with a numbered mark
 * where each warning points. */
import { bytesOf } from "./api.js";
import { materialColour, materialRgb, seriesColour, seriesRgb } from "./colours.js";
import { el, svg } from "./dom.js";
import { stepsOf, valueAt } from "./draft.js";
import { siOf } from "./quantities.js";
import { badge, floatsOf } from "./scene.js";
import { length } from "./units.js";

const MARGIN = 14;

/** @typedef {{pointer: string, message: string}} Diagnostic */
/** @typedef {{at: number[], words: string}} Mark */

/**
 * The centre of the middle one of the triangles that have a tag.
 * @param {any} drawn @param {number} tag @param {number[]} origin
 */
function placeOnSolid(drawn, tag, origin) {
  const tags = new Uint16Array(bytesOf(drawn.tags).buffer);
  const [points, corners] = [
    floatsOf(drawn.points),
    new Uint32Array(bytesOf(drawn.corners).buffer),
  ];
  const own = [...tags.keys()].filter((k) => tags[k] === tag);
  const first = 3 * own[own.length >> 1];
  return [0, 1, 2].map((a) =>
    origin[a] + [0, 1, 2].reduce((sum, c) => sum + points[3 * corners[first + c] + a] / 3, 0)
  );
}

/** @param {any} preview @param {number} tag */
function placeOfBoundary(preview, tag) {
  if (preview.faces) return placeOnSolid(preview.faces, tag, preview.box);
  const own = preview.lines.filter((/** @type {number[]} */ line) => line[0] === tag);
  return (own[own.length >> 1] || [0, NaN]).slice(1, 3);
}

/** @param {any} preview @param {number} tag */
function placeOfMaterial(preview, tag) {
  if (preview.surface) return placeOnSolid(preview.surface, tag, preview.box);
  const { width, height, bounds } = preview;
  const pixels = bytesOf(preview.pixels);
  const own = [...pixels.keys()].filter((k) => pixels[k] === tag + 1);
  const k = own[own.length >> 1];
  return [(k % width) / width, k / width / height].map((share, a) =>
    bounds[a] + share * (bounds[a + 2] - bounds[a])
  );
}

/**
 * The place that a warning names, as in "(0.1, 0.2) m", or else one on the part that it points to.
 * @param {Diagnostic} diagnostic @param {any} preview @param {any} problem @returns {number[]}
 */
function placeOf({ pointer, message }, preview, problem) {
  const named = /\(([-\d.e+]+(?:, [-\d.e+]+){1,2})\) m\b/.exec(message);
  if (named) return named[1].split(", ").map(Number);
  const [, list, key] = stepsOf(pointer);
  const item = valueAt(problem, pointer.split("/").slice(0, 4).join("/")) || {};
  if (list === "materials") return placeOfMaterial(preview, preview.materials.indexOf(key));
  const onBoundary = list === "boundaries" &&
    placeOfBoundary(preview, preview.boundaries.indexOf(String(item.name)));
  if (onBoundary && onBoundary.every(isFinite)) return onBoundary;
  const corners = [item.from, item.to, item.min, item.max, item.center].filter(Array.isArray);
  return (corners[0] || [NaN]).map((/** @type {unknown} */ _, /** @type {number} */ a) =>
    corners.reduce((sum, corner) => sum + siOf(corner[a], "m") / corners.length, 0)
  );
}

/** @param {Diagnostic[]} diagnostics @param {any} preview @param {any} problem @returns {Mark[]} */
export const marksOf = (diagnostics, preview, problem) =>
  diagnostics.map((one, k) => ({ at: placeOf(one, preview, problem), words: String(k + 1) }))
    .filter(({ at }) => at.every(isFinite));

/** @param {any} preview @param {Mark[]} marks */
function planeOf(preview, marks) {
  const { width, height, bounds } = preview;
  const canvas = el("canvas", {
    class: "picture",
    width: Math.max(width, height * 1.5) + 2 * MARGIN,
    height: height + 2 * MARGIN,
    role: "img",
    "aria-label": "The body and its boundaries",
  });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const image = pen.createImageData(width, height);
  const tints = Array.from({ length: 255 }, (_, k) => [...materialRgb(k), 255]);
  bytesOf(preview.pixels).forEach((material, k) => {
    const flipped = (height - 1 - Math.floor(k / width)) * width + (k % width);
    if (material) image.data.set(tints[material - 1], 4 * flipped);
  });
  const left = Math.round((canvas.width - width) / 2);
  const x = (/** @type {number} */ at) =>
    left + ((at - bounds[0]) / (bounds[2] - bounds[0])) * width;
  const y = (/** @type {number} */ at) =>
    MARGIN + ((bounds[3] - at) / (bounds[3] - bounds[1])) * height;
  pen.putImageData(image, left, MARGIN);
  pen.lineWidth = 6;
  pen.lineCap = "round";
  for (const [boundary, x0, y0, x1, y1] of preview.lines) {
    pen.strokeStyle = seriesColour(boundary);
    pen.stroke(new Path2D(`M${x(x0)} ${y(y0)}L${x(x1) + 0.01} ${y(y1)}`));
  }
  const shrink = 500 / canvas.width;
  const overlay = svg(
    "svg",
    { class: "overlay", viewBox: `0 0 500 ${shrink * canvas.height}` },
    ...marks.map(({ at, words }) => badge(shrink * x(at[0]), shrink * y(at[1]), words)),
  );
  return el("div", { class: "marked" }, canvas, overlay);
}

/** @param {any} preview @param {Mark[]} marks @param {import("./scene.js").Scene} scene */
function solidOf(preview, marks, scene) {
  const palette = (/** @type {(k: number) => number[]} */ rgb) =>
    Array.from({ length: 256 }, (_, k) => rgb(k));
  /** @type {HTMLInputElement} */
  const shows = el("input", { type: "checkbox", checked: true, change: () => drawFaces() });
  const drawFaces = () => scene.put("faces", shows.checked && preview.faces, palette(seriesRgb));
  scene.set({ box: preview.box, marks });
  scene.put("surface", preview.surface, palette(materialRgb));
  drawFaces();
  return el(
    "div",
    { class: "stack" },
    scene.node,
    el(
      "div",
      { class: "row" },
      el("label", { class: "inline grow" }, shows, "Colour the boundaries"),
      scene.controls,
    ),
  );
}

/** @param {string} name @param {string} colour @param {string} kind */
function key(name, colour, kind) {
  const swatch = el("span", { class: `swatch ${kind}` });
  swatch.style.background = colour;
  return el("span", {}, swatch, name === "*" ? "all others" : name);
}

/** @param {any} preview @param {Mark[]} marks @param {import("./scene.js").Scene | null} scene */
export function previewOf(preview, marks, scene) {
  /** @type {string[][]} */
  const [materials, boundaries] = [preview.materials, preview.boundaries];
  /** @type {number[]} */
  const box = preview.box || preview.bounds;
  const sides = box.slice(box.length / 2).map((high, a) => length(high - box[a]));
  return [
    scene && preview.surface ? solidOf(preview, marks, scene) : planeOf(preview, marks),
    el(
      "div",
      { class: "row", id: "legend" },
      ...materials.map((name, k) => key(name, materialColour(k % 255), "")),
      ...boundaries.map((name, k) => key(name, seriesColour(k), "line")),
    ),
    el("p", { class: "faint" }, `${sides.join(" by ")}. What has no condition is insulated.`),
  ];
}
