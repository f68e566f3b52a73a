/* Blocks, drawn and dragged. A solid is edited in one of its three projections. */
import { materialColour } from "./colours.js";
import { el, menu, show, svg } from "./dom.js";
import { change, listAt, parsed } from "./draft.js";
import { axesOf, extentOf, lengthsIn, materialsOf, spanOf } from "./form_blocks.js";
import { blocksOf, specAt } from "./schema.js";
import { numeral, roundStep, titled, unitOf } from "./units.js";

const [WIDTH, HEIGHT, LEFT, BELOW] = [560, 330, 44, 34];

/**
 * Leaves room to draw round the body. `step` is what a drag snaps to.
 * @param {any} problem @param {string} plane
 */
function frameOf(problem, plane) {
  const spans = [...plane].map((axis) => spanOf(problem, axis));
  const room = [WIDTH - LEFT, HEIGHT - BELOW];
  const scale = Math.min(...spans.map(([low, high], a) => room[a] / (1.3 * (high - low) || 0.01)));
  const low = spans.map(([from, to], a) => (from + to - room[a] / scale) / 2);
  const unit = specAt(problem, "/model/blocks/0/x/0").unit;
  const roundLength = (/** @type {number} */ pixels) =>
    unitOf(unit).scale * roundStep(pixels / scale / unitOf(unit).scale);
  return {
    unit,
    step: roundLength(5),
    tick: roundLength(44),
    x: (/** @type {number} */ at) => LEFT + (at - low[0]) * scale,
    y: (/** @type {number} */ at) => room[1] - (at - low[1]) * scale,
    at: (
      /** @type {DOMPoint} */ p,
    ) => [low[0] + (p.x - LEFT) / scale, low[1] + (room[1] - p.y) / scale],
    spans: low.map((from, a) => [from, from + room[a] / scale]),
  };
}

/** @typedef {ReturnType<typeof frameOf>} Frame */

