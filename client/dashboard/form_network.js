/* The form of a thermal network: a table of nodes, and one of links. */
import {
  checkField,
  columnAt,
  freshName,
  group,
  hint,
  listing,
  menuInput,
  nameInput,
} from "./controls.js";
import { listAt, valueAt } from "./draft.js";

/** @typedef {import("./controls.js").Context} Context */
/** @typedef {import("./controls.js").Column} Column */

const [NODES, LINKS] = ["/model/nodes", "/model/links"];

/** @param {any} problem @returns {string[]} */
export const nodeNames = (problem = undefined) =>
  listAt(NODES, problem).map((node) => String((node || {}).name));

/** @param {Context} context @param {number} index */
function nameCell(context, index) {
  const names = nodeNames(context.problem);
  const rename = (/** @type {any} */ problem, /** @type {string} */ to) => {
    const renamed = (/** @type {unknown} */ name) => (name === names[index] ? to : name);
    problem.model.nodes[index].name = to;
    for (const link of listAt(LINKS, problem)) link.between = listAt("/between", link).map(renamed);
    if (problem.probes) problem.probes = listAt("/probes", problem).map(renamed);
  };
  return nameInput(context, `node ${index}`, names[index], names, rename);
}

/** @param {Context} context */
function nodesGroup(context) {
  const { problem, opened } = context;
  const has = (/** @type {string} */ key) => listAt(NODES, problem).some((n) => n && key in n);
  const hasThermostats = has("thermostat") || opened.has("thermostats");
  const isTransient = valueAt(problem, "/analysis/type") === "transient";
  const paths = [
    ["heat", "Heat put in"],
    ["temperature", "Fixed at"],
    ...(isTransient
      ? [["capacitance", "Heat capacity"], ["initial_temperature", "Starts at"]]
      : []),
    ...(hasThermostats
      ? [["thermostat/heat", "Heater"], ["thermostat/on_below", "On below"], [
        "thermostat/off_above",
        "Off above",
      ]]
      : []),
  ];
  /** @type {Column[]} */
  const columns = [
    { title: "Name", cell: (_, k) => nameCell(context, k) },
    ...paths.map(([path, words]) => columnAt(context, NODES, path, words)),
  ];
  const fresh = () => ({ name: freshName("node", nodeNames()) });
  const showThermostats = () => {
    opened.add("thermostats");
    context.rebuilt();
  };
  return group(
    "Nodes",
    "",
    listing(context, NODES, { columns, adding: "Add a node", fresh }),
    !hasThermostats && checkField("Some nodes have thermostats", false, showThermostats),
    hint("A node with a fixed temperature takes whatever heat reaches it."),
  );
}

/** @param {Context} context */
export function networkForm(context) {
  const names = nodeNames(context.problem).slice(0, 300).map((name) => [name, name]);
  /** @type {Column[]} */
  const columns = [
    ...["Between", "And"].map((title, k) => ({
      title,
      cell: (/** @type {string} */ at) => menuInput(context, `${at}/between/${k}`, names),
    })),
    columnAt(context, LINKS, "conductance"),
    columnAt(context, LINKS, "radiative_area"),
  ];
  const fresh = () => ({ between: nodeNames().slice(-2), conductance: 1 });
  return [
    nodesGroup(context),
    group("Links", "", listing(context, LINKS, { columns, adding: "Add a link", fresh })),
  ];
}
