/* A study's runs: their table, and their curve. */
import { lineChart } from "./charts.js";
import { card, menu, onRestyle } from "./dom.js";
import { escaped, valueAt } from "./draft.js";
import { solverName } from "./progress.js";
import { labelOf, specAt } from "./schema.js";
import { sortableTable } from "./table.js";
import { duration, figureOf, flowUnit, numeral, shown, titled, whole } from "./units.js";

/** @typedef {{title: string, value: (run: any) => number | undefined}} Output */

/**
 * What can be read off runs like this one.
 * @param {any} run
 * @returns {Output[]}
 */
function outputsOf(run) {
  /** @param {string} words @param {string} pointer @param {string} si @returns {Output} */
  const output = (words, pointer, si, extent = "") => ({
    title: titled(words, si) + extent,
    value: (other) => {
      const value = valueAt(other, pointer);
      return typeof value === "number" ? shown(value, si) : undefined;
    },
  });
  if (!run || !run.heat_flow) return [output("Greatest entry", "/solution/max", "")];
  if (run.rating) {
    return [
      output("Duty", "/rating/duty", "kW"),
      ...["inside", "outside"].flatMap((side) => [
        output(`Outlet ${side}`, `/rating/outlet/${side}`, "K"),
        output(`Pressure drop ${side}`, `/rating/pressure_drop/${side}`, "Pa"),
      ]),
    ];
  }
  const { si, extent } = flowUnit(run);
  return [
    ...Object.keys(run.heat_flow).sort((a, b) => run.heat_flow[b] - run.heat_flow[a]).slice(0, 8)
      .map((name) => output(`Heat in: ${name}`, `/heat_flow/${escaped(name)}`, si, extent)),
    run.peak
      ? output("Peak", "/peak/temperature", "K")
      : output("Hottest", "/temperature/max", "K"),
    ...(run.fin ? [output("Fin efficiency", "/fin/efficiency", "")] : []),
    ...run.probes.slice(0, 4).map((/** @type {unknown} */ _, /** @type {number} */ k) =>
      output(`Probe ${k + 1}`, `/probes/${k}/temperature`, "K")
    ),
  ];
}

/**
 * Only a result tells whether a mesh is planar, and so its powers for a metre.
 * @param {any} problem @param {any} run
 */
function variedUnit(problem, run) {
  const { pointer } = problem.study;
  return run && pointer.endsWith("/power") ? flowUnit(run).si : specAt(problem, pointer).unit;
}

/**
 * What differs from run to run.
 * @param {any} problem @param {any} solved one of the runs
 * @returns {Output}
 */
function inputOf(problem, solved) {
  const { pointer } = problem.study;
  if (!pointer) return { title: "Nodes", value: (run) => valueAt(run, "/mesh/nodes") };
  const unit = variedUnit(problem, solved);
  return {
    title: titled(labelOf(problem, pointer), unit),
    value: (run) => (typeof run.value === "number" ? shown(run.value, unit) : run.value),
  };
}

/**
 * The input that a fit found, as words.
 * @param {any} problem
 * @param {any} result
 */
export const fittedInput = (problem, result) => ({
  title: labelOf(problem, problem.study.pointer),
  text: figureOf(result.fit.value, variedUnit(problem, result)),
});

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
  const solved = () => runs().find((run) => run.status !== "failed");
  const outputs = () => outputsOf(solved());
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
    figure("Error estimate", "/solver/error_estimate", (value) => figureOf(value, "dK")),
  ];
  const columns = () => [
    figure("Run", "/number", whole),
    ...(isRace
      ? race
      : [inputOf(problem, solved()), ...outputs()].map((one) => ({ ...one, text: digits }))),
    figure("Iterations", "/solver/iterations", whole),
    figure("Time", "/timing/total", duration),
    { title: "End", value: endOf },
  ];
  const table = sortableTable("runs", columns, runs);
  onRestyle(table.draw, signal);
  if (isRace) return { table: card("Runs", [], table.node), curve: null, draw: table.draw };

  const choice = menu([], () => chart.draw(), { id: "output", "aria-label": "Quantity" });
  const chart = lineChart("curve", () => {
    const input = inputOf(problem, solved());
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
    curve: card("Curve", [choice, chart.savers], chart.node),
    draw: () => [table, chart].forEach((part) => part.draw()),
  };
}
