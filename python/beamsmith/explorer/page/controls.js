// A control for each key of the spec, made from its JSON schema.

import { byId, element } from "./dom.js";

const FIRST = ["array", "element", "beam", "vary", "goal", "limits", "null", "mask", "feed", "scan", "weights"];
// Values to start from, for keys that a table cannot do without. By the table's kind, or its name.
const STARTS = {
  linear: { count: 16 }, planar: { count: [8, 8] }, circular: { count: 12 }, rings: { count: [6, 12] },
  sunflower: { count: 64, radius: 3 }, cylinder: { count: [12, 4], radius: 1 }, positions: { positions: [[0, 0], [0.5, 0]] },
  dipole: { axis: "y" }, patch: { length: 0.33, width: 0.4 }, wire: { length: 0.47, radius: 0.001, axis: "y" },
  null: { theta: 50, depth_db: -50 }, mask: { theta: [50, 80], max_db: -40 }, beam: { theta: 0 },
  objective: { figure: "sidelobe_db", sense: "minimize" },
};

const isTable = (value) => value?.constructor === Object;
const idOf = (path) => `key-${path.join("-")}`;
const shapeOf = (node) => JSON.stringify({ ...node, description: undefined });
const tooltip = (node) => node.description?.replaceAll("`", "") ?? "";

function written(value, isInner = false) {
  if (Array.isArray(value)) return `[${value.map((each) => written(each, true)).join(", ")}]`;
  if (isTable(value)) return `{ ${Object.entries(value).map(([key, each]) => `${key} = ${written(each, true)}`).join(", ")} }`;
  return typeof value === "string" && isInner ? JSON.stringify(value) : String(value ?? "");
}

export class Controls {
  #added = new Set(); // the ids of keys that have a row but no value yet
  #isOpen = new Map();
  #tables = {};

  constructor({ schema, figures, methods }, change) {
    this.schema = schema;
    this.change = change;
    this.choices = { limits: Object.keys(figures), figure: Object.keys(figures), method: methods };
    this.choices.minimize = this.choices.maximize = this.choices.figure;
  }

  // The forms that a value may take.
  #forms(node) {
    if (node.$ref) return this.#forms(this.schema.$defs[node.$ref.split("/").pop()]);
    return (node.anyOf ?? node.oneOf)?.flatMap((each) => this.#forms(each)) ?? (node.type === "null" ? [] : [node]);
  }

