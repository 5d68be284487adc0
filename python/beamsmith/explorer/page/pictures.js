// Which picture is shown, of which beam, and with which other designs behind it.

import { byId, element, fillSelect } from "./dom.js";
import { Editor } from "./editor.js";
import { draw } from "./plots.js";
import { ask } from "./server.js";
import { showNotice } from "./verdict.js";
import { VIEWS, anglesAt, turnByKey } from "./views.js";

export class Pictures {
  #design = null;
  #others = {};
  #view = null; // the numbers behind any picture but the cut
  #wanted = 0;

  // `stored` has the `view`, the `shown` beam and plane, and any `pinned` design.
  constructor(stored, store, change) {
    Object.assign(this, { stored, store, change, editor: new Editor(change), holder: byId("view") });
    for (const name of ["beam", "plane"]) {
      byId(name).onchange = ({ target }) => {
        stored.shown = { ...stored.shown, plane: 0, [name]: Number(target.value) };
        this.refresh();
      };
    }
    byId("add-null").onclick = () => this.editor.addNull();
    byId("add-mask").onclick = () => this.editor.addMask();
    this.holder.tabIndex = 0;
    this.holder.onkeydown = (event) => turnByKey(this.holder, event.key) && event.preventDefault();
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.#draw();
    new ResizeObserver(() => this.#draw()).observe(document.querySelector("#pictures .line"));
    addEventListener("resize", () => this.#draw());
  }

  get #name() {
    return this.#design.views.includes(this.stored.view) ? this.stored.view : "cut";
  }

  // Another beam or plane may have been chosen since the design's own cut was asked for.
  show(design, hasCut = true) {
    if (design.number !== this.#design?.number) this.#others.last = this.#design?.cut;
    this.#design = design;
    this.#showTools();
    if (this.#name === "cut") this.#draw();
    if (!hasCut || this.#name !== "cut" || Boolean(this.stored.pinned) !== Boolean(this.#others.pinned)) this.refresh(hasCut);
  }

  // The best so far of a solve that is still running.
  preview(cut) {
    if (!this.#design || this.#name === "cut") this.editor.show(cut, { ...this.#others, last: this.#design?.cut });
  }

  async refresh(hasCut = false) {
    const [wanted, design, name] = [++this.#wanted, this.#design, this.#name];
    const viewOf = (number, view) => ask("view", { design: number, name: view, ...this.stored.shown });
    this.store();
    try {
      const [cut, pinned, view] = await Promise.all([
        hasCut ? design.cut : viewOf(design.number, "cut"),
        this.stored.pinned && viewOf(this.stored.pinned.number, "cut"),
        name !== "cut" && viewOf(design.number, name),
      ]);
      if (wanted !== this.#wanted || design !== this.#design) return;
      if (cut.label !== design.cut.label || !hasCut && this.#lastShown !== JSON.stringify(this.stored.shown)) this.#others.last = null;
      this.#lastShown = JSON.stringify(this.stored.shown);
      [design.cut, this.#others.pinned, this.#view] = [cut, pinned, view && { name, view }];
      this.#showTools();
      this.#draw();
    } catch (error) {
      if (wanted === this.#wanted) showNotice(error.message);
    }
  }

  #lastShown = JSON.stringify({ beam: 0, plane: 0 });

  #showTools() {
    const [{ views, beams, cut }, name, tabs] = [this.#design, this.#name, byId("tabs")];
    if (tabs.views !== String(views)) {
      tabs.views = String(views);
      tabs.replaceChildren(...views.map((view) => element("button", { id: `tab-${view}`, onclick: () => this.#choose(view) }, VIEWS[view].name)));
    }
    for (const view of views) byId(`tab-${view}`).setAttribute("aria-pressed", view === name);
    fillSelect(byId("beam"), name === "beams" || name === "band" ? [] : beams, this.stored.shown.beam % beams.length);
    fillSelect(byId("plane"), name === "cut" ? cut.planes : [], this.stored.shown.plane % cut.planes.length);
    byId("add-null").hidden = byId("add-mask").hidden = byId("editor").hidden = name !== "cut";
    this.holder.hidden = name === "cut";
    this.holder.setAttribute("aria-label", VIEWS[name].name);
    byId("caption").textContent = VIEWS[name].caption;
  }

  #choose(view) {
    this.stored.view = view;
    Plotly.purge(this.holder);
    this.#view = null;
    this.#showTools();
    this.refresh(true);
  }

  #draw() {
    if (!this.#design) return;
    if (this.#name === "cut") return this.editor.show(this.#design.cut, this.#others);
    if (this.#view?.name !== this.#name) return;
    const { name, view } = this.#view;
    draw(this.holder, ...VIEWS[name].picture(view, this.holder));
    this.holder.dataset.shows = name;
    this.holder.removeAllListeners("plotly_click");
    if (name === "sky") this.holder.on("plotly_click", ({ points: [{ x, y }], event }) => this.#clickSky(anglesAt(view, x, y), event.shiftKey));
  }

  #clickSky(angles, steers) {
    const { new: zones, beam_key: beam } = this.#design.cut;
    if (steers) this.change(Object.entries(angles).map(([key, value]) => ({ path: [...beam, key], value })));
    else this.change([{ path: ["null", -1], value: { ...angles, ...zones.null, ...angles } }]);
  }
}
