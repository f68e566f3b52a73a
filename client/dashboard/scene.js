/* A solid that can be turned, zoomed and cut, on three.js. */
import { bytesOf } from "./api.js";
import { button, el, show, svg } from "./dom.js";

/** @type {any} */
let three = null;
/** @type {Promise<unknown> | null} */
let loading = null;

/** The library is large, so only a page that shows a solid loads it. */
async function loadLibrary() {
  loading = loading || new Promise((resolve) => {
    document.head.append(
      el("script", { src: "dashboard/three.js", load: resolve, error: resolve }),
    );
  });
  await loading;
  three = /** @type {any} */ (window).THREE;
}

const VERTEX_SHADER = `
  attribute float value;
  uniform vec4 plane;
  varying float level, height;
  varying vec3 seen;
  void main() {
    level = value;
    height = dot(plane.xyz, position) - plane.w;
    seen = (modelViewMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * vec4(seen, 1.0);
  }`;

/* The palette is read for each pixel, so that the colours between two nodes are the right ones. */
const FRAGMENT_SHADER = `
  uniform sampler2D palette;
  uniform vec2 range;
  varying float level, height;
  varying vec3 seen;
  void main() {
    vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
    if (height > 0.0) discard;
    float share = clamp((level - range.x) / (range.y - range.x), 0.0, 1.0);
    vec3 colour = texture2D(palette, vec2((0.5 + 255.0 * share) / 256.0, 0.5)).rgb;
    gl_FragColor = vec4(colour * (0.7 + 0.3 * abs(dot(normal, vec3(-0.3, 0.6, 0.742)))), 1.0);
  }`;

/** @param {number[][]} palette 256 colours @param {boolean} isOnTop of a face in the same place */
function materialOf(palette, isOnTop) {
  const bytes = Uint8Array.from(palette.flatMap((rgb) => [...rgb, 255]));
  const texture = new three.DataTexture(bytes, 256, 1, three.RGBAFormat);
  return new three.ShaderMaterial({
    vertexShader: VERTEX_SHADER,
    fragmentShader: FRAGMENT_SHADER,
    uniforms: {
      palette: { value: texture },
      range: { value: [0, 255] },
      plane: { value: [0, 0, 0, 1] },
    },
    extensions: { derivatives: true },
    side: three.DoubleSide,
    polygonOffset: isOnTop,
    polygonOffsetFactor: -1,
    polygonOffsetUnits: -4,
  });
}

/** @param {string} base64 */
export const floatsOf = (base64) => new Float32Array(bytesOf(base64).buffer);

/**
 * Without values of its own, each triangle takes its tag's.
 * @param {any} drawn as the server sends it @param {number} size of the body
 */
function geometryOf(drawn, size) {
  const points = floatsOf(drawn.points).map((metres) => metres / size);
  const shared = new three.BufferGeometry();
  shared.setAttribute("position", new three.BufferAttribute(points, 3));
  shared.setIndex(new three.BufferAttribute(new Uint32Array(bytesOf(drawn.corners).buffer), 1));
  const geometry = drawn.values === undefined ? shared.toNonIndexed() : shared;
  const tags = new Uint16Array(bytesOf(drawn.tags).buffer);
  const values = drawn.values === undefined
    ? Float32Array.from({ length: 3 * tags.length }, (_, k) => tags[Math.floor(k / 3)] % 256)
    : floatsOf(drawn.values);
  return geometry.setAttribute("value", new three.BufferAttribute(values, 1));
}

const HOME = { yaw: -0.95, pitch: 0.5, zoom: 1, right: 0, up: 0 };

/**
 * Calls `move` with the changes of the view that the mouse, a finger or the keys ask for.
 * @param {HTMLElement} canvas @param {(by: Partial<typeof HOME>) => void} move
 */
function listen(canvas, move) {
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", ({ buttons, shiftKey, movementX: x, movementY: y }) => {
    if (buttons > 1 || (buttons && shiftKey)) move({ right: -x, up: y });
    else if (buttons) move({ yaw: -x / 120, pitch: y / 120 });
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  // The wheel scrolls the page until the picture has been clicked.
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    move({ zoom: event.deltaY < 0 ? 1.25 : 0.8 });
  });
  canvas.addEventListener("keydown", (event) => {
    const motion = {
      "+": { zoom: 1.5 },
      "=": { zoom: 1.5 },
      "-": { zoom: 1 / 1.5 },
      ArrowLeft: { yaw: 0.2 },
      ArrowRight: { yaw: -0.2 },
      ArrowUp: { pitch: -0.2 },
      ArrowDown: { pitch: 0.2 },
    }[event.key];
    if (!motion || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(motion);
  });
}

