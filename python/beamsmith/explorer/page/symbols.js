// A slider for each symbol of a deck. A box beside it hands the symbol to the search instead.

import { byId, element } from "./dom.js";

const SLIDER_SHARE = 0.3; // of the first value, either way
const VARIED_SHARE = 0.15;

const rounded = (value) => Number(value.toPrecision(5));
const around = (value, share) => [-1, 1].map((sign) => rounded(value + sign * (share * Math.abs(value) || 1)));
// Symbols may be written in any letter case.
const keyIn = (table, name) => Object.keys(table ?? {}).find((key) => key.toLowerCase() === name) ?? name;

export class Symbols {
  #rows = new Map();
  #tables = {};

  constructor(change) {
    this.change = change;
  }

  show(symbols, tables) {
    const key = JSON.stringify([tables.array?.path, symbols.map((each) => each.name)]);
    this.#tables = tables;
    if (key !== this.key) {
      this.key = key;
      this.#rows = new Map(symbols.map(({ name }) => [name, this.#row(name)]));
      const rows = [...this.#rows.values()].map(({ row }) => row);
      byId("symbols").replaceChildren(...(rows.length ? [element("h3", {}, "The deck's symbols"), ...rows] : []));
    }
    for (const { name, value } of symbols) {
      const { slider, field, box } = this.#rows.get(name);
      const range = tables.vary?.symbols?.[keyIn(tables.vary.symbols, name)];
      box.checked = Boolean(range);
      if (slider.gesture) continue;
      if (range || !slider.max || value < slider.min || value > slider.max) {
        const [min, max] = range && range[1] > range[0] ? range : around(value, SLIDER_SHARE);
        Object.assign(slider, { min, max, step: (max - min) / 200 });
      }
      slider.value = value;
      if (field !== document.activeElement) field.value = rounded(value);
    }
  }

  #set(name, fixed, range, gesture) {
    const path = (table) => [table, "symbols", keyIn(this.#tables[table]?.symbols, name)];
    this.change([{ path: path("array"), ...fixed }, { path: path("vary"), value: range }], gesture);
  }

  #row(name) {
    const slider = element("input", { type: "range", id: `symbol-${name}` });
    const field = element("input", { type: "text", "aria-label": `Value of ${name}` });
    const box = element("input", { type: "checkbox", "aria-label": `Vary ${name}` });
    slider.oninput = () => {
      field.value = rounded(slider.valueAsNumber);
      this.#set(name, { typed: field.value }, null, (slider.gesture ??= Symbol()));
    };
    slider.onchange = () => (slider.gesture = null);
    field.onchange = () => this.#set(name, { typed: field.value }, null);
    box.onchange = () => this.#set(name, { typed: field.value }, box.checked ? around(Number(field.value), VARIED_SHARE) : null);
    const row = element("div", { className: "row" }, element("label", { htmlFor: slider.id }, name), slider, field, element("label", {}, box, " vary"));
    return { row, slider, field, box };
  }
}
