/* A finished result: the headline figures first. */
import { call } from "./api.js";
import { lineChart } from "./charts.js";
import { newChoice } from "./choice.js";
import { card, debounced, el, onRestyle, show } from "./dom.js";
import { fieldCard } from "./field.js";
import { lineCard } from "./line.js";
import { solverName } from "./progress.js";
import { siOf } from "./quantities.js";
import { fittedInput } from "./runs.js";
import { newScene } from "./scene.js";
import { solidCard } from "./solid.js";
import { sortableTable } from "./table.js";
import { duration, figureOf, flowUnit, length, numeral, shown, titled, whole } from "./units.js";

/** @param {string} title @param {string} value @param {string} remark */
const figure = (title, value, remark = "") =>
  el(
    "div",
    { class: "card" },
    el("dt", {}, title),
    el("dd", { class: "value" }, value),
    el("dd", { class: "faint" }, remark),
  );

/**
 * A headline needs few digits. The tables have them all.
 * @param {unknown} error @param {number} least
 */
const roundedUp = (error, least) => typeof error === "number" && Math.max(error, least);

/** @param {string | (number | string)[]} at */
const placeName = (at) =>
  typeof at === "string" ? at : at.map((part) => length(siOf(part, "m"))).join(", ");

/** @param {any} result */
function errorFigure({ error, solver, solution }) {
  const ofIteration = figureOf(
    Number(Number(solver.error_estimate).toPrecision(2)),
    solution ? "" : "dK",
  );
  return error
    ? figure(
      "Error estimate",
      `${numeral(100 * error.relative, 2)} %`,
      "of the span or the largest flow",
    )
    : figure(
      "Error estimate",
      solver.error_estimate === null ? "–" : ofIteration,
      "of the iteration alone, not of the mesh",
    );
}

/** @param {any} rating */
const coilFigures = ({ duty, duty_range: range, outlet, pressure_drop: drop }) => [
  figure(
    "Duty",
    figureOf(duty, "kW"),
    `${numeral(shown(range[0], "kW"))} to ${
      figureOf(range[1], "kW")
    } by the correlations that apply`,
  ),
  ...["inside", "outside"].map((side) =>
    figure(
      `Outlet ${side}`,
      figureOf(outlet[side], "K"),
      `pressure drop ${figureOf(drop[side], "Pa")}`,
    )
  ),
];

/** @param {any} result */
function flowFigure(result) {
  const [name, watts] =
    Object.entries(result.heat_flow).sort((a, b) =>
      Math.abs(b[1]) - Math.abs(a[1]) + 1e-4 * (b[1] - a[1])
    )[0] || [];
  if (name === undefined) return null;
  const { si, extent } = flowUnit(result);
  const perLength = result.fin ? `; ${figureOf(Math.abs(result.fin.heat_per_length), "W/m")}` : "";
  return figure(
    result.history ? "Heat flow at the end" : "Heat flow",
    figureOf(
      Math.abs(watts),
      si,
      roundedUp(result.error && result.error.heat_flow[name], 1e-4 * Math.abs(watts)),
    ),
    `${watts < 0 ? "out to" : "in from"} ${name === "*" ? "all other faces" : name}${
      extent && `,${extent}`
    }${perLength}`,
  );
}

/** @param {any} result */
function heatFigures(result) {
  const { temperature: range, peak, fin, rating } = result;
  const { temperature: ofRange = {}, peak: ofPeak = {} } = result.error || {};
  const [hottest, coldest] = ["max", "min"].map((end) =>
    figureOf(range[end], "K", !rating && roundedUp(ofRange[end], 0.01))
  );
  return [
    ...(rating ? coilFigures(rating) : [flowFigure(result)]),
    peak
      ? figure(
        "Hottest point",
        figureOf(peak.temperature, "K", roundedUp(ofPeak.temperature, 0.01)),
        `at ${numeral(peak.time)} s, at ${placeName(peak.at)}`,
      )
      : figure(
        "Hottest point",
        hottest,
        rating ? `in row ${rating.hottest_row}` : `coldest ${coldest}`,
      ),
    peak && figure("Hottest at the end", hottest, `coldest ${coldest}`),
    fin && !rating && fin.efficiency !== null &&
    figure(
      "Fin efficiency",
      `${numeral(100 * fin.efficiency, 3)} %`,
      `effectiveness ${numeral(fin.effectiveness, 3)}`,
    ),
  ];
}

