/* Jobs side by side: what differs in their inputs, and all of their results. */
import { call } from "./api.js";
import { card, el, show } from "./dom.js";
import { nameOf } from "./jobs.js";
import { drawInUnits, tableOf, tablesOf } from "./tables.js";

/** @typedef {import("./tables.js").Table} Table */

/**
 * Each cell of a table, by words that say what it is.
 * @param {Table | undefined} table
 */
function cellsOf(table) {
  const { columns, rows } = table || { columns: [""], rows: [] };
  const isList = columns[1] === "Value";
  return new Map(
    rows.flatMap(([name, ...cells]) =>
      cells.map((text, k) => [isList ? name : `${columns[0]} ${name}: ${columns[k + 1]}`, text])
    ),
  );
}

/**
 * A row for each cell that any of the tables has, and a column for each table.
 * @param {(Table | undefined)[]} tables
 */
function sideBySide(tables) {
  const all = tables.map(cellsOf);
  const labels = new Set(all.flatMap((cells) => [...cells.keys()]));
  return [...labels].map((label) => [label, ...all.map((cells) => cells.get(label) || "–")]);
}

/** @param {string[]} row */
const differs = ([, first, ...others]) => others.some((text) => text !== first);

/** @param {HTMLElement} main @param {AbortSignal} signal @param {string} list of ids */
export async function comparePage(main, signal, list) {
  const ids = list.split(",");
  const jobs = await Promise.all(ids.map((id) => call(`v1/jobs/${id}`, { signal })));
  const headings = () => [
    "\u00a0",
    ...jobs.map((job) =>
      el(
        "a",
        { href: `#/jobs/${job.id}` },
        job.name ? `${job.name} (${job.id.slice(0, 4)})` : nameOf(job),
      )
    ),
  ];
  const states = ["State", ...jobs.map((job) => (job.status || job.state).replace("_", " "))];
  await drawInUnits(async () => {
    const all = await Promise.all(ids.map((id) => tablesOf(id, signal)));
    const inputs = sideBySide(all.map((one) => one.inputs[0]));
    const changed = inputs.filter((row) => row[0] !== "name" && differs(row));
    const titles = new Set(all.flatMap(({ results }) => results.map(({ title }) => title)));
    const resultCard = (/** @type {string} */ title) => {
      const tables = all.map(({ results }) => results.find((table) => table.title === title));
      return card(title, [], tableOf(headings(), sideBySide(tables), differs));
    };
    const same = `${inputs.filter((row) => !differs(row)).length} other inputs are the same.`;
    show(
      main,
      el("h1", {}, "Side by side"),
      el(
        "div",
        { class: "stack", id: "comparison" },
        card(
          "What differs in the inputs",
          [],
          tableOf(headings(), [...changed, states]),
          el("p", { class: "faint" }, same),
        ),
        ...[...titles].map(resultCard),
      ),
    );
  }, signal);
}
