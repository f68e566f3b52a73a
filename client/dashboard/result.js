/* A finished result: the headline figures first. */
import { call } from "./api.js";
import { lineChart } from "./charts.js";
import { card, debounced, el, onRestyle, show } from "./dom.js";
import { fieldCard, slider } from "./field.js";
import { solverName } from "./progress.js";
import { fittedInput } from "./runs.js";
import { sortableTable } from "./table.js";
import {
  degrees,
  duration,
  flowUnit,
  length,
  numeral,
  scaleName,
  temperature,
  temperatureWithError,
  whole,
  withError,
} from "./units.js";

/** @param {string} title @param {string} value @param {string} remark */
const figure = (title, value, remark = "") =>
  el(
    "div",
    { class: "card" },
    el("dt", {}, title),
    el("dd", { class: "value" }, value),
    el("dd", { class: "faint" }, remark),
  );

const NO_ERROR = { heat_flow: {}, temperature: {}, probes: [] };

/** @param {number} watts @param {unknown} error @param {number} digits */
const flowWithError = (watts, error, digits) =>
  typeof error === "number" ? withError(watts, error) : numeral(watts, digits);

/** @param {any} result */
function errorFigure({ error, solver, solution }) {
  const ofIteration = `${numeral(solver.error_estimate, 2)}${solution ? "" : " K"}`;
  return error
    ? figure(
      "Error estimate",
      `${numeral(100 * error.relative, 2)} %`,
      `of the span or the largest flow; ${ofIteration} from the iteration`,
    )
    : figure("Error estimate", ofIteration, "of the solver, not the mesh");
}

/** @param {any} result */
function heatFigures(result) {
  const { heat_flow: flows, heat_flow_unit: unit, temperature: range, fin } = result;
  const error = result.error || NO_ERROR;
  const [name, watts] =
    Object.entries(flows).sort((a, b) =>
      Math.abs(b[1]) - Math.abs(a[1]) + 1e-4 * (b[1] - a[1])
    )[0] || [];
  return [
    name !== undefined &&
    figure(
      "Heat flow",
      `${flowWithError(Math.abs(watts), error.heat_flow[name], 4)} ${unit.replace(" a pitch", "")}`,
      `${watts < 0 ? "out to" : "in from"} ${name}${
        fin ? `, per fin pitch; ${numeral(Math.abs(fin.heat_per_length))} W/m` : ""
      }`,
    ),
    figure(
      "Hottest point",
      temperatureWithError(range.max, error.temperature.max),
      `coldest ${temperatureWithError(range.min, error.temperature.min)}`,
    ),
    fin && fin.efficiency !== null &&
    figure(
      "Fin efficiency",
      `${numeral(100 * fin.efficiency, 3)} %`,
      `effectiveness ${numeral(fin.effectiveness, 3)}`,
    ),
  ];
}

/** @param {any} result @param {any} problem @param {AbortSignal} signal */
export function headline(result, problem, signal) {
  const { solver, fit, solution } = result;
  const list = el("dl", { class: "figures", id: "figures" });
  const found = fit && fit.value !== null && fittedInput(problem, fit.value);
  const draw = () =>
    show(
      list,
      found && figure("Fitted", found.text, found.title),
      ...(solution
        ? [figure("Greatest entry", numeral(solution.max, 6), `least ${numeral(solution.min, 6)}`)]
        : heatFigures(result)),
      errorFigure(result),
      figure(
        "Ran on",
        solver.backend === "cuda" ? "GPU" : "CPU",
        solver.device || solver.backend_reason,
      ),
      figure(
        "Time",
        duration(result.timing.total),
        `${whole(result.mesh.nodes)} nodes; ${solverName(solver)}, ${
          whole(solver.iterations)
        } iterations`,
      ),
    );
  draw();
  onRestyle(draw, signal);
  return [
    ...result.warnings.map((/** @type {string} */ words) => el("p", { class: "banner" }, words)),
    list,
    result.history &&
    el(
      "p",
      { class: "faint" },
      `These figures are for the end, at ${numeral(result.history.time.slice(-1)[0])} s.`,
    ),
    result.runs &&
    el(
      "p",
      { class: "faint" },
      `These figures and the field are those of run ${result.run} of ${result.runs.length}.`,
    ),
  ];
}

