/* A plane field or a solid's slice, to scale. The server samples only what is on the screen. */
import { call } from "./api.js";
import { colourBar, slider } from "./choice.js";
import { button, card, debounced, el, onRestyle, themed } from "./dom.js";
import { contourStep, imageOf, samplerOf } from "./picture.js";
import { figureOf, length, lengthUnit, numeral, roundStep, unitOf } from "./units.js";

const FINS_SHOWN = 3;
const MOST_PIXELS = 2048;

/**
 * How the body is laid out on the screen. A tube's half pitch is mirrored about its axis and its
 * planes of symmetry.
 * @param {number[]} bounds @param {boolean} isTube
 */
function layoutOf(bounds, isTube) {
  const [, , tip, half] = bounds;
  const reach = FINS_SHOWN * half;
  const folded = (/** @type {number} */ z) => Math.abs(z - 2 * half * Math.round(z / (2 * half)));
  /** @type {(x: number, y: number) => number[]} */
  const toBody = isTube
    ? (x, y) => (Math.abs(y) > reach ? [NaN, NaN] : [Math.abs(x), folded(y)])
    : (x, y) => [x, y];
  return { whole: isTube ? [-tip, -reach, tip, reach] : bounds, toBody };
}

/**
 * @param {string} id
 * @param {any} result
 * @param {any} outline a first, tiny view
 * @param {import("./choice.js").Choice} choice
 * @param {AbortSignal} signal
 */
