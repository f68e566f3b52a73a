/* A study's runs: their table, and their curve. */
import { lineChart } from "./charts.js";
import { card, menu, onRestyle } from "./dom.js";
import { valueAt } from "./draft.js";
import { describePointer } from "./form.js";
import { solverName } from "./progress.js";
import { sortableTable } from "./table.js";
import { degrees, duration, flowUnit, numeral, scaleName, whole } from "./units.js";

/** @typedef {{title: string, value: (run: any) => number | undefined}} Output */

/**
 * What can be read off runs like this one.
 * @param {any} run
 * @returns {Output[]}
 */
function outputsOf(run) {
  const warmth = (/** @type {string} */ title, /** @type {string} */ pointer) => ({
    title: `${title}, ${scaleName()}`,
    value: (
      /** @type {any} */ other,
    ) => (other.status === "failed" ? undefined : degrees(valueAt(other, pointer))),
  });
  if (!run || !run.heat_flow) {
    return [{
      title: "Greatest entry",
      value: (other) => valueAt(other, "/solution/max"),
    }];
  }
  return [
    ...Object.keys(run.heat_flow).sort((a, b) => run.heat_flow[b] - run.heat_flow[a]).slice(0, 8)
      .map((name) => ({
        title: `Heat in: ${name}, ${flowUnit(run.heat_flow_unit)}`,
        value: (/** @type {any} */ other) => (other.heat_flow || {})[name],
      })),
    warmth("Hottest", "/temperature/max"),
    ...(run.fin
      ? [{
        title: "Fin efficiency",
        value: (/** @type {any} */ other) => valueAt(other, "/fin/efficiency"),
      }]
      : []),
    ...run.probes.slice(0, 4).map((/** @type {unknown} */ _, /** @type {number} */ k) =>
      warmth(`Probe ${k + 1}`, `/probes/${k}/temperature`)
    ),
  ];
}

/**
 * What differs from run to run.
 * @param {any} problem
 * @returns {Output}
 */
function inputOf({ study, model }) {
  if (!study.pointer) return { title: "Nodes", value: (run) => valueAt(run, "/mesh/nodes") };
  const { label, unit } = model.type === "finned_tube"
    ? describePointer(study.pointer)
    : { label: study.pointer, unit: "" };
  const shown = (
    /** @type {number} */ si,
  ) => (unit === "mm" ? 1000 * si : unit === "degC" ? si - 273.15 : si);
  return {
    title: unit ? `${label}, ${unit.replace("degC", "°C")}` : label,
    value: (run) => (typeof run.value === "number" ? shown(run.value) : run.value),
  };
}

/**
 * The input that a fit found, as words.
 * @param {any} problem
 * @param {number} value
 */
export function fittedInput(problem, value) {
  const input = inputOf(problem);
  return { title: input.title, text: numeral(input.value({ value }), 5) };
}

/** @param {any} run */
const endOf = (
  run,
) => (run.status === "failed"
  ? run.error.detail
  : run.status === "converged"
  ? "converged"
  : run.solver.reason.replace("_", " "));

/**
 * @param {import("./progress.js").Progress} progress
 * @param {any} problem
 * @param {AbortSignal} signal
 */
export function studyCards(progress, problem, signal) {
  const runs = () =>
    progress.runs.flatMap(({ result }, k) => (result ? [{ ...result, number: k + 1 }] : []));
  const outputs = () => outputsOf(runs().find((run) => run.status !== "failed"));
  const input = inputOf(problem);
  const isRace = Boolean(problem.study.solvers);
  /** @param {string} title @param {string} pointer @param {(value: number) => string} text */
  const figure = (title, pointer, text) => ({
    title,
    text,
    value: (/** @type {any} */ run) => valueAt(run, pointer),
  });
  const digits = (
    /** @type {unknown} */ value,
  ) => (typeof value === "number" ? numeral(value, 6) : JSON.stringify(value));
  const race = [
    { title: "Solver", value: (/** @type {any} */ run) => solverName(run.solver) },
    figure("Matrix products", "/solver/matvecs", whole),
    figure("Residual", "/solver/relative_residual", (value) => numeral(value, 2)),
    figure("Error estimate, K", "/solver/error_estimate", (value) => numeral(value, 2)),
  ];
  const columns = () => [
    figure("Run", "/number", whole),
    ...(isRace ? race : [input, ...outputs()].map((column) => ({ ...column, text: digits }))),
    figure("Iterations", "/solver/iterations", whole),
    figure("Time", "/timing/total", duration),
    { title: "End", value: endOf },
  ];
  const table = sortableTable("runs", columns, runs);
  onRestyle(table.draw, signal);
  if (isRace) return { table: card("Runs", [], table.node), curve: null, draw: table.draw };

  const choice = menu([], () => chart.draw(), { id: "output", "aria-label": "Quantity" });
  const chart = lineChart("curve", () => {
    const [all, picked] = [outputs(), Math.max(choice.selectedIndex, 0)];
    if (choice.textContent !== all.map(({ title }) => title).join("")) {
      choice.replaceChildren(
        ...all.map(({ title }, k) => new Option(title, title, false, k === picked)),
      );
    }
    const position = (
      /** @type {any} */ run,
    ) => (typeof input.value(run) === "number" ? Number(input.value(run)) : run.number);
    const good = runs().filter((run) => run.status === "converged").sort((a, b) =>
      position(a) - position(b)
    );
    const { title, value } = all[picked] || all[0];
    return {
      series: [{ label: title, x: good.map(position), y: good.map((run) => Number(value(run))) }],
      xTitle: input.title,
      yTitle: title,
      dots: true,
    };
  }, signal);
  return {
    table: card("Runs", [], table.node),
    curve: card("Curve", [choice], chart.node),
    draw: () => [table, chart].forEach((part) => part.draw()),
  };
}

/** @param {any} result of a refinement */
export function limitsCard({ extrapolated, heat_flow_unit: unit }) {
  const rows = [
    ...Object.entries(extrapolated.heat_flow).map(([name, limit]) => ({
      name: `Heat in: ${name}, ${flowUnit(unit)}`,
      ...limit,
    })),
    ...extrapolated.probes.map((/** @type {any} */ limit, /** @type {number} */ k) => ({
      name: `Probe ${k + 1}, K`,
      ...limit,
    })),
    ...Object.entries(extrapolated.temperature).map(([name, limit]) => ({
      name: name === "max" ? "Hottest, K" : "Coldest, K",
      ...limit,
    })),
  ];
  /** @param {string} title @param {string} key @param {number} digits */
  const column = (title, key, digits) => ({
    title,
    value: (/** @type {any} */ row) => row[key],
    text: (/** @type {number} */ value) => numeral(value, digits),
  });
  const columns = [
    { title: "Quantity", value: (/** @type {any} */ row) => row.name },
    column("Extrapolated", "value", 7),
    column("Error of the finest mesh", "error", 2),
    column("Observed order", "order", 3),
  ];
  return card("With cells of no size", [], sortableTable("limits", () => columns, () => rows).node);
}
