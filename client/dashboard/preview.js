/* A body's materials and boundaries, as the server understands the document. */
import { bytesOf } from "./api.js";
import { seriesColour, seriesRgb } from "./colours.js";
import { el } from "./dom.js";
import { length } from "./units.js";

const MARGIN = 8;

/** @param {number} index */
const tint = (index) => seriesRgb(index + 1, 0.82, 0.05);

/** @param {string} name @param {string} colour @param {string} kind */
function key(name, colour, kind) {
  const swatch = el("span", { class: `swatch ${kind}` });
  swatch.style.background = colour;
  return el("span", {}, swatch, name);
}

/** @param {any} preview */
export function previewOf(preview) {
  if (!preview.pixels) return [el("p", { class: "faint" }, "This model has no geometry to draw.")];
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
  const tints = Array.from({ length: 255 }, (_, k) => [...tint(k), 255]);
  bytesOf(preview.pixels).forEach((material, k) => {
    if (material) {
      image.data.set(
        tints[material - 1],
        4 * ((height - 1 - Math.floor(k / width)) * width + (k % width)),
      );
    }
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
  /** @type {string[][]} */
  const [materials, boundaries] = [preview.materials, preview.boundaries];
  return [
    canvas,
    el(
      "div",
      { class: "row", id: "legend" },
      ...materials.map((name, k) => key(name, `rgb(${tint(k % 255)})`, "")),
      ...boundaries.map((name, k) => key(name, seriesColour(k), "line")),
    ),
    el(
      "p",
      { class: "faint" },
      `${length(bounds[2] - bounds[0])} by ${
        length(bounds[3] - bounds[1])
      }. Unmarked edges are insulated.`,
    ),
  ];
}