export function fieldCard(id, result, outline, choice, signal) {
  const { whole, toBody } = layoutOf(outline.bounds, Boolean(result.fin) && !outline.slice);
  const size = Math.max(whole[2] - whole[0], whole[3] - whole[1]);
  const canvas = el("canvas", {
    id: "field",
    class: "picture field",
    tabindex: 0,
    role: "img",
    "aria-label": "The field. Plus and minus zoom, and the arrow keys move.",
  });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [reading, bar, caption] = [
    el("span", { id: "reading", class: "grow" }),
    colourBar(),
    el("span", { class: "faint" }),
  ];
  const contours = el("input", { type: "checkbox", checked: !outline.slice, change: draw });
  const camera = { x: 0, y: 0, zoom: 1 };
  const state = { sample: samplerOf(outline), asked: 0, view: outline, si: "K" };
  const perPixel = () =>
    Math.max(
      (whole[2] - whole[0]) / canvas.width,
      (whole[3] - whole[1]) / (canvas.height - 30 * devicePixelRatio),
    ) / camera.zoom;
  const xAt = (/** @type {number} */ i) => camera.x + (i - canvas.width / 2) * perPixel();
  const yAt = (/** @type {number} */ j) =>
    camera.y - (j - canvas.height / 2 + 14 * devicePixelRatio) * perPixel();
  const columns = () => Array.from({ length: canvas.width }, (_, i) => toBody(xAt(i + 0.5), 0)[0]);
  const rows = () => Array.from({ length: canvas.height }, (_, j) => toBody(0, yAt(j + 0.5))[1]);

  function drawRule() {
    const [ratio, { scale }] = [devicePixelRatio, unitOf(lengthUnit(size))];
    const metres = scale * roundStep((canvas.width * perPixel()) / scale / 12);
    pen.fillStyle = themed("card");
    pen.fillRect(0, canvas.height - 22 * ratio, metres / perPixel() + 90 * ratio, 22 * ratio);
    pen.fillStyle = themed("ink");
    pen.font = `${12 * ratio}px system-ui, sans-serif`;
    pen.fillRect(0, canvas.height - 11 * ratio, metres / perPixel(), 2 * ratio);
    pen.fillText(length(metres, size), metres / perPixel() + 6 * ratio, canvas.height - 6 * ratio);
  }

  function draw() {
    const [xs, ys, { width, height }] = [columns(), rows(), canvas];
    const values = new Float64Array(width * height);
    const range = choice.range(state.view);
    ys.forEach((y, j) => xs.forEach((x, i) => (values[j * width + i] = state.sample(x, y))));
    pen.putImageData(imageOf({ width, height, values }, range, state.si, contours.checked), 0, 0);
    drawRule();
    bar.draw(range, state.si);
    const step = contourStep(range, state.si);
    caption.textContent = contours.checked && isFinite(step)
      ? `Contours every ${numeral(step)} ${unitOf(state.si === "K" ? "dK" : state.si).name}`
      : "";
  }

  const refresh = debounced(60, async () => {
    const span = (
      /** @type {number[]} */ list,
      /** @type {number} */ low,
      /** @type {number} */ high,
    ) => {
      const known = list.filter((at) => !isNaN(at));
      return [
        Math.max(low, Math.min(...known) - perPixel() / 2),
        Math.min(high, Math.max(...known) + perPixel() / 2),
      ];
    };
    const [[x0, x1], [y0, y1]] = [
      span(columns(), outline.bounds[0], outline.bounds[2]),
      span(rows(), outline.bounds[1], outline.bounds[3]),
    ];
    if (!(x1 > x0 && y1 > y0)) return;
    const count = (/** @type {number} */ extent) =>
      String(Math.min(MOST_PIXELS, Math.ceil(extent / perPixel())));
    const query = new URLSearchParams({
      window: [x0, y0, x1, y1].join(),
      width: count(x1 - x0),
      height: count(y1 - y0),
      ...choice.query(),
      slice: slice.input.value,
    });
    const [mine, si] = [++state.asked, choice.si()];
    const view = await call(`v1/jobs/${id}/view?${query}`, { signal });
    if (mine !== state.asked) return;
    Object.assign(state, { sample: samplerOf(view), view, si });
    slice.output.textContent = view.slice ? `z = ${length(view.slice.z, size)}` : "";
    canvas.dataset.window = String(view.window);
    draw();
  });
  choice.listeners.push(refresh);
  const slice = outline.slice
    ? slider("Slice", outline.slice.count - 1, outline.slice.index, refresh)
    : slider("Slice", 0, 0, refresh);

  /** Zooms by a factor about a pixel, and moves by so many pixels. */
  function move({ factor = 1, about = [canvas.width / 2, canvas.height / 2], by = [0, 0] }) {
    const [x, y] = [xAt(about[0]), yAt(about[1])];
    camera.zoom = Math.min(1e5, Math.max(1, camera.zoom * factor));
    camera.x = Math.min(whole[2], Math.max(whole[0], camera.x + x - xAt(about[0] + by[0])));
    camera.y = Math.min(whole[3], Math.max(whole[1], camera.y + y - yAt(about[1] + by[1])));
    if (camera.zoom === 1) {
      Object.assign(camera, { x: (whole[0] + whole[2]) / 2, y: (whole[1] + whole[3]) / 2 });
    }
    draw();
    refresh();
  }

  /** @param {number[]} pixel */
  function read([i, j]) {
    const [x, y] = toBody(xAt(i), yAt(j));
    const [across, up] = outline.axisymmetric ? "rz" : "xy";
    const value = state.sample(x, y);
    reading.textContent = isNaN(value)
      ? "\u00a0"
      : `${figureOf(value, state.si)} at ${across} = ${length(x, size)}, ${up} = ${
        length(y, size)
      }`;
  }

  const pixelOf = (
    /** @type {MouseEvent} */ event,
  ) => [event.offsetX * devicePixelRatio, event.offsetY * devicePixelRatio];
  canvas.addEventListener("pointerdown", (event) => read(pixelOf(event)));
  canvas.addEventListener(
    "pointermove",
    (
      event,
    ) => (event.buttons && camera.zoom > 1
      ? move({ by: [event.movementX * devicePixelRatio, event.movementY * devicePixelRatio] })
      : read(pixelOf(event))),
  );
  canvas.addEventListener("dblclick", (event) => move({ factor: 2, about: pixelOf(event) }));
  // The wheel scrolls the page until the picture has been clicked.
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    move({ factor: event.deltaY < 0 ? 1.25 : 0.8, about: pixelOf(event) });
  });
  canvas.addEventListener("keydown", (event) => {
    const stride = canvas.width / 12;
    const motion = {
      "+": { factor: 2 },
      "=": { factor: 2 },
      "-": { factor: 0.5 },
      ArrowLeft: { by: [stride, 0] },
      ArrowRight: { by: [-stride, 0] },
      ArrowUp: { by: [0, stride] },
      ArrowDown: { by: [0, -stride] },
    }[event.key];
    if (!motion || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(motion);
    read([canvas.width / 2, canvas.height / 2]);
  });
  const watcher = new ResizeObserver(debounced(0, () => {
    const width = Math.round(canvas.clientWidth * devicePixelRatio);
    if (!width || (width === canvas.width && state.asked)) return;
    canvas.width = width;
    canvas.height = Math.round(
      Math.min(
        430 * devicePixelRatio,
        Math.max(0.2, (whole[3] - whole[1]) / (whole[2] - whole[0])) * width +
          30 * devicePixelRatio,
      ),
    );
    move({});
  }));
  watcher.observe(canvas);
  signal.addEventListener("abort", () => watcher.disconnect());
  onRestyle(draw, signal);

  reading.textContent = "\u00a0";
  const controls = [
    ...choice.controls,
    el("label", { class: "inline" }, contours, "Contours"),
    el(
      "span",
      { class: "row" },
      button("+", () => move({ factor: 2 }), { "aria-label": "Zoom in" }),
      button("−", () => move({ factor: 0.5 }), { "aria-label": "Zoom out" }),
      button("Fit", () => move({ factor: 0 })),
    ),
  ];
  return card(
    "Field",
    controls,
    canvas,
    bar.node,
    choice.time,
    slice.node,
    el("div", { class: "row" }, reading, caption),
  );
}
