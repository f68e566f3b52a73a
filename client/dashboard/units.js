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
function withError(value, error) {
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

/** @typedef {{name: string, scale: number, zero: number}} Unit SI is scale * shown + zero */

/**
 * The server's units, by system and by SI unit.
 * @type {Record<string, Record<string, Unit>>}
 */
export const systems = {};

/** @returns {string} */
export const systemName = () =>
  /** @type {Record<string, string>} */ ({ C: "celsius", US: "us" })[find("#scale").value] || "si";

/**
 * In the system that was chosen. "mm" stands for a short length, and "dK" for a difference.
 * @param {string} si
 * @returns {Unit}
 */
export const unitOf = (si) => systems[systemName()][si] || { name: si, scale: 1, zero: 0 };

/** @param {number} value @param {string} si */
export const shown = (value, si) => (value - unitOf(si).zero) / unitOf(si).scale;

/** @param {string} words @param {string} si */
export const titled = (words, si) => (si ? `${words}, ${unitOf(si).name}` : words);

/**
 * A figure with its unit, and its error if that is known.
 * @param {number | null} value @param {string} si @param {unknown} error
 */
export function figureOf(value, si, error = null) {
  if (typeof value !== "number") return "–";
  const { name, scale } = unitOf(si);
  const digits = typeof error === "number"
    ? withError(shown(value, si), Math.max(error, 1e-7 * Math.abs(value)) / scale)
    : si === "K"
    ? shown(value, si).toFixed(2)
    : numeral(shown(value, si));
  return `${digits} ${name}`.trim();
}

/** @param {number} size of a body, in metres */
export const lengthUnit = (size) => (Math.abs(size) < 2 ? "mm" : "m");

/** @param {number} metres @param {number} size of the body, which decides the unit */
export const length = (metres, size = metres) => figureOf(metres, lengthUnit(size));

/** @param {number} seconds */
export const duration = (
  seconds,
) => (seconds < 1 ? `${numeral(1000 * seconds, 3)} ms` : `${numeral(seconds, 3)} s`);

/**
 * 1, 2 or 5 times a power of ten, and at least `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((factor) => factor * unit >= least) || 10);
}

/**
 * The SI unit of a result's heat flows, and what they are for.
 * @param {any} result
 */
export const flowUnit = (result) => ({
  si: result.heat_flow_unit === "W/m" ? "W/m" : "W",
  extent: result.fin ? " per fin pitch" : "",
});
