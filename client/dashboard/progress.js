/* What a job's events have told so far, and the chart of its residuals. */
import { lineChart } from "./charts.js";
import { card, menu } from "./dom.js";

/** @typedef {{residuals: number[], result: any}} Run */

export function newProgress() {
  return {
    /**
     * A job that is no study has one.
     * @type {Run[]}
     */
    runs: [],
    /** @type {number[]} */
    time: [],
    /** @type {number[][]} */
    probes: [],
    /**
     * The latest residual event.
     * @type {any}
     */
    latest: null,
  };
}

/** @typedef {ReturnType<typeof newProgress>} Progress */

/** @param {Progress} progress @param {any} event */
export function note(progress, event) {
  if (event.event === "attempt" || (event.event === "restart" && !event.run)) {
    Object.assign(progress, newProgress());
  }
  const index = (event.run || 1) - 1;
  while (progress.runs.length <= index) progress.runs.push({ residuals: [], result: null });
  const run = progress.runs[index];
  if (event.event === "restart") run.residuals = [];
  if (event.event === "run") run.result = event.result;
  if (event.event === "residual") run.residuals.push((progress.latest = event).residual);
  if (event.event !== "step") return;
  if (event.step === 1) Object.assign(progress, { time: [], probes: event.probes.map(() => []) });
  progress.time.push(event.time);
  progress.probes.forEach((series, k) => series.push(event.probes[k]));
}

/** @param {any} solver */
export function solverName(solver) {
  const method = `${solver.method || "auto"}${solver.l ? `(${solver.l})` : ""}`;
  return solver.preconditioner === "none"
    ? method
    : `${method} + ${solver.preconditioner || "auto"}`;
}

/**
 * Within a run, products and time are shared evenly among its iterations.
 * @param {Run} run
 * @param {string} measure
 */
function positions({ residuals, result }, measure) {
  const last = Math.max(residuals.length - 1, 1);
  if (measure === "Iteration") return residuals.map((_, k) => k);
  if (!result || !result.timing) return [];
  const [start, span] = measure === "Seconds"
    ? [result.timing.setup, result.timing.solve]
    : [0, result.solver.matvecs];
  return residuals.map((_, k) => start + (span * k) / last);
}

/** @param {Progress} progress @param {any} problem @param {AbortSignal} signal */
export function residualCard(progress, problem, signal) {
  const racers = problem.study && problem.study.solvers;
  const criterion = String((problem.solver || {}).criterion || "relative_residual").replace(
    /_/g,
    " ",
  );
  const measures = menu(
    ["Iteration", "Matrix products", "Seconds"].map((name) => [name, `by ${name.toLowerCase()}`]),
    () => chart.draw(),
    { id: "measure", "aria-label": "Horizontal axis" },
  );
  /** @param {Run} run @param {number} k */
  const seriesOf = (run, k) => {
    const x = positions(run, measures.value);
    const label = racers
      ? solverName(run.result ? run.result.solver : racers[k])
      : problem.study
      ? `run ${k + 1}`
      : "residual";
    return { label, x, y: x.length ? run.residuals : [], colour: k };
  };
  const chart = lineChart(
    "residuals",
    () => ({
      series: progress.runs.map(seriesOf).filter(({ y }) => y.length).slice(-24),
      xTitle: measures.value,
      yTitle: criterion,
      logarithmic: true,
    }),
    signal,
  );
  return {
    node: card("Residuals", [racers && measures, chart.savers], chart.node),
    draw: chart.draw,
  };
}