/** @param {any} result @param {any} problem @param {AbortSignal} signal */
export function headline(result, problem, signal) {
  const { solver, fit, solution, history, runs } = result;
  const list = el("dl", { class: "figures", id: "figures" });
  const warnings = result.warnings.map((/** @type {string} */ words) =>
    el("p", { class: "banner" }, words)
  );
  if (!result.mesh) return warnings;
  const draw = () => {
    const found = fit && fit.value !== null && fittedInput(problem, result);
    show(
      list,
      found && figure("Found", found.text, found.title),
      ...(solution
        ? [figure("Greatest entry", numeral(solution.max, 6), `least ${numeral(solution.min, 6)}`)]
        : heatFigures(result)),
      errorFigure(result),
      figure(
        `Time on the ${solver.backend === "cuda" ? "GPU" : "CPU"}`,
        duration(result.timing.total),
        `${whole(result.mesh.nodes)} nodes; ${solverName(solver)}`,
      ),
    );
  };
  draw();
  onRestyle(draw, signal);
  const remark = (/** @type {string} */ words) => el("p", { class: "faint" }, words);
  return [
    ...warnings,
    list,
    history &&
    remark(
      `Unless they say otherwise, the tables are for the end, at ${
        numeral(history.time.slice(-1)[0])
      } s.`,
    ),
    runs && remark(`These figures and the field are those of run ${result.run} of ${runs.length}.`),
  ];
}

/**
 * @param {{time: number[], probes: number[][]}} history
 * @param {any[]} probes
 * @param {AbortSignal} signal
 */
export function historyCard(history, probes, signal) {
  const series = () =>
    history.probes.slice(0, 24).map((values, k) => ({
      label: placeName(probes[k]),
      x: history.time,
      y: values.map((value) => shown(value, "K")),
    }));
  const plot = () => ({ series: series(), xTitle: "Time, s", yTitle: titled("Temperature", "K") });
  const chart = lineChart("history", plot, signal);
  return { node: card("Probes in time", [chart.savers], chart.node), draw: chart.draw };
}

/** @param {any[]} rows of a rating @param {AbortSignal} signal */
export function rowsCard(rows, signal) {
  const series = (/** @type {string} */ label, /** @type {(row: any) => number} */ value) => ({
    label,
    x: rows.map((_, k) => k + 1),
    y: rows.map((row) => shown(value(row), "K")),
  });
  const chart = lineChart("rows", () => ({
    series: [
      series("outlet outside", (row) => row.outside.outlet),
      series("hottest metal", (row) => row.hottest_metal),
      series("outlet inside", (row) => row.inside.outlet),
    ],
    xTitle: "Row, in the order of the gas",
    yTitle: titled("Temperature", "K"),
    dots: true,
  }), signal);
  return card("Row by row", [chart.savers], chart.node);
}

/**
 * @param {string} id @param {any} first
 * @param {import("./choice.js").Choice} choice @param {AbortSignal} signal
 */
function networkCard(id, first, choice, signal) {
  const now = { list: first.list };
  /** @returns {import("./table.js").Column<number>[]} */
  const columns = () => [
    { title: "Node", value: (k) => first.names[k] },
    { title: "Temperature", value: (k) => now.list[k], text: (kelvin) => figureOf(kelvin, "K") },
  ];
  const table = sortableTable("nodes", columns, () => [...first.list.keys()]);
  choice.listeners.push(debounced(60, async () => {
    Object.assign(now, await call(`v1/jobs/${id}/view?frame=${choice.query().frame}`, { signal }));
    table.draw();
  }));
  onRestyle(table.draw, signal);
  const thinned = `One node in ${first.stride} is listed; field.csv has them all.`;
  return card(
    "Nodes",
    [],
    table.node,
    choice.time,
    first.stride > 1 && el("p", { class: "faint" }, thinned),
  );
}

/**
 * Pictures, a table or a curve, as the model has it. Without WebGL a solid is shown in slices.
 * @param {string} id @param {any} result @param {AbortSignal} signal
 */
export async function solutionCards(id, result, signal) {
  const choice = newChoice(result);
  const query = `width=64&height=64&frame=${choice.query().frame}`;
  const first = await call(`v1/jobs/${id}/view?${query}`, { signal });
  if (first.names) return [networkCard(id, first, choice, signal)];
  if (first.pixels) {
    const scene = first.slice && await newScene("solid", signal);
    return Promise.all([
      scene ? solidCard(id, scene, choice, signal) : fieldCard(id, result, first, choice, signal),
      lineCard(id, result, first, choice, signal),
    ]);
  }
  const x = [...first.list.keys()].map((k) => k * first.stride + 1);
  const plot = { series: [{ label: "x", x, y: first.list }], xTitle: "Row", yTitle: "x" };
  const chart = lineChart("solution", () => plot, signal);
  return [card("Solution", [chart.savers], chart.node)];
}