/** @param {Frame} frame @param {string} plane */
function rulers({ spans, tick, unit, x, y }, plane) {
  const [across, up] = spans.map(([from, to]) => {
    const first = Math.ceil(from / tick);
    return Array.from({ length: Math.floor(to / tick) - first + 1 }, (_, k) => (first + k) * tick);
  });
  const words = (/** @type {number} */ at) => numeral(at / unitOf(unit).scale);
  return [
    ...across.flatMap((at) => [
      svg("path", { class: "grid", d: `M${x(at)} 0V${HEIGHT - BELOW}` }),
      svg("text", { x: x(at), y: HEIGHT - BELOW + 14, "text-anchor": "middle" }, words(at)),
    ]),
    ...up.flatMap((at) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(at)}H${WIDTH}` }),
      svg("text", { x: LEFT - 5, y: y(at) + 4, "text-anchor": "end" }, words(at)),
    ]),
    svg(
      "text",
      { x: WIDTH / 2, y: HEIGHT - 3, "text-anchor": "middle" },
      titled(`${plane[0]} across, ${plane[1]} up`, unit),
    ),
  ];
}

/** @param {Frame} frame @param {number[][]} extents @param {import("./dom.js").Attributes} more */
const rectangle = ({ x, y }, [[x0, x1], [y0, y1]], more) =>
  svg("rect", {
    x: Math.min(x(x0), x(x1)),
    y: Math.min(y(y0), y(y1)),
    width: Math.abs(x(x1) - x(x0)),
    height: Math.abs(y(y1) - y(y0)),
    ...more,
  });

/** @param {() => void} rebuilt */
export function blockDrawing(rebuilt) {
  const sheet = /** @type {SVGSVGElement} */ (svg("svg", {
    id: "drawing",
    class: "sketch drawing",
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    role: "img",
    "aria-label": "The blocks. The table in the form edits the same.",
  }));
  const planes = menu(
    [["xz", "From the front"], ["yz", "From the side"], ["xy", "From above"]],
    () => draw(),
    { "aria-label": "Projection" },
  );
  const planeOf = (
    /** @type {any} */ problem,
  ) => (axesOf(problem).length > 2 ? planes.value : "xy");
  const chosen = { index: -1 };

  function draw() {
    const problem = parsed();
    const [plane, materials] = [planeOf(problem), materialsOf(problem)];
    const frame = frameOf(problem, plane);
    const shapes = blocksOf(problem.model).slice(0, 2000).map((block, index) => ({
      index,
      fill: materialColour(materials.indexOf(block.material)),
      extents: [...plane].map((axis) => extentOf(block, axis)),
    })).filter(({ extents }) => extents.flat().every(isFinite));
    const handles = shapes.filter(({ index }) => index === chosen.index).flatMap(({ extents }) =>
      ["00", "01", "10", "11"].map((corner) =>
        svg("circle", {
          cx: frame.x(extents[0][Number(corner[0])]),
          cy: frame.y(extents[1][Number(corner[1])]),
          r: 5,
          "data-block": chosen.index,
          "data-corner": corner,
        })
      )
    );
    planes.hidden = axesOf(problem).length < 3;
    show(
      sheet,
      ...rulers(frame, plane),
      ...shapes.map(({ extents, fill, index }) =>
        rectangle(frame, extents, { fill, "data-block": index })
      ),
      ...handles,
    );
  }

  /**
   * A new block of a solid is as deep as the body.
   * @param {number} index @param {number[][]} extents
   */
  function commit(index, extents) {
    const [problem, blocks] = [parsed(), listAt("/model/blocks")];
    const depth = axesOf(problem).map((axis) => [axis, lengthsIn(problem, spanOf(problem, axis))]);
    const block = blocks[index] ||
      { material: materialsOf(problem).pop(), ...Object.fromEntries(depth) };
    [...planeOf(problem)].forEach((axis, a) => {
      block[axis] = lengthsIn(problem, extents[a].sort((p, q) => p - q));
    });
    chosen.index = index < 0 ? blocks.length : index;
    blocks[chosen.index] = block;
    change("/model/blocks", blocks);
    rebuilt();
  }

  /** A drag moves a block or its corner, or in empty space draws one. */
  sheet.addEventListener("pointerdown", (down) => {
    const problem = parsed();
    const [plane, blocks] = [planeOf(problem), blocksOf(problem.model)];
    const frame = frameOf(problem, plane);
    const { block = "-1", corner } = /** @type {SVGElement} */ (down.target).dataset;
    const index = down.shiftKey ? -1 : Number(block);
    const place = (/** @type {PointerEvent} */ event) => {
      const toSheet = /** @type {DOMMatrix} */ (sheet.getScreenCTM()).inverse();
      return frame.at(new DOMPoint(event.clientX, event.clientY).matrixTransform(toSheet));
    };
    const rounded = (/** @type {number} */ at) => frame.step * Math.round(at / frame.step);
    const snapped = (/** @type {number} */ at, /** @type {number} */ a) =>
      [...blocks.flatMap((one) => extentOf(one, plane[a])), rounded(at)]
        .filter((edge) => Math.abs(edge - at) <= 0.6 * frame.step)[0];
    const start = place(down);
    const dragged = (/** @type {PointerEvent} */ event) =>
      place(event).map((at, a) => {
        if (index < 0) return [snapped(start[a], a), snapped(at, a)];
        const extent = extentOf(blocks[index], plane[a]);
        if (corner) return [extent[1 - Number(corner[a])], snapped(at, a)];
        return extent.map((end) => end + rounded(at - start[a]));
      });
    const ghost = sheet.appendChild(svg("g", {}));
    const drag = new AbortController();
    const { signal } = drag;
    sheet.setPointerCapture(down.pointerId);
    sheet.addEventListener("pointermove", (event) => {
      show(ghost, rectangle(frame, dragged(event), { class: "ghost" }));
    }, { signal });
    sheet.addEventListener("lostpointercapture", () => drag.abort(), { signal });
    sheet.addEventListener("pointerup", (event) => {
      const extents = dragged(event);
      const hasMoved = Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > 3;
      chosen.index = index;
      if (hasMoved && extents.every(([from, to]) => from !== to)) commit(index, extents);
      else draw();
    }, { signal });
  });

  const words =
    "Drag in empty space, or with Shift, to draw a block. Drag a block to move it, or click it and drag a corner.";
  const node = el(
    "div",
    { class: "stack" },
    sheet,
    el("div", { class: "row" }, planes, el("span", { class: "faint grow" }, words)),
  );
  return { node, draw };
}
