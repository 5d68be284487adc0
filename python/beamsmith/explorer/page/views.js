// The pictures other than the cut. Each turns the server's numbers into Plotly's traces and layout.

import { MARGIN, SERIES, angleAxis, axis, colour, plain } from "./plots.js";

const PHASE_COLOURS = ["#E2D9E2", "#6A8BBF", "#3B1F5C", "#B25652", "#E2D9E2"].map((each, k) => [k / 4, each]);
const WITH_BAR = { ...MARGIN, r: 74 };
const bar = (text, more) => ({ title: { text, side: "right" }, thickness: 12, outlinewidth: 0, xpad: 6, ...more });
const spread = (values) => values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

function scene(unit, more = {}) {
  const side = (name) => ({ ...axis(`${name}${unit}`), showbackground: false, showspikes: false, nticks: 5, ...more });
  const far = innerWidth < 600 ? 1.35 : 1; // or the sides would be cut off
  const camera = { eye: { x: 1.5 * far, y: -1.7 * far, z: 0.95 * far } };
  const sides = { xaxis: side("x"), yaxis: side("y"), zaxis: side("z") };
  return { scene: { ...sides, aspectmode: "cube", camera }, uirevision: "kept", margin: { l: 0, r: 74, t: 0, b: 0, autoexpand: false } };
}

// The same range along each axis, so that nothing is stretched.
function toScale(layout, columns) {
  const half = 0.55 * Math.max(...columns.map(spread), 1e-6);
  ["xaxis", "yaxis", "zaxis"].forEach((name, k) => {
    const middle = columns[k].reduce((a, b) => Math.min(a, b)) + spread(columns[k]) / 2;
    layout.scene[name].range = [middle - half, middle + half];
  });
  return layout;
}

function sky({ cosines, levels, floor_db, side, marks }) {
  const [u, v] = side.axes.map((k) => "xyz"[k]);
  const map = {
    type: "heatmap", x: cosines, y: cosines, z: levels, zmin: floor_db, zmax: 0, colorscale: "Viridis", hoverongaps: false,
    colorbar: bar("Level (dB)"), hovertemplate: "u %{x:.3f}, v %{y:.3f}: %{z:.1f} dB<extra></extra>",
  };
  const marked = (points, name, symbol) => ({
    x: points.map((each) => each[0]), y: points.map((each) => each[1]), name, mode: "markers", hoverinfo: "skip",
    marker: { symbol, size: 11, color: "#fff", line: { color: "#000", width: 1 } },
  });
  const square = { range: [-1, 1], constrain: "domain", showgrid: false };
  const layout = { xaxis: axis(`u, along ${u}`, square), yaxis: axis(`v, along ${v}`, { ...square, scaleanchor: "x" }) };
  const traces = [map, marked(marks.slice(0, 1), "Beam", "cross"), marked(marks.slice(1), "Nulls", "x")];
  return [traces, { ...layout, margin: WITH_BAR, showlegend: true, dragmode: false }];
}

function surface({ points: [x, y, z], levels }) {
  const trace = { type: "surface", x, y, z, surfacecolor: levels, colorscale: "Viridis", colorbar: bar("Level (dB)", { len: 0.7 }), hoverinfo: "skip" };
  const layout = toScale(scene("", { showticklabels: false }), [x, y, z].map((each) => each.flat()));
  layout.scene.camera.eye = { x: 1.25, y: -1.4, z: 0.75 };
  return [[trace], layout];
}

function layout({ positions, amplitude, phase_deg }, holder) {
  const used = [0, 1, 2].filter((k) => spread(positions[k]) > 1e-9);
  const text = amplitude.map((each, k) => `Element ${k + 1}: ${each.toFixed(3)} at ${phase_deg[k].toFixed(1)}°`);
  const room = used.length < 2 ? holder.clientWidth / amplitude.length : (holder.clientHeight - 80) / Math.sqrt(amplitude.length);
  const size = Math.max(2, Math.min(22, 0.55 * room));
  const line = { color: colour("quiet"), width: size > 6 ? 0.7 : 0 };
  const byAmplitude = { color: amplitude, cmin: 0, cmax: 1, colorscale: "Viridis", colorbar: bar("Amplitude", { len: 0.45, y: 0.78 }) };
  const byPhase = { color: phase_deg, cmin: -180, cmax: 180, colorscale: PHASE_COLOURS, colorbar: bar("Phase (°)", { len: 0.45, y: 0.22, dtick: 90 }) };
  const common = { mode: "markers", text, hoverinfo: "text", showlegend: false };
  const isSideBySide = used.length > 1 && holder.clientWidth > 1.3 * holder.clientHeight;
  const domains = [0, 1].map((k) => (isSideBySide ? { x: [0.55 * k, 0.55 * k + 0.45], y: [0, 1] } : { x: [0, 1], y: [0.58 * (1 - k), 1 - 0.58 * k] }));
  // Of two slants in one place, the second is drawn within the first.
  const shares = amplitude.map((_, k) => (positions.every((along) => along[k] === along[k - 1]) ? 0.5 : 1));
  const found = { margin: WITH_BAR };
  const traces = [byAmplitude, byPhase].map((colours, k) => {
    const number = k ? "2" : "";
    if (used.length === 3) {
      found[`scene${number}`] = { ...toScale(scene(" (λ)"), positions).scene, domain: domains[k] };
      const [x, y, z] = positions;
      return { ...common, type: "scatter3d", scene: `scene${number}`, x, y, z, marker: { ...colours, size: size / 4 + 1 } };
    }
    const [across, up] = [...new Set([...used, 0, 1])];
    found[`xaxis${number}`] = axis(`${"xyz"[across]} (λ)`, { domain: domains[k].x, anchor: `y${number}` });
    const side = { domain: domains[k].y, anchor: `x${number}` };
    // A line has room for its weights as heights too.
    const heights = [["Amplitude", amplitude, { range: [-0.08, 1.1] }], ["Phase (°)", phase_deg, { range: [-205, 205], dtick: 90 }]][k];
    found[`yaxis${number}`] = used.length < 2 ? axis(heights[0], { ...side, ...heights[2] }) : axis(`${"xyz"[up]} (λ)`, { ...side, scaleanchor: `x${number}` });
    const full = used.length < 2 ? Math.min(size, 14) : size * (isSideBySide ? 1 : 0.6);
    const marker = { ...colours, line, opacity: 1, size: shares.map((share) => share * full) };
    return { ...common, x: positions[across], y: used.length < 2 ? heights[1] : positions[up], xaxis: `x${number}`, yaxis: `y${number}`, marker };
  });
  return [traces, found];
}

