/* The server's tables of a job, which are those of its report. */
import { call } from "./api.js";
import { card, el, find, report, show } from "./dom.js";
import { systemName } from "./units.js";

/** @typedef {{title: string, columns: string[], rows: string[][]}} Table */

/**
 * @param {string} id @param {AbortSignal} signal
 * @returns {Promise<{inputs: Table[], results: Table[]}>}
 */
export const tablesOf = (id, signal) =>
  call(`v1/jobs/${id}/tables?units=${systemName()}`, { signal });

/**
 * @param {import("./dom.js").Child[] | null} headings @param {string[][]} rows
 * @param {(row: string[]) => boolean} standsOut
 */
export function tableOf(headings, rows, standsOut = () => false) {
  const kind = (/** @type {number} */ k) => k > 0 && "number";
  const head = headings &&
    el("tr", {}, ...headings.map((words, k) => el("th", { scope: "col", class: kind(k) }, words)));
  const body = rows.map((row) =>
    el(
      "tr",
      { class: standsOut(row) && "differs" },
      ...row.map((text, k) => el("td", { class: kind(k) }, text)),
    )
  );
  return el(
    "div",
    { class: "scroll" },
    el("table", {}, el("thead", {}, head), el("tbody", {}, ...body)),
  );
}

/**
 * Draws now, and again when the units change.
 * @param {() => Promise<unknown>} draw @param {AbortSignal} signal
 */
export function drawInUnits(draw, signal) {
  find("#scale").addEventListener("change", () => draw().catch(report), { signal });
  return draw();
}

/**
 * A study's runs have a table of their own, which fills as they come.
 * @param {string} id @param {HTMLElement} holder
 * @param {HTMLElement} last a card that follows them @param {AbortSignal} signal
 */
export function showTables(id, holder, last, signal) {
  return drawInUnits(async () => {
    const { results } = await tablesOf(id, signal);
    const cards = results.filter(({ title }) => title !== "Runs").map(
      ({ title, columns, rows }) => {
        const node = card(title, [], tableOf(columns[0] === "Figure" ? null : columns, rows));
        node.classList.toggle("broad", columns.join().length > 110);
        return node;
      },
    );
    const isBroad = (/** @type {HTMLElement} */ node) => Number(node.classList.contains("broad"));
    show(holder, ...cards.sort((a, b) => isBroad(b) - isBroad(a)), last);
  }, signal);
}
