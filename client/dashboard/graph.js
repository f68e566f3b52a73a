/* A thermal network, with its nodes on an ellipse. */
import { el, svg } from "./dom.js";
import { listAt, stepsOf } from "./draft.js";
import { nodeNames } from "./form_network.js";
import { badge } from "./scene.js";

const MOST_NODES = 40;

/** @param {any} problem @param {import("./preview.js").Diagnostic[]} diagnostics */
export function graphOf(problem, diagnostics) {
  const [names, nodes] = [nodeNames(problem), listAt("/model/nodes", problem)];
  if (names.length > MOST_NODES) return el("p", { class: "faint" }, "It is too large to draw.");
  const places = names.map((_, k) => {
    const angle = Math.PI * (1 - (2 * k) / names.length);
    return [280 + 200 * Math.cos(angle), 160 - 120 * Math.sin(angle)];
  });
  const links = listAt("/model/links", problem).map((link) => ({
    ends: listAt("/between", link || {}).map((name) => places[names.indexOf(name)]).filter(Boolean),
    radiates: !link || link.conductance === undefined,
  }));
  const marks = diagnostics.map(({ pointer }, k) => {
    const [, list, index] = stepsOf(pointer);
    const link = list === "links" && links[Number(index)];
    const ends = link ? link.ends : list === "nodes" ? places.slice(Number(index)).slice(0, 1) : [];
    const mean = (/** @type {number} */ a) =>
      ends.reduce((sum, end) => sum + end[a], 0) / ends.length;
    return ends.length > 0 && badge(mean(0) + 14, mean(1) + 14, String(k + 1));
  });
  return svg(
    "svg",
    { class: "sketch", viewBox: "0 0 560 320", role: "img", "aria-label": "The network" },
    ...links.map(({ ends, radiates }) =>
      ends.length === 2 && svg("path", { class: radiates && "axis", d: `M${ends.join("L")}` })
    ),
    ...places.flatMap(([x, y], k) => [
      svg("circle", {
        cx: x,
        cy: y,
        r: 9,
        class: "temperature" in (nodes[k] || {}) ? "tube" : "layer",
      }),
      svg(
        "text",
        { x, y: y + (y > 161 ? 26 : -16), "text-anchor": "middle" },
        names[k].slice(0, 22),
      ),
    ]),
    ...marks,
  );
}
