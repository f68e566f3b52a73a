/* Colours for fields and for series. */

/**
 * sRGB from lightness, chroma and hue in Ottosson's Oklab.
 * @param {number} lightness
 * @param {number} chroma
 * @param {number} hue
 */
function fromOklab(lightness, chroma, hue) {
  const [a, b] = [chroma * Math.cos(hue), chroma * Math.sin(hue)];
  const cones = [[0.3963378, 0.2158038], [-0.1055613, -0.0638542], [-0.0894842, -1.2914855]].map((
    [p, q],
  ) => (lightness + p * a + q * b) ** 3);
  return [[4.0767417, -3.3077116, 0.2309699], [-1.268438, 2.6097574, -0.3413194], [
    -0.0041961,
    -0.7034186,
    1.7076147,
  ]].map((row) => {
    const linear = Math.min(
      1,
      Math.max(0, row.reduce((sum, weight, k) => sum + weight * cones[k], 0)),
    );
    return Math.round(
      255 * (linear > 0.0031308 ? 1.055 * linear ** (1 / 2.4) - 0.055 : 12.92 * linear),
    );
  });
}

/** Cold to hot. Lightness and hue move evenly, so equal steps look equal, also in grey. */
export const HEAT = Array.from({ length: 256 }, (_, k) => {
  const share = k / 255;
  return fromOklab(
    0.32 + 0.63 * share,
    0.125 + 0.04 * Math.sin(Math.PI * share),
    ((275 + 190 * share) * Math.PI) / 180,
  );
});

/**
 * Hues by the golden angle, which keeps any number of them apart.
 * @param {number} index
 */
export function seriesRgb(index, lightness = 0.62, chroma = 0.15) {
  return fromOklab(lightness, chroma, 0.75 + 3.883 * index);
}

/** @param {number} index */
export const seriesColour = (index) => `rgb(${seriesRgb(index)})`;

/** @param {number} index */
export const materialRgb = (index) => seriesRgb(index + 1, 0.82, 0.05);

/** @param {number} index */
export const materialColour = (index) => `rgb(${materialRgb(index)})`;
