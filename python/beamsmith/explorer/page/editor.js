// The cut through the pattern, with handles over it that move the spec's keys.

import { byId, clamp, element, signed } from "./dom.js";
import { MARGIN, SERIES, angleAxis, axis, colour, draw, plain } from "./plots.js";

const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const BAND_DB = 0.035; // of the height, by which a limit is shaded on its forbidden side

const rounded = (value, digits) => Number(value.toFixed(digits));

function moved(motion, coordinate) {
  const { least, most, wraps, values } = motion;
  let value = motion.offset + motion.scale * coordinate;
  if (wraps) value += value < least ? 360 : value > most ? -360 : 0;
  value = clamp(value, least, most);
  if (values) value = values[Math.floor(value)] * (1 - (value % 1)) + values[Math.ceil(value)] * (value % 1);
  return { path: motion.path, value: rounded(value, motion.digits) };
}

export class Editor {
  #cut = null;
  #range = null; // of the levels; it stays while a handle is held
  #held = null; // that handle, and where it is now
  #buttons = new Map();

  // `change` takes changes to the spec and the gesture that they are part of.
  constructor(change) {
    this.change = change;
    this.layer = byId("handles");
    this.pointer = this.layer.appendChild(element("span", { id: "pointer" }));
    this.layer.onpointermove = (event) => {
      const [angle, level] = this.#inside(event) ?? [];
      this.pointer.textContent = angle === undefined ? "" : signed(`${angle.toFixed(1)}°, `) + signed(`${level.toFixed(1)} dB`);
    };
    this.layer.onpointerleave = () => (this.pointer.textContent = "");
    this.layer.onclick = (event) => {
      const place = event.target === this.layer && event.detail < 2 && !this.layer.closest(".renumbered") && this.#inside(event);
      if (place) this.addNull(place[0], place[1]);
    };
  }

  get #frame() {
    const { low_deg: low, high_deg: high } = this.#cut.plane;
    const width = this.layer.clientWidth - MARGIN.l - MARGIN.r;
    return { low, high, width, height: this.layer.clientHeight - MARGIN.t - MARGIN.b, floor: this.#range[0], top: this.#range[1] };
  }