/** @param {number} x @param {number} y @param {string} words */
export const badge = (x, y, words) =>
  svg(
    "g",
    { class: "mark" },
    svg("circle", { cx: x, cy: y, r: 10 }),
    svg("text", { x, y: y + 4, "text-anchor": "middle" }, words),
  );

/**
 * Null in a browser that has no WebGL. Lengths inside are shares of the body's longest side.
 * @param {string} id @param {AbortSignal} signal
 */
export async function newScene(id, signal) {
  const label = "The solid. Drag or use the arrow keys to turn it, and plus and minus to zoom.";
  const canvas = el("canvas", { id, tabindex: 0, role: "img", "aria-label": label });
  const context = canvas.getContext("webgl", { antialias: true, preserveDrawingBuffer: true });
  if (context) await loadLibrary();
  if (!context || !three) return null;
  const renderer = new three.WebGLRenderer({ canvas, context, alpha: true });
  const [world, camera] = [new three.Scene(), new three.OrthographicCamera(-1, 1, 1, -1, 1, 7)];
  const overlay = svg("svg", { class: "overlay", "aria-hidden": "true" });
  const node = el("div", { class: "scene" }, canvas, overlay);
  const view = { ...HOME };
  const state = {
    box: [0, 0, 0, 1, 1, 1],
    size: 1,
    /** @type {number[] | null} its normal and its offset, in metres */
    plane: null,
    /** @type {{at: number[], words: string}[]} */
    marks: [],
    isDue: false,
  };
  /** @type {Map<string, any>} */
  const parts = new Map();
  const inside = (/** @type {number[]} */ at) =>
    new three.Vector3(...[0, 1, 2].map((a) => ((at[a] || 0) - state.box[a]) / state.size));
  const towardsEye = () => {
    const level = Math.cos(view.pitch);
    return new three.Vector3(
      level * Math.cos(view.yaw),
      level * Math.sin(view.yaw),
      Math.sin(view.pitch),
    );
  };
  const perPixel = () =>
    (1.02 * inside(state.box.slice(3)).length()) /
    (view.zoom * Math.min(node.clientWidth, node.clientHeight));

  function aim() {
    const [x, y] = [node.clientWidth, node.clientHeight].map((pixels) => (pixels * perPixel()) / 2);
    const centre = inside(state.box.slice(3)).multiplyScalar(0.5);
    Object.assign(camera, { left: view.right - x, right: view.right + x });
    Object.assign(camera, { top: view.up + y, bottom: view.up - y });
    camera.up.set(0, 0, 1);
    camera.position.copy(centre).addScaledVector(towardsEye(), 4);
    camera.lookAt(centre);
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
  }

  /** What is taken away is the part between the plane and the eye. */
  function clipping() {
    if (!state.plane) return [0, 0, 0, 1];
    const normal = new three.Vector3(...state.plane);
    const offset = (state.plane[3] - normal.dot(new three.Vector3(...state.box))) / state.size;
    const sign = normal.dot(towardsEye()) < 0 ? -1 : 1;
    return [...normal.toArray(), offset].map((part) => sign * part);
  }

  function drawOverlay() {
    const [width, height] = [node.clientWidth, node.clientHeight];
    const axes = [..."xyz"].flatMap((name, a) => {
      const { x, y } = new three.Vector3().setComponent(a, 1).transformDirection(
        camera.matrixWorldInverse,
      );
      return [
        svg("path", { d: `M40 ${height - 40}l${24 * x} ${-24 * y}` }),
        svg("text", { x: 36 + 33 * x, y: height - 36 - 33 * y }, name),
      ];
    });
    const marks = state.marks.map(({ at, words }) => {
      const { x, y } = inside(at).project(camera);
      return badge((width * (1 + x)) / 2, (height * (1 - y)) / 2, words);
    });
    show(overlay, ...axes, ...marks);
  }

  function draw() {
    if (state.isDue) return;
    state.isDue = true;
    requestAnimationFrame(() => {
      state.isDue = false;
      if (signal.aborted || !node.clientWidth) return;
      aim();
      parts.forEach((part, name) => {
        part.material.uniforms.plane.value = name === "cut" ? [0, 0, 0, 1] : clipping();
      });
      renderer.render(world, camera);
      drawOverlay();
      canvas.dataset.parts = [...parts.keys()].join();
    });
  }

  /** @param {Partial<typeof HOME>} by */
  function move({ yaw = 0, pitch = 0, zoom = 1, right = 0, up = 0 }) {
    view.yaw += yaw;
    view.pitch = Math.max(-1.57, Math.min(1.57, view.pitch + pitch));
    view.zoom = Math.max(0.5, Math.min(1e3, view.zoom * zoom));
    view.right += right * perPixel();
    view.up += up * perPixel();
    draw();
  }

  /**
   * Replaces a part, or with nothing drawn, takes it away.
   * @param {string} name @param {any} drawn @param {number[][]} palette
   */
  function put(name, drawn, palette = []) {
    const old = parts.get(name);
    if (old) {
      [old.geometry, old.material.uniforms.palette.value, old.material].forEach((o) => o.dispose());
    }
    world.remove(old);
    parts.delete(name);
    if (drawn && drawn.corners) {
      parts.set(
        name,
        new three.Mesh(geometryOf(drawn, state.size), materialOf(palette, name === "faces")),
      );
      world.add(parts.get(name));
    }
    draw();
  }

  /**
   * The place and the value under the pointer, or null.
   * @param {MouseEvent} event
   */
  function pick({ offsetX, offsetY }) {
    const ray = new three.Raycaster();
    const [a, b, c, offset] = clipping();
    ray.setFromCamera({
      x: (2 * offsetX) / node.clientWidth - 1,
      y: 1 - (2 * offsetY) / node.clientHeight,
    }, camera);
    const hit = ray.intersectObjects([...parts.values()]).find((
      /** @type {any} */ { point, object },
    ) => object === parts.get("cut") || a * point.x + b * point.y + c * point.z <= offset);
    if (!hit) return null;
    const { position, value } = hit.object.geometry.attributes;
    const corners = [hit.face.a, hit.face.b, hit.face.c];
    const triangle = new three.Triangle(
      ...corners.map((k) => new three.Vector3().fromBufferAttribute(position, k)),
    );
    const weights = triangle.getBarycoord(hit.point, new three.Vector3());
    return {
      at: [0, 1, 2].map((k) => state.box[k] + state.size * hit.point.getComponent(k)),
      value: Number(weights.dot(new three.Vector3(...corners.map((k) => value.getX(k))))),
    };
  }

  listen(canvas, move);
  const watcher = new ResizeObserver(() => {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(node.clientWidth, node.clientHeight, false);
    draw();
  });
  watcher.observe(node);
  signal.addEventListener("abort", () => {
    watcher.disconnect();
    renderer.dispose();
    renderer.forceContextLoss();
  });
  return {
    node,
    canvas,
    put,
    pick,
    controls: el(
      "span",
      { class: "row" },
      button("+", () => move({ zoom: 1.5 }), { "aria-label": "Zoom in" }),
      button("−", () => move({ zoom: 1 / 1.5 }), { "aria-label": "Zoom out" }),
      button("Fit", () => Object.assign(view, HOME) && draw()),
    ),
    /** @returns {number[]} */
    towardsEye: () => towardsEye().toArray(),
    /** @param {Partial<typeof state>} changes of the box, the plane or the marks */
    set(changes) {
      Object.assign(state, changes);
      state.size = Math.max(...[0, 1, 2].map((a) => state.box[a + 3] - state.box[a]));
      draw();
    },
    /** @param {number[]} range of the values that the palette spans @param {string} values */
    colour(range, values = "") {
      const surface = parts.get("surface");
      if (values) surface.geometry.attributes.value.copyArray(floatsOf(values)).needsUpdate = true;
      parts.forEach((part) => (part.material.uniforms.range.value = range));
      draw();
    },
  };
}

/** @typedef {NonNullable<Awaited<ReturnType<typeof newScene>>>} Scene */