/** @param {string | (number | string)[]} at */
const probeName = (
  at,
) => (typeof at === "string"
  ? at
  : at.map((part) => (typeof part === "number" ? length(part) : part)).join(", "));

/**
 * @param {{time: number[], probes: number[][]}} history
 * @param {any[]} probes
 * @param {AbortSignal} signal
 */
export function historyCard(history, probes, signal) {
  const series = () =>
    history.probes.slice(0, 24).map((values, k) => ({
      label: probeName(probes[k]),
      x: history.time,
      y: values.map(degrees),
    }));
  const chart = lineChart(
    "history",
    () => ({ series: series(), xTitle: "Time, s", yTitle: `Temperature, ${scaleName()}` }),
    signal,
  );
  return { node: card("Probes in time", [], chart.node), draw: chart.draw };
}

/** @param {any} result @param {AbortSignal} signal */
export function detailsCard(result, signal) {
  const errors = result.error || NO_ERROR;
  const watts = (/** @type {number} */ value, error = undefined) =>
    `${flowWithError(value, error, 6)} ${flowUnit(result.heat_flow_unit)}`;
  const rows = () => [
    ...Object.entries(result.heat_flow || {}).slice(0, 200).map((
      [name, value],
    ) => [`Heat in: ${name}`, watts(value, errors.heat_flow[name])]),
    result.heat_source && ["Heat sources", watts(result.heat_source)],
    result.history && ["Heat stored", watts(result.stored_heat).replace("W", "J")],
    result.heat_flow && ["Energy imbalance", numeral(result.energy_imbalance, 2)],
    result.fin && ["Drop across the layer", `${numeral(result.fin.contact_temperature_drop)} K`],
    ...(result.probes || []).slice(0, 200).map((
      /** @type {any} */ probe,
      /** @type {number} */ k,
    ) => [
      `Probe at ${probeName(probe.at)}`,
      temperatureWithError(probe.temperature, (errors.probes[k] || {}).temperature, 3),
    ]),
    ["Relative residual", numeral(result.solver.relative_residual, 2)],
    result.condition_number && ["Condition number", numeral(result.condition_number, 3)],
  ];
  const body = el("tbody");
  const draw = () =>
    show(
      body,
      ...rows().filter(Boolean).map(([name, value]) =>
        el("tr", {}, el("td", {}, name), el("td", { class: "number" }, value))
      ),
    );
  draw();
  onRestyle(draw, signal);
  return card("Details", [], el("div", { class: "scroll" }, el("table", { id: "details" }, body)));
}

/** @param {string} id @param {any} result @param {any} first @param {AbortSignal} signal */
function networkCard(id, result, first, signal) {
  const times = result.history ? result.history.snapshots : [0];
  const shown = { list: first.list };
  /** @returns {import("./table.js").Column<number>[]} */
  const columns = () => [{ title: "Node", value: (k) => first.names[k] }, {
    title: "Temperature",
    value: (k) => shown.list[k],
    text: temperature,
  }];
  const table = sortableTable("nodes", columns, () => [...first.list.keys()]);
  const time = slider(
    "Time",
    times.length - 1,
    times.length - 1,
    debounced(60, async () => {
      const frame = Number(time.input.value);
      Object.assign(shown, await call(`v1/jobs/${id}/view?frame=${frame}`, { signal }));
      time.output.textContent = `${numeral(times[frame])} s`;
      table.draw();
    }),
  );
  time.output.textContent = `${numeral(times[times.length - 1])} s`;
  onRestyle(table.draw, signal);
  return card(
    "Nodes",
    [],
    table.node,
    time.node,
    first.stride > 1 &&
      el("p", { class: "faint" }, `One node in ${first.stride} is listed; field.csv has them all.`),
  );
}

/**
 * A picture, a table or a curve, as the model has it.
 * @param {string} id
 * @param {any} result
 * @param {AbortSignal} signal
 */
export async function solutionCard(id, result, signal) {
  const first = await call(`v1/jobs/${id}/view?width=64&height=64`, { signal });
  if (first.pixels) return fieldCard(id, result, first, signal);
  if (first.names) return networkCard(id, result, first, signal);
  const series = [{
    label: "x",
    x: [...first.list.keys()].map((k) => k * first.stride + 1),
    y: first.list,
  }];
  return card(
    "Solution",
    [],
    lineChart("solution", () => ({ series, xTitle: "Row", yTitle: "x" }), signal).node,
  );
}