  #placeOf(event) {
    const { low, high, width, height, floor, top } = this.#frame;
    const box = this.layer.getBoundingClientRect();
    return [
      low + ((event.clientX - box.left - MARGIN.l) / width) * (high - low),
      top - ((event.clientY - box.top - MARGIN.t) / height) * (top - floor),
    ];
  }

  #inside(event) {
    if (!this.#cut) return null;
    const { low, high, floor, top } = this.#frame;
    const [angle, level] = this.#placeOf(event);
    return low <= angle && angle <= high && floor <= level && level <= top ? [angle, level] : null;
  }

  #add(kind, keys) {
    this.change([{ path: [kind, -1], value: { ...keys, ...this.#cut.new[kind], ...keys } }]);
  }

  // A click under the curve gives the depth too.
  addNull(angle = this.#far(0.6), level = 0) {
    const { angles, curves, plane } = this.#cut;
    const here = curves.Design[Math.max(angles.findIndex((each) => each >= angle), 0)];
    const depth_db = level < Math.min(here - 3, -20) ? level : Math.min(this.#cut.new.null.depth_db, this.#range[0] + 5);
    this.#add("null", { [plane.along]: rounded(angle, 1), depth_db: Math.round(depth_db) });
  }

  addMask() {
    const ends = [this.#far(0.5), this.#far(0.85)].map(Math.round).sort((a, b) => a - b);
    this.#add("mask", { [this.#cut.plane.along]: ends, max_db: Math.round(this.#range[0]) + 10 });
  }

  // A share of the way from the beam to the further end of the cut.
  #far(share) {
    const { low, high } = this.#frame;
    const beam = this.#cut.handles.find((each) => each.kind === "beam")?.angle_deg ?? (low + high) / 2;
    return beam + share * ((beam - low > high - beam ? low : high) - beam);
  }

  // `others` are the cuts to draw behind it: the `last` design and the `pinned` one.
  show(cut, others) {
    this.#cut = cut;
    if (!this.#held) {
      const top = Math.max(0, ...cut.curves.Design, ...cut.handles.map((each) => each.level_db));
      this.#range = [cut.floor_db, top + 0.06 * (top - cut.floor_db)];
    }
    const { low, high, width, floor, top } = this.#frame;
    const curve = (of, y, name, line, more) => ({ x: of.angles, y, name: plain(name), mode: "lines", line, ...more });
    const behind = [
      [others.last, "Last", { color: colour("quiet"), width: 1 }, { opacity: 0.5 }],
      [others.pinned, "Pinned", { color: colour("pinned"), width: 1.5, dash: "dot" }],
    ].filter(([other]) => other?.plane.along === cut.plane.along);
    const own = Object.entries(cut.curves).map(([name, y], k) =>
      curve(cut, y, name, k ? { color: SERIES[1 + k], width: 1 } : { color: colour("design"), width: 2 }, { legendrank: k }),
    );
    const traces = [
      ...behind.map(([other, ...look]) => curve(other, other.curves.Design, ...look)),
      ...cut.limits.flatMap((limit) => limitTraces(limit, BAND_DB * (top - floor))),
      ...own.reverse(),
    ];
    const upright = (each) => ({
      type: "line", x0: each.angle_deg, x1: each.angle_deg, y0: floor, y1: each.kind === "null" ? each.level_db : top,
      line: { color: colour(each.kind === "null" ? "limit" : "quiet"), width: each.kind === "null" ? 2 : 1, dash: each.kind === "null" ? "solid" : "dot" },
    });
    const layout = {
      xaxis: angleAxis(cut.label, low, high, width),
      yaxis: axis("Level (dB)", { range: this.#range }),
      shapes: cut.handles.filter((each) => each.kind === "edge" || each.kind === "null").map(upright),
      showlegend: true,
    };
    draw(byId("cut"), traces, layout, { staticPlot: true });
    this.#showHandles();
  }

  // The buttons last from one design to the next, and so keep the focus and the pointer.
  #showHandles() {
    const names = new Set(this.#cut.handles.map((handle) => handle.name));
    for (const [name, button] of this.#buttons) {
      if (names.has(name) || this.#held?.button === button) continue;
      button.remove();
      this.#buttons.delete(name);
    }
    for (const handle of this.#cut.handles) {
      if (!this.#buttons.has(handle.name)) this.#buttons.set(handle.name, this.#button(handle));
      const button = this.#buttons.get(handle.name);
      if (this.#held?.button === button) continue;
      button.handle = handle;
      this.#put(button, handle.angle_deg, handle.level_db);
    }
  }

  #put(button, angle, level) {
    const { low, high, width, height, floor, top } = this.#frame;
    const { name, across, up } = button.handle;
    const share = clamp((angle - low) / (high - low), 0, 1);
    button.place = [angle, level];
    button.style.left = `${MARGIN.l + share * width}px`;
    button.style.top = `${MARGIN.t + clamp((top - level) / (top - floor), 0, 1) * height}px`;
    button.style.setProperty("--shift", `${-100 * share}%`);
    const values = [across && `${rounded(angle, 2)}°`, up && `${rounded(level, 1)} dB`].filter(Boolean);
    button.firstChild.textContent = `${name}: ${values.map(signed).join(", ")}`;
    button.setAttribute("aria-label", button.firstChild.textContent);
  }

  #move(button, angle, level, gesture) {
    const { across, up, also } = button.handle;
    const { low, high } = this.#frame;
    const place = [across ? clamp(angle, low, high) : button.place[0], up ? level : button.place[1]];
    const changes = [across && moved(across, place[0]), up && moved(up, place[1])].filter(Boolean);
    this.#put(button, ...place);
    this.change([...also, ...changes], gesture);
  }

  #button({ name, kind }) {
    const button = element("button", { className: `handle ${kind}`, "data-name": name }, element("span"));
    button.onpointerdown = (event) => {
      button.setPointerCapture(event.pointerId);
      // Or a longer verdict would move the picture under the pointer.
      byId("verdict").style.height = `${byId("verdict").offsetHeight}px`;
      this.#held = { button, from: this.#placeOf(event), start: button.place, gesture: Symbol() };
    };
    button.onpointermove = (event) => {
      if (this.#held?.button !== button) return;
      const { from, start, gesture } = this.#held;
      const [angle, level] = this.#placeOf(event).map((now, k) => start[k] + rounded(now - from[k], 1));
      if (angle !== button.place[0] || level !== button.place[1]) this.#move(button, angle, level, gesture);
    };
    button.onlostpointercapture = () => {
      this.#held = null;
      byId("verdict").style.height = "";
    };
    const remove = () => button.handle.removes && this.change([{ path: button.handle.removes }]);
    button.ondblclick = remove;
    button.onkeydown = (event) => {
      if (button.closest(".renumbered")) return;
      if (event.key === "Delete" || event.key === "Backspace") remove();
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      const steps = KEY_STEPS[event.key].map((step) => step * (event.shiftKey ? 0.1 : 1));
      if (!event.repeat) button.gesture = Symbol();
      this.#move(button, button.place[0] + steps[0], button.place[1] + steps[1], button.gesture);
    };
    return this.layer.appendChild(button);
  }
}

function limitTraces({ angles, levels, is_upper, state }, band) {
  const color = colour(state === "met" ? "limit" : "bad");
  const outer = levels.map((level) => level + (is_upper ? band : -band));
  const common = { mode: "lines", showlegend: false };
  return [
    { ...common, x: [...angles, ...angles.toReversed()], y: [...levels, ...outer.reverse()], fill: "toself", fillcolor: color, opacity: 0.2, line: { width: 0 } },
    { ...common, x: angles, y: levels, line: { color, width: 2, dash: state === "conflict" ? "dash" : "solid" } },
  ];
}
