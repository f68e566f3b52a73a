/* Numbers as an engineer reads them. */
import { find } from "./dom.js";

/** @param {number | null | undefined} value @param {number} digits */
export function numeral(value, digits = 4) {
  if (typeof value !== "number" || !isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  return Number(value.toPrecision(digits)).toLocaleString("en", {
    maximumFractionDigits: 12,
    useGrouping: size >= 1e4,
  });
}

/**
 * The error is rounded up to one digit, and the value to that digit's place.
 * @param {number} value
 * @param {number} error
 */
export function withError(value, error) {
  const least = Math.max(error, 1e-7 * Math.abs(value));
  if (least < 1e-290) return "0";
  const step = 10 ** Math.floor(Math.log10(least));
  const bound = step * Math.ceil(least / step - 1e-9);
  const place = Math.floor(Math.log10(bound) + 1e-9);
  const shown = 10 ** place * Math.round(value / 10 ** place) + 0;
  if (place < -7) return `${numeral(shown, 8)} ± ${numeral(bound, 1)}`;
  const decimals = Math.max(-place, 0);
  return `${shown.toFixed(decimals)} ± ${bound.toFixed(decimals)}`;
}

/** @param {number} value */
export const whole = (value) => value.toLocaleString("en");

export const scaleName = () => (find("#scale").value === "C" ? "°C" : "K");

/**
 * In the scale that was chosen.
 * @param {number} kelvin
 */
export const degrees = (kelvin) => kelvin - (find("#scale").value === "C" ? 273.15 : 0);

/** @param {number | null} kelvin @param {number} decimals */
export const temperature = (
  kelvin,
  decimals = 2,
) => (kelvin === null ? "–" : `${degrees(kelvin).toFixed(decimals)} ${scaleName()}`);

/**
 * @param {number | null} kelvin
 * @param {number | null | undefined} error
 * @param {number} decimals
 */
export const temperatureWithError = (kelvin, error, decimals = 2) =>
  typeof error === "number" && kelvin !== null
    ? `${withError(degrees(kelvin), Math.max(error, 1e-7 * kelvin))} ${scaleName()}`
    : temperature(kelvin, decimals);

/** @param {number} metres @param {number} size of the body, which decides the unit */
export const length = (
  metres,
  size = metres,
) => (Math.abs(size) < 2 ? `${numeral(1000 * metres)} mm` : `${numeral(metres)} m`);

/** @param {number} seconds */
export const duration = (
  seconds,
) => (seconds < 1 ? `${numeral(1000 * seconds, 3)} ms` : `${numeral(seconds, 3)} s`);

/** @type {Record<string, number>} */
const METRES = { "": 1, m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, µm: 1e-6, in: 0.0254, ft: 0.3048 };

/**
 * For the sketch alone: the server reads every unit. NaN when this cannot.
 * @param {unknown} value
 */
export function metresOf(value) {
  const parts = /^\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(\S*)\s*$/i.exec(String(value));
  return parts ? Number(parts[1]) * METRES[parts[2]] : NaN;
}

/**
 * 1, 2 or 5 times a power of ten, and at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= least) || 10);
}

/** @param {string} unit a result's `heat_flow_unit` */
export function flowUnit(unit) {
  return unit.replace("a pitch", "per fin pitch");
}
