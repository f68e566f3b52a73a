/* A document's quantities as the text of a field, and back. */
import { shown, systems, unitOf } from "./units.js";

/** Units that documents often have, beside those that the page shows: their SI unit and size. */
const OTHER_UNITS = /** @type {Record<string, [string, number]>} */ ({
  cm: ["m", 1e-2],
  um: ["m", 1e-6],
  Pa: ["Pa", 1],
  bar: ["Pa", 1e5],
  MPa: ["Pa", 1e6],
  atm: ["Pa", 101325],
  "kg/h": ["kg/s", 1 / 3600],
  min: ["s", 60],
  h: ["s", 3600],
});

const NUMBER = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*?)\s*$/i;

/** @param {string} name */
const spelling = (name) => name.replace(/deg/g, "°").replace(/2/g, "²").replace(/3/g, "³");

/**
 * NaN for a unit that only the server knows.
 * @param {unknown} value @param {string} si
 */
export function siOf(value, si) {
  const [, digits, name] = NUMBER.exec(typeof value === "object" ? "" : String(value)) || [];
  if (!name) return Number(digits);
  const keys = si === "m" || si === "mm" ? ["m", "mm"] : si === "W" ? ["W", "kW"] : [si];
  const unit = Object.values(systems).flatMap((system) => keys.map((key) => system[key]))
    .find((known) => known && known.name === spelling(name));
  if (unit) return Number(digits) * unit.scale + unit.zero;
  const [kind, size] = OTHER_UNITS[name] || [];
  return keys.includes(kind) ? Number(digits) * size : NaN;
}

/** @param {number} value */
const digitsOf = (value) => String(Number(value.toPrecision(7)));

/**
 * A quantity as a document holds it, in the unit that is shown.
 * @param {number} value @param {string} si
 */
export const written = (value, si) =>
  si ? `${digitsOf(shown(value, si))} ${unitOf(si).name}` : Number(digitsOf(value));

/**
 * A formula starts with =, and a table is a list of pairs such as "10 s: 5".
 * @param {any} value @param {string} si @returns {string}
 */
export function textOf(value, si) {
  if (value === undefined || value === null) return "";
  if (typeof value.formula === "string") return `= ${value.formula}`;
  if (Array.isArray(value.table)) {
    const row = (/** @type {any} */ pair) =>
      Array.isArray(pair) ? `${pair[0]}: ${textOf(pair[1], si)}` : "";
    return value.table.map(row).join("; ");
  }
  if (typeof value === "object") return JSON.stringify(value);
  const [, digits, name] = NUMBER.exec(String(value)) || [];
  if (!si || !digits) return String(value);
  if (spelling(name) === unitOf(si).name || (!name && shown(1, si) === 1)) {
    return digits;
  }
  const size = siOf(value, si);
  return isNaN(size) || si === "s" ? String(value) : digitsOf(shown(size, si));
}

/**
 * A bare number is in the unit that is shown.
 * @param {string} text @param {string} si @param {any} before what the document held
 * @returns {unknown}
 */
export function valueOf(text, si, before = undefined) {
  const trimmed = text.trim();
  if (!trimmed) return undefined;
  if (trimmed.startsWith("=")) return { formula: trimmed.slice(1).trim() };
  if (/^[-+.\d][^:]*:/.test(trimmed)) {
    const rows = trimmed.split(";").filter((row) => row.trim()).map((row) => row.split(":"));
    const table = rows.map(([at, value]) => [valueOf(at, ""), valueOf(value || "", si)]);
    return { ...(before && before.table ? before : {}), table };
  }
  const [, digits, name] = NUMBER.exec(trimmed) || [];
  if (!digits || name) return trimmed;
  return si ? `${digits} ${unitOf(si).name}` : Number(digits);
}

/** @param {string} text @param {string} si */
export const listOf = (text, si) =>
  text.split(/;|,\s/).filter((item) => item.trim()).map((item) => valueOf(item, si));
