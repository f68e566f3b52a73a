/* A table that sorts by any column. */
import { button, el, show } from "./dom.js";

/**
 * @template Row
 * @typedef {{title: string, value: (row: Row) => any, text?: (value: any) => string}} Column
 * A column with `text` holds numbers.
 */

/**
 * @template Row
 * @param {string} id
 * @param {() => Column<Row>[]} columns
 * @param {() => Row[]} rows
 */
export function sortableTable(id, columns, rows) {
  const table = el("table", { id });
  const order = { by: -1, sign: 1 };

  /** @param {number} index */
  function sortBy(index) {
    Object.assign(order, { by: index, sign: order.by === index ? -order.sign : 1 });
    draw();
    table.querySelectorAll("button")[index].focus();
  }

  function draw() {
    const all = columns();
    const absent = (/** @type {unknown} */ value) => value === undefined || value === null;
    const cells = rows().map((row) => all.map((column) => column.value(row)));
    const compare = (/** @type {any} */ a, /** @type {any} */ b) =>
      Number(absent(a)) - Number(absent(b)) || order.sign * (Number(a > b) - Number(a < b));
    if (order.by >= 0) cells.sort((a, b) => compare(a[order.by], b[order.by]));
    const kind = (/** @type {number} */ k) => Boolean(all[k].text) && "number";
    const sorted = (/** @type {number} */ k) =>
      k === order.by && (order.sign > 0 ? "ascending" : "descending");
    const headings = all.map(({ title }, k) =>
      el(
        "th",
        { scope: "col", class: kind(k), "aria-sort": sorted(k) },
        button(title, () => sortBy(k)),
      )
    );
    const cell = (/** @type {any} */ value, /** @type {number} */ k) =>
      el("td", { class: kind(k) }, absent(value) ? "–" : (all[k].text || String)(value));
    show(
      table,
      el("thead", {}, el("tr", {}, ...headings)),
      el("tbody", {}, ...cells.map((row) => el("tr", {}, ...row.map(cell)))),
    );
  }

  draw();
  return { node: el("div", { class: "scroll" }, table), draw };
}
