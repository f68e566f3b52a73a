/* A solid's field. The server sends only its surface, and the cut that is asked for. */
import { call } from "./api.js";
import { colourBar, slider } from "./choice.js";
import { HEAT } from "./colours.js";
import { card, debounced, el, menu, onRestyle } from "./dom.js";
import { figureOf, length } from "./units.js";

const CUT_STEPS = 200;

/**
 * The offset of a plane that lies a share of the way through a box.
 * @param {number[]} box @param {number[]} normal @param {number} share
 */
function offsetOf(box, normal, share) {
  const [low, high] = [Math.min, Math.max].map((extreme) =>
    normal.reduce((sum, part, a) => sum + extreme(part * box[a], part * box[a + 3]), 0)
  );
  return low + (high - low) * Math.min(1 - 1e-6, Math.max(1e-6, share));
}

/**
 * @param {string} id @param {import("./scene.js").Scene} scene
 * @param {import("./choice.js").Choice} choice @param {AbortSignal} signal
 */
export async function solidCard(id, scene, choice, signal) {
  const ask = (/** @type {string} */ part, /** @type {Record<string, string>} */ more = {}) =>
    call(`v1/jobs/${id}/${part}?${new URLSearchParams({ ...choice.query(), ...more })}`, {
      signal,
    });
  const surface = await ask("surface");
  const { box } = surface;
  const size = Math.max(...[0, 1, 2].map((a) => box[a + 3] - box[a]));
  const [bar, reading] = [colourBar(), el("span", { id: "reading" }, "\u00a0")];
  const state = {
    answer: surface,
    si: choice.si(),
    shows: JSON.stringify(choice.query()),
    /** @type {number[] | null} */
    normal: null,
    asked: 0,
  };

  /** The server's values count from the least of all. */
  function recolour(values = "") {
    const range = choice.range(state.answer);
    const [low, span] = [range.min - state.answer.min, range.max - range.min];
    scene.colour([low, low + (span > 1e-9 * range.max ? span : 1)], values);
    bar.draw(range, state.si);
  }

  const planeOf = () =>
    state.normal &&
    [...state.normal, offsetOf(box, state.normal, Number(depth.input.value) / CUT_STEPS)];

  const refresh = debounced(80, async () => {
    const [mine, si, shows, plane] = [
      ++state.asked,
      choice.si(),
      JSON.stringify(choice.query()),
      planeOf(),
    ];
    const [outside, cut] = await Promise.all([
      shows !== state.shows && ask("surface", { only: "values" }),
      plane && ask("cut", { plane: plane.join() }),
    ]);
    if (mine !== state.asked) return;
    Object.assign(state, { si, shows, answer: outside || state.answer });
    scene.put("cut", cut, HEAT);
    recolour(outside ? outside.values : "");
  });

  /** The surface is clipped at once, and its cut follows from the server. */
  function moveCut() {
    const plane = planeOf();
    depth.node.hidden = !plane;
    depth.output.textContent = plane && "xyz".includes(across.value)
      ? `${across.value} = ${length(plane[3], size)}`
      : "";
    scene.set({ plane });
    scene.put("cut", null);
    state.asked++;
    refresh();
  }

  const depth = slider("Depth", CUT_STEPS, CUT_STEPS / 2, moveCut);
  const cuts = [["none", "No cut"], ...[..."xyz"].map((axis) => [axis, `Cut across ${axis}`]), [
    "view",
    "Cut facing me",
  ]];
  const across = menu(cuts, (picked) => {
    const alongAxis = [..."xyz"].map((axis) => Number(axis === picked));
    state.normal = picked === "none" ? null : picked === "view" ? scene.towardsEye() : alongAxis;
    moveCut();
  }, { id: "cut", "aria-label": "Cut" });

  const pointer = { event: /** @type {PointerEvent | null} */ (null) };
  const read = debounced(20, () => {
    const hit = pointer.event && scene.pick(pointer.event);
    const where = hit &&
      hit.at.map((at, a) => `${"xyz"[a]} = ${length(Math.abs(at) < 1e-6 * size ? 0 : at, size)}`);
    reading.textContent = hit && where
      ? `${figureOf(state.answer.min + hit.value, state.si)} at ${where.join(", ")}`
      : "\u00a0";
  });
  for (const kind of /** @type {const} */ (["pointermove", "pointerup"])) {
    scene.canvas.addEventListener(kind, (event) => {
      pointer.event = event;
      if (!event.buttons) read();
    });
  }

  depth.node.hidden = true;
  scene.set({ box });
  scene.put("surface", surface, HEAT);
  choice.listeners.push(refresh);
  onRestyle(() => recolour(), signal);
  requestAnimationFrame(() => recolour());
  const controls = [...choice.controls, across, scene.controls];
  return card("Field", controls, scene.node, bar.node, choice.time, depth.node, reading);
}
