/* Line charts, on Chart.js. */
import { save } from "./api.js";
import { seriesColour } from "./colours.js";
import { button, el, onRestyle, svg, themed } from "./dom.js";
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
    typeof y[k] === "number" && (!positive || y[k] > 0) // NaN leaves a gap
  ).map((k) => ({ x: x[k], y: y[k] }));
}

/** @param {string} text @param {boolean} logarithmic */
function axis(text, logarithmic, counts = false) {
  const color = themed("faint");
  const ticks = {
    color,
    maxTicksLimit: 9,
    precision: counts ? 0 : undefined,
    maxRotation: 0,
    autoSkipPadding: 18,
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
    title: { display: true, text, color },
    grid: { color: themed("line") },
    ticks,
    afterBuildTicks: onlyDecades,
  };
}

/**
 * A chart as it is laid out on the screen, redrawn as lines and text.
 * @param {any} chart
 */
function svgOf({ width, height, chartArea: area, scales: { x, y }, data }) {
  const [grid, ink] = [themed("line"), themed("faint")];
  const words = (/** @type {string} */ text, /** @type {import("./dom.js").Attributes} */ at) =>
    svg("text", { fill: ink, "text-anchor": "middle", ...at }, text);
  const across = x.ticks.flatMap((/** @type {any} */ { value, label }) => [
    svg("path", { stroke: grid, d: `M${x.getPixelForValue(value)} ${area.top}V${area.bottom}` }),
    words(label, { x: x.getPixelForValue(value), y: area.bottom + 18 }),
  ]);
  const up = y.ticks.flatMap((/** @type {any} */ { value, label }) => [
    svg("path", { stroke: grid, d: `M${area.left} ${y.getPixelForValue(value)}H${area.right}` }),
    words(label, { x: area.left - 6, y: y.getPixelForValue(value) + 4, "text-anchor": "end" }),
  ]);
  /** @type {any[]} */
  const sets = data.datasets;
  const lines = sets.flatMap(({ data: points, borderColor: colour, label }, k) => {
    const steps = points.map((/** @type {any} */ p, /** @type {number} */ i) =>
      isNaN(p.y)
        ? ""
        : `${i && !isNaN(points[i - 1].y) ? "L" : "M"}${x.getPixelForValue(p.x)} ${
          y.getPixelForValue(p.y)
        }`
    );
    return [
      svg("path", { fill: "none", stroke: colour, "stroke-width": 1.8, d: steps.join("") }),
      sets.length > 1 &&
      words(label, { x: ((k + 0.5) * width) / sets.length, y: 16, fill: colour }),
    ];
  });
  const picture = svg(
    "svg",
    { width, height, "font-family": "sans-serif", "font-size": 12 },
    svg("rect", { width, height, fill: themed("card") }),
    ...across,
    ...up,
    ...lines,
    words(x.options.title.text, { x: (area.left + area.right) / 2, y: height - 6 }),
    words(y.options.title.text, {
      transform: `translate(14 ${(area.top + area.bottom) / 2}) rotate(-90)`,
    }),
  );
  return new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
}

/** @param {HTMLCanvasElement} canvas @returns {Promise<Blob>} */
function pngOf(canvas) {
  const copy = el("canvas", { width: canvas.width, height: canvas.height });
  const pen = /** @type {CanvasRenderingContext2D} */ (copy.getContext("2d"));
  pen.fillStyle = themed("card");
  pen.fillRect(0, 0, copy.width, copy.height);
  pen.drawImage(canvas, 0, 0);
  return new Promise((resolve) => copy.toBlob((file) => resolve(/** @type {Blob} */ (file))));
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
      scales: {
        x: axis(xTitle, false, series.every(({ x }) => x.slice(0, 9).every(Number.isInteger))),
        y: axis(yTitle, logarithmic),
      },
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
  const savers = el(
    "span",
    { class: "row" },
    button("PNG", async () => save(await pngOf(canvas), `${id}.png`), { title: "Save as PNG" }),
    button("SVG", () => save(svgOf(chart), `${id}.svg`), { title: "Save as SVG" }),
  );
  return { node, draw, savers };
}