  show(tables = this.#tables) {
    this.#tables = tables;
    const holder = byId("controls");
    const focused = holder.contains(document.activeElement) ? document.activeElement : null;
    const nodes = this.schema.properties;
    const isPlain = (key) => !this.#forms(nodes[key]).some((form) => form.type === "object" || form.items?.$ref);
    const keys = [...new Set([...FIRST, ...Object.keys(nodes)])];
    const top = { properties: Object.fromEntries(keys.filter(isPlain).map((key) => [key, nodes[key]])) };
    this.isRedrawing = true; // a field that is removed reports a change
    holder.replaceChildren(
      ...keys.filter((key) => !isPlain(key)).map((key) => this.#section(key, key in tables, this.#content(nodes[key], tables[key], [key]))),
      this.#section("title and band", "frequency" in tables, this.#table(top, tables, [])),
    );
    this.isRedrawing = false;
    const again = focused && byId(focused.id);
    again?.focus({ preventScroll: true });
    if (again?.type === "text" && focused.value !== focused.defaultValue && !focused.isSent) {
      again.value = focused.value;
      again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
  }

  #section(name, isSet, content) {
    const summary = element("summary", { id: `summary-${name}`, title: tooltip(this.schema.properties[name] ?? {}) }, name[0].toUpperCase() + name.slice(1));
    const section = element("details", { open: this.#isOpen.get(name) ?? isSet, "data-path": JSON.stringify([name]) }, summary, content);
    summary.onclick = () => this.#isOpen.set(name, !section.open);
    return section;
  }

  #content(node, value, path) {
    const forms = this.#forms(node);
    if (node.discriminator) return this.#variant(forms, node.discriminator.propertyName, isTable(value) ? value : {}, path);
    const [table, list] = [forms.find((form) => form.type === "object"), forms.find((form) => form.items?.$ref)];
    if (table && !(list && Array.isArray(value))) {
      const rows = this.#table(table, isTable(value) ? value : {}, path);
      if (!list || !value) return rows;
      return [...rows, " ", this.#adder(path, () => this.change([{ path, value: [value, STARTS[path[0]]] }]))];
    }
    const items = Array.isArray(value) ? value : [];
    return [
      ...items.map((item, k) => this.#group(`${path[0]} ${k + 1}`, list.items, item, [...path, k])),
      this.#adder(path, () => this.change([{ path: [...path, items.length], value: STARTS[path[0]] ?? {} }])),
    ];
  }

  #adder(path, onclick) {
    return element("button", { className: "add", id: `more-${idOf(path)}`, onclick }, `Add ${/^[aeiou]/.test(path[0]) ? "an" : "a"} ${path[0]}`);
  }

  // A table whose keys depend on one of them, such as `layout`.
  #variant(forms, tag, value, path) {
    const nameOf = (form) => form.properties[tag].const;
    const form = forms.find((each) => nameOf(each) === value[tag]) ?? forms[0];
    const choose = (name) => {
      const { properties } = forms.find((each) => nameOf(each) === name);
      const fits = (key) => key !== "path" && shapeOf(properties[key]) === shapeOf(form.properties[key]);
      const kept = Object.keys(value).filter(fits);
      const start = Object.entries(STARTS[name] ?? {}).filter(([key]) => !kept.includes(key));
      this.change([
        { path: [...path, tag], value: name },
        ...Object.keys(value).filter((key) => key !== tag && !fits(key)).map((key) => ({ path: [...path, key] })),
        ...start.map(([key, each]) => ({ path: [...path, key], value: each })),
      ]);
    };
    const { [tag]: _, ...properties } = form.properties;
    const select = this.#select([...path, tag], forms.map(nameOf), nameOf(form), choose);
    return [this.#row([...path, tag], form.properties[tag], select, false), ...this.#table({ ...form, properties }, value, path)];
  }

  #table(form, value, path) {
    const isMapping = !form.properties;
    const known = isMapping ? (this.choices[path.at(-1)] ?? []) : Object.keys(form.properties);
    const isShown = (key) => key in value || form.required?.includes(key) || this.#added.has(idOf([...path, key]));
    const shown = [...new Set([...Object.keys(value).filter((key) => isMapping || known.includes(key)), ...known.filter(isShown)])];
    const isSmall = known.length <= 2 && !isMapping && path.length > 1;
    const rows = (isSmall ? known : shown).map((key) => {
      const node = isMapping ? form.additionalProperties : form.properties[key];
      return this.#field(node, value[key], [...path, key], !form.required?.includes(key));
    });
    const rest = isSmall ? [] : known.filter((key) => !isShown(key));
    const adder = element("select", { className: "add", id: `add-${idOf(path)}`, "aria-label": `Add a key to ${path.join(" ") || "the top"}` },
      element("option", { value: "" }, "Add a key…"), rest.map((key) => element("option", {}, key)));
    adder.onchange = () => {
      const id = idOf([...path, adder.value]);
      this.#added.add(id);
      this.show();
      (byId(id) ?? document.querySelector(`[id^="${id}-"]`))?.focus();
    };
    return [...rows, rest.length ? adder : ""];
  }

  #group(name, node, value, path) {
    const legend = element("legend", {}, name, this.#remover(path));
    return element("fieldset", { "data-path": JSON.stringify(path) }, legend, this.#content(node, value, path));
  }

  #field(node, value, path, isOptional) {
    const forms = this.#forms(node);
    const key = path.at(-1);
    if (forms.every((form) => form.properties || this.choices[key] && form.type === "object")) return this.#group(key, node, value, path);
    // A goal has only one sense, so setting one drops the other.
    const dropped = { minimize: "maximize", maximize: "minimize" }[key];
    const set = (change) => {
      if (!this.isRedrawing) this.change([{ path, ...change }, ...(dropped ? [{ path: [...path.slice(0, -1), dropped] }] : [])]);
    };
    const names = forms.every((form) => form.enum) ? forms.flatMap((form) => form.enum) : this.choices[key];
    if (names && (value === undefined || names.includes(value))) {
      return this.#row(path, node, this.#select(path, names, value ?? node.default, (name) => set({ value: name })), isOptional);
    }
    const input = element("input", { id: idOf(path), type: "text", spellcheck: false });
    if (forms.every((form) => form.type === "boolean")) {
      Object.assign(input, { type: "checkbox", checked: value ?? node.default, onchange: () => set({ value: input.checked }) });
    } else {
      Object.assign(input, { defaultValue: written(value), placeholder: written(node.default) || hint(forms[0]) });
      const isText = forms.every((form) => form.type === "string");
      input.onchange = () => {
        input.isSent = !this.isRedrawing;
        set(isText ? { value: input.value || null } : { typed: input.value });
      };
      input.oninput = () => (input.isSent = false);
    }
    return this.#row(path, node, input, isOptional);
  }

  #select(path, names, chosen, choose) {
    const options = [...(names.includes(chosen) ? [] : [""]), ...names].map((name) => element("option", { selected: name === chosen }, name));
    const select = element("select", { id: idOf(path) }, options);
    select.onchange = () => choose(select.value || null);
    return select;
  }

  #row(path, node, control, isOptional) {
    const label = element("label", { htmlFor: control.id }, path.at(-1));
    return element("div", { className: "row", title: tooltip(node), "data-path": JSON.stringify(path) }, label, control, isOptional && this.#remover(path));
  }

  #remover(path) {
    const onclick = () => {
      this.#added.delete(idOf(path));
      this.change([{ path }]);
    };
    return element("button", { className: "remove", id: `remove-${idOf(path)}`, "aria-label": `Remove ${path.join(" ")}`, onclick }, "×");
  }

  // The row of a key, or else the nearest table that would hold it.
  #nearest(path) {
    const all = new Map([...byId("controls").querySelectorAll("[data-path]")].map((each) => [each.dataset.path, each]));
    return path.map((_, k) => all.get(JSON.stringify(path.slice(0, path.length - k)))).find(Boolean);
  }

  markConflict(paths) {
    for (const path of paths) this.#nearest(path)?.classList.add("conflict");
  }

  // Returns whether the error has a key to stand beside.
  markError({ key, message }) {
    const place = this.#nearest(key);
    if (!place) return false;
    place.classList.add("faulty");
    place.closest("details").open = true;
    place.append(element("p", { className: "error" }, message));
    place.matches(".row") && place.children[1].setAttribute("aria-invalid", "true");
    return true;
  }
}

function hint(form) {
  return form.prefixItems?.length === 2 ? "two values" : "";
}