function beams({ curves, label, floor_db }, holder) {
  const traces = curves.map(({ name, angles, levels }, k) => ({
    x: angles, y: levels, name: plain(name), mode: "lines", line: { color: SERIES[k % 7], width: 1.5, dash: k < 7 ? "solid" : "dot" },
  }));
  const { angles } = curves[0];
  const xaxis = angleAxis(label, angles[0], angles.at(-1), holder.clientWidth - 60);
  return [traces, { xaxis, yaxis: axis("Level (dB)", { range: [floor_db, 3] }), margin: { ...MARGIN, autoexpand: true } }];
}

function wires({ pieces, milliamperes }) {
  const columns = [0, 1, 2].map((k) => pieces.flatMap(([start, end]) => [start[k], end[k], null]));
  const color = milliamperes.flatMap((each) => [each, each, each]);
  const line = { color, cmin: 0, cmax: color.reduce((a, b) => Math.max(a, b)), width: 9, colorscale: "Viridis", showscale: true, colorbar: bar("Current (mA)", { len: 0.7 }) };
  const trace = { type: "scatter3d", mode: "lines", x: columns[0], y: columns[1], z: columns[2], line, hoverinfo: "skip" };
  return [[trace], toScale(scene(" (λ)"), columns.map((each) => each.filter((value) => value !== null)))];
}

function band({ megahertz: x, vswr, gain_dbi, band_megahertz: [x0, x1], most_vswr }) {
  const line = { color: colour("design") };
  const shapes = [{ type: "rect", x0, x1, yref: "paper", y0: 0, y1: 1, fillcolor: colour("quiet"), opacity: x1 > x0 ? 0.12 : 0.6, line: { width: x1 > x0 ? 0 : 1, color: colour("quiet") } }];
  if (most_vswr) shapes.push({ type: "line", x0, x1, y0: most_vswr, y1: most_vswr, line: { color: colour("limit"), width: 2 } });
  const top = Math.min(Math.max(...vswr, most_vswr ?? 0), 4 * Math.min(...vswr)) * 1.08;
  return [
    [{ x, y: vswr, name: "VSWR", mode: "lines", line }, { x, y: gain_dbi, name: "Gain", mode: "lines", line, yaxis: "y2" }],
    { xaxis: axis("Frequency (MHz)", { anchor: "y2" }), yaxis: axis("VSWR", { domain: [0.45, 1], range: [1, top] }), yaxis2: axis("Gain (dBi)", { domain: [0, 0.37] }), shapes, showlegend: false },
  ];
}

export const VIEWS = {
  cut: { name: "Cut", caption: "Drag a handle, or use the arrow keys. Click to add a null. A double click or Delete removes it." },
  sky: { name: "Sky", picture: sky, caption: "Direction cosines on the beam's side of the array. Click to add a null, or Shift-click to steer the beam there." },
  surface: { name: "3D", picture: surface, caption: "The radius is the level in dB. Drag to turn it, or use the arrow keys." },
  layout: { name: "Layout", picture: layout, caption: "The elements, coloured by their amplitudes and by their phases." },
  beams: { name: "Beams", picture: beams, caption: "Up to twelve of the beams." },
  wires: { name: "Wires", picture: wires, caption: "To scale, with each weight taken as peak volts or amperes. Drag to turn them, or use the arrow keys." },
  band: { name: "Band", picture: band, caption: "The worst feed's VSWR, and the gain in the beam direction. The spec's frequencies are shaded." },
};

// θ and φ of a point of the sky map.
export function anglesAt({ side }, u, v) {
  const vector = [0, 1, 2].map((k) => [u, v][side.axes.indexOf(k)] ?? side.side * Math.sqrt(Math.max(1 - u * u - v * v, 0)));
  const degrees = (radians) => Math.round((radians * 1800) / Math.PI) / 10;
  return { theta: degrees(Math.atan2(Math.hypot(vector[0], vector[1]), vector[2])), phi: degrees(Math.atan2(vector[1], vector[0])) };
}

export function turnByKey(holder, key) {
  const [round, up] = { ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[key] ?? [];
  const eye = holder.layout?.scene?.camera.eye;
  if (round === undefined || !eye) return false;
  const [cos, sin] = [Math.cos(round), Math.sin(round)];
  Plotly.relayout(holder, { "scene.camera.eye": { x: cos * eye.x - sin * eye.y, y: sin * eye.x + cos * eye.y, z: eye.z + up } });
  return true;
}
