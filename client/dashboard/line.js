/* The field along a straight line. */
import { ApiError, call } from "./api.js";
import { lineChart } from "./charts.js";
import { labelled } from "./controls.js";
import { card, debounced, el, onRestyle, show } from "./dom.js";
import { listOf, siOf, textOf } from "./quantities.js";
import { lengthUnit, shown, titled } from "./units.js";

/**
 * A tube's line runs along its fin. For any other body the server picks the first one.
 * @param {string} id @param {any} result @param {any} outline a first, tiny view
 * @param {import("./choice.js").Choice} choice @param {AbortSignal} signal
 */
export async function lineCard(id, result, outline, choice, signal) {
  const ask = (/** @type {Record<string, string>} */ ends) =>
    call(`v1/jobs/${id}/line?${new URLSearchParams({ ...choice.query(), ...ends })}`, { signal });
  const [bore, , tip] = outline.bounds;
  const coordinates = outline.slice ? 3 : 2;
  const state = {
    line: await ask(result.fin && !outline.slice ? { from: `${bore},0`, to: `${tip},0` } : {}),
    words: choice.words(),
    si: choice.si(),
    asked: 0,
  };
  const unit = lengthUnit(state.line.length);
  const ends = { from: state.line.from, to: state.line.to };
  const [fields, complaint] = [el("div", { class: "row ends" }), el("p", { class: "error" })];

  const chart = lineChart("line", () => {
    /** @type {{values: (number | null)[], length: number}} */
    const { values, length } = state.line;
    const x = values.map((_, k) => shown((length * k) / (values.length - 1), unit));
    const y = values.map((value) =>
      value === null ? NaN : shown(Number(value.toPrecision(9)), state.si) // or rounding would show
    );
    const [xTitle, yTitle] = [titled("Distance", unit), titled(state.words, state.si)];
    return { series: [{ label: state.words, x, y }], xTitle, yTitle };
  }, signal);

  const refresh = debounced(200, async () => {
    const [mine, words, si] = [++state.asked, choice.words(), choice.si()];
    const isWhole = [ends.from, ends.to].every((at) =>
      at.length === coordinates && at.every(isFinite)
    );
    const line = isWhole
      ? await ask({ from: ends.from.join(), to: ends.to.join() })
      : new ApiError({ detail: `Each end needs ${coordinates} lengths, parted by semicolons.` });
    if (mine !== state.asked) return;
    complaint.textContent = line instanceof ApiError ? line.message : "";
    if (isWhole) Object.assign(state, { line, words, si });
    chart.draw();
  });

  /** @param {"from" | "to"} end */
  function endField(end) {
    const value = ends[end].map((/** @type {number} */ at) => textOf(at, unit)).join("; ");
    const input = el("input", { id: `line-${end}`, value });
    input.addEventListener("input", () => {
      ends[end] = listOf(input.value, unit).map((at) => siOf(at, unit));
      refresh();
    });
    const axes = outline.axisymmetric ? "r; z" : [..."xyz".slice(0, coordinates)].join("; ");
    return labelled(titled(`${end === "from" ? "From" : "To"} ${axes}`, unit), input);
  }

  const drawFields = () => show(fields, endField("from"), endField("to"));
  drawFields();
  onRestyle(drawFields, signal);
  choice.listeners.push(refresh);
  return card("Along a line", [chart.savers], fields, complaint, chart.node);
}
