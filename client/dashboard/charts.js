/* Line charts, on Chart.js. */
import { seriesColour } from "./colours.js";
import { el, onRestyle, themed } from "./dom.js";
import { numeral } from "./units.js";

/** @typedef {{label: string, x: number[], y: number[], colour?: number}} Series */
/**
 * @typedef {{series: Series[], xTitle: string, yTitle: string, logarithmic?: boolean,
 *   dots?: boolean}} Plot
 */

const MOST_POINTS = 1200;

/**
 * A long series keeps the least and greatest of each stretch.
 * @param {Series} series
 * @param {boolean} positive
 */
function pointsOf({ x, y }, positive) {
  const stretch = Math.ceil((2 * y.length) / MOST_POINTS);
  const kept = new Set([0]);
  for (let first = 0; first < y.length; first += stretch) {
    let [low, high] = [first, first];
    for (let k = first; k < Math.min(first + stretch, y.length); k++) {
      if (y[k] < y[low]) low = k;
      if (y[k] > y[high]) high = k;
    }
    kept.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...kept.add(y.length - 1)].filter((k) =>
    typeof y[k] === "number" && (!positive || y[k] > 0)
  ).map((k) => ({ x: x[k], y: y[k] }));
}

/** @param {string} text @param {boolean} logarithmic */
function axis(text, logarithmic, isLevel = false) {
  const color = themed("faint");
  const ticks = {
    color,
    maxTicksLimit: 9,
    includeBounds: false,
    maxRotation: 0,
    callback: (
      /** @type {number} */ value,
    ) => (logarithmic ? value.toExponential(0) : numeral(value, 7)),
  };
  const onlyDecades = (/** @type {any} */ scale) => {
    const decades = scale.ticks.filter((/** @type {any} */ tick) =>
      /^1e/.test(tick.value.toExponential(0))
    );
    if (logarithmic && decades.length > 1) scale.ticks = decades;
  };
  return {
    type: logarithmic ? "logarithmic" : "linear",
    bounds: isLevel ? "data" : "ticks",
    title: { display: true, text, color },
    grid: { color: themed("line") },
    ticks,
    afterBuildTicks: onlyDecades,
  };
}

/**
 * `plot` is asked at each drawing.
 * @param {string} id
 * @param {() => Plot} plot
 * @param {AbortSignal} signal
 */
export function lineChart(id, plot, signal) {
  const canvas = el("canvas", { id, role: "img" });
  const node = el("div", { class: "chart" }, canvas);
  const { Chart } = /** @type {any} */ (window);
  const chart = new Chart(canvas, {
    type: "line",
    options: { animation: false, maintainAspectRatio: false },
  });
  function draw() {
    if (signal.aborted) return;
    const { series, xTitle, yTitle, logarithmic = false, dots = false } = plot();
    chart.data.datasets = series.map((one, k) => {
      const colour = seriesColour(one.colour === undefined ? k : one.colour);
      return {
        label: one.label,
        data: pointsOf(one, logarithmic),
        borderColor: colour,
        backgroundColor: colour,
        borderWidth: 1.8,
        pointRadius: dots || one.y.length < 25 ? 3 : 0,
      };
    });
    chart.options = {
      animation: false,
      maintainAspectRatio: false,
      parsing: false,
      interaction: { mode: "nearest", intersect: false },
      scales: { x: axis(xTitle, false, !dots), y: axis(yTitle, logarithmic) },
      plugins: {
        legend: {
          display: series.length > 1 && series.length <= 12,
          labels: { color: themed("ink"), boxWidth: 18, boxHeight: 2 },
        },
        tooltip: {
          callbacks: {
            label: (/** @type {any} */ item) => `${item.dataset.label}: ${numeral(item.raw.y, 6)}`,
          },
        },
      },
    };
    canvas.setAttribute(
      "aria-label",
      `${yTitle} against ${xTitle}: ${
        series.map((one) => `${one.label}, ${one.y.length} points`).join("; ")
      }`,
    );
    chart.update();
  }
  onRestyle(draw, signal);
  signal.addEventListener("abort", () => chart.destroy());
  draw();
  return { node, draw };
}
