/* Painting a field from the server's pixels. */
import { bytesOf } from "./api.js";
import { HEAT } from "./colours.js";
import { roundStep, shown, unitOf } from "./units.js";

/**
 * Values by pixel, the top row first; NaN outside the body.
 * @typedef {{width: number, height: number, values: Float64Array}} Pixels
 */

/**
 * A view's value at a point.
 * @param {any} view
 */
export function samplerOf(view) {
  const above = new Float32Array(bytesOf(view.pixels).buffer);
  const [x0, y0, x1, y1] = view.window;
  return (/** @type {number} */ x, /** @type {number} */ y) => {
    const [i, j] = [
      Math.floor(((x - x0) / (x1 - x0)) * view.width),
      Math.floor(((y - y0) / (y1 - y0)) * view.height),
    ];
    return i >= 0 && j >= 0 && i < view.width && j < view.height
      ? view.min + above[j * view.width + i]
      : NaN;
  };
}

/**
 * Between contours, in the unit that is shown. A field that is uniform but for rounding has none.
 * @param {{min: number, max: number}} range @param {string} si
 */
export const contourStep = ({ min, max }, si) =>
  max - min > 1e-9 * max ? roundStep((max - min) / unitOf(si).scale / 14) : Infinity;

/**
 * @param {Pixels} pixels
 * @param {{min: number, max: number}} range
 * @param {string} si
 * @param {boolean} withContours
 */
export function imageOf({ width, height, values }, range, si, withContours) {
  const image = new ImageData(width, height);
  const unit = unitOf(si);
  const step = contourStep(range, si) * unit.scale;
  const scale = isFinite(step) ? 255 / (range.max - range.min) : 0;
  const band = (/** @type {number} */ k) => Math.floor((values[k] - unit.zero) / step - 1e-6);
  const parts = (/** @type {number} */ k, /** @type {number} */ other) =>
    Math.abs(band(k) - band(other)) >= 1;
  for (let k = 0; k < values.length; k++) {
    if (isNaN(values[k])) continue;
    const level = Math.min(255, Math.max(0, Math.round((values[k] - range.min) * scale)));
    const isLine = withContours && ((k % width > 0 && parts(k, k - 1)) || parts(k, k - width));
    for (let c = 0; c < 3; c++) {
      image.data[4 * k + c] = isLine
        ? 0.55 * HEAT[level][c] + (level < 110 ? 115 : 0)
        : HEAT[level][c];
    }
    image.data[4 * k + 3] = 255;
  }
  return image;
}

/**
 * Round values, with their shares of the way along a colour bar.
 * @param {{min: number, max: number}} range
 * @param {string} si
 * @param {number} most
 */
export function ticksOf(range, si, most) {
  const [low, high] = [shown(range.min, si), shown(range.max, si)];
  const ticks = [{ value: low, share: 0 }];
  const step = roundStep((high - low) / most);
  for (let k = Math.ceil(low / step); isFinite(contourStep(range, si)) && k * step < high; k++) {
    const share = (k * step - low) / (high - low);
    if (share > 0.8 / most && share < 1 - 1.3 / most) ticks.push({ value: k * step, share });
  }
  return [...ticks, { value: high, share: 1 }];
}
