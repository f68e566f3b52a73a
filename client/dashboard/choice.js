/* What the pictures of a field show: which quantity, at which time, and in which colours. */
import { HEAT } from "./colours.js";
import { el, menu, show } from "./dom.js";
import { ticksOf } from "./picture.js";
import { numeral, unitOf } from "./units.js";

/** @param {string} label @param {number} last @param {number} value @param {() => void} moved */
export function slider(label, last, value, moved) {
  const id = label.toLowerCase();
  const input = el("input", { type: "range", min: 0, max: last, value, id, input: moved });
  const output = el("output");
  const node = el("label", { class: "inline", hidden: last === 0 }, label, input, output);
  return { input, output, node };
}

/**
 * A transient opens near its peak. Its first snapshot shows only the initial temperature.
 * @param {any} result
 */
function firstFrame({ history, peak }) {
  /** @type {number[]} */
  const misses = history && peak
    ? history.snapshots.map((/** @type {number} */ time) => Math.abs(time - peak.time))
    : [];
  return misses.length > 1 ? misses.indexOf(Math.min(...misses.slice(1)), 1) : 0;
}

/** @param {any} result */
export function newChoice(result) {
  /** @type {number[]} */
  const times = result.history ? result.history.snapshots : [0];
  /** @type {(() => unknown)[]} */
  const listeners = [];
  const changed = () => {
    time.output.textContent = `${numeral(times[Number(time.input.value)])} s`;
    listeners.forEach((listener) => listener());
  };
  const time = slider("Time", times.length - 1, firstFrame(result), changed);
  const quantity = menu([["temperature", "Temperature"], ["heat_flux", "Heat flux"]], changed, {
    id: "quantity",
    "aria-label": "Quantity",
    hidden: !result.regions,
  });
  const ownRange = el("input", { type: "checkbox", checked: true, change: changed });
  const isFlux = () => quantity.value === "heat_flux";
  changed();
  return {
    listeners,
    time: time.node,
    controls: [
      quantity,
      times.length > 1 && el("label", { class: "inline" }, ownRange, "Colours for this time"),
    ],
    query: () => ({ frame: time.input.value, quantity: quantity.value }),
    words: () => (isFlux() ? "Heat flux" : "Temperature"),
    si: () => (isFlux() ? "W/m2" : "K"),
    /** @param {any} answer of the server's @returns {{min: number, max: number}} */
    range: (answer) => (ownRange.checked ? answer.frame : answer),
  };
}

/** @typedef {ReturnType<typeof newChoice>} Choice */

export function colourBar() {
  const bar = el("canvas", { class: "colour-bar", width: 256, height: 1, "aria-hidden": "true" });
  const ticks = el("div", { class: "ticks faint" });
  const colours = new ImageData(Uint8ClampedArray.from(HEAT.flatMap((rgb) => [...rgb, 255])), 256);
  /** @type {CanvasRenderingContext2D} */ (bar.getContext("2d")).putImageData(colours, 0, 0);

  /** @param {{min: number, max: number}} range @param {string} si */
  function draw(range, si) {
    const all = ticksOf(range, si, ticks.clientWidth < 500 ? 3 : 5).map(({ value, share }) => {
      const tick = el("span", {}, `${numeral(value, 5)} ${share === 1 ? unitOf(si).name : ""}`);
      tick.style.left = `${100 * share}%`;
      return tick;
    });
    show(ticks, ...all);
  }
  return { node: el("div", {}, bar, ticks), draw };
}
