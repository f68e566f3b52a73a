/* What each kind of new problem starts from. All but those that need a file can be solved. */
import { AIR } from "./form_physics.js";
import { COIL, FLOWS } from "./form_tube.js";

/** @param {number[]} values */
const mm = (...values) => values.map((value) => `${value} mm`);

const TUBE = {
  type: "finned_tube",
  geometry: {
    inner_radius: "10.5 mm",
    outer_radius: "12.7 mm",
    fin_radius: "28 mm",
    fin_thickness: "0.4 mm",
    fin_pitch: "2.5 mm",
  },
  bank: { layout: "staggered", transverse_pitch: "60 mm", longitudinal_pitch: "52 mm", rows: 4 },
  materials: { tube: { library: "carbon_steel" }, fin: { library: "aluminium" } },
  inside: { flow: FLOWS.inside },
  outside: { flow: FLOWS.outside },
};

/** @param {object} extents @param {number | string} power */
const block = (extents, power) => ({
  model: {
    type: "blocks",
    materials: { metal: { library: "aluminium", power } },
    blocks: [{ material: "metal", ...extents }],
    boundaries: [{ name: "air", convection: AIR }],
  },
});

/** @type {Record<string, [string, object]>} */
export const STARTERS = {
  tube: ["A finned tube, from its flows", { model: TUBE }],
  coil: ["A coil of finned tubes", { model: TUBE, study: { type: "rating", ...COIL } }],
  plane: ["Blocks in 2-D", block({ x: mm(0, 50), y: mm(0, 5) }, 10)],
  solid: ["Blocks in 3-D", block({ x: mm(0, 50), y: mm(0, 50), z: mm(0, 5) }, "1 W")],
  mesh: ["A part from a mesh file", { model: { type: "mesh" }, report: { error: true } }],
  network: ["A thermal network", {
    model: {
      type: "network",
      nodes: [{ name: "part", heat: "10 W" }, { name: "room", temperature: "20 °C" }],
      links: [{ between: ["part", "room"], conductance: 0.5 }],
    },
  }],
  peridynamic: ["A plate with holes or cracks", {
    model: {
      type: "peridynamic",
      conductivity: 50,
      spacing: "2.5 mm",
      boxes: [{ min: mm(0, 0, 0), max: mm(100, 50, 10) }],
      cracks: [{ from: mm(50, 15), to: mm(50, 35) }],
      boundaries: [
        { name: "hot", min: mm(0, 0, 0), max: mm(10, 50, 10), temperature: "100 °C" },
        { name: "cold", min: mm(90, 0, 0), max: mm(100, 50, 10), temperature: "20 °C" },
      ],
    },
  }],
  matrix: ["A matrix from files", { model: { type: "matrix" } }],
};
