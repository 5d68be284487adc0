// Joins the parts of the page. What a reload must not lose is kept in the browser's storage.

import { Controls } from "./controls.js";
import { byId } from "./dom.js";
import { setUpDownloading, setUpOpening } from "./files.js";
import { Pictures } from "./pictures.js";
import { ask } from "./server.js";
import { EditedSpec } from "./spec.js";
import { Symbols } from "./symbols.js";
import { showDetails, showNotice, showProgress, showVerdict } from "./verdict.js";

const TYPING_MS = 350; // a pause that long has the text solved
const SLOW_MS = 300; // a solve that takes longer shows its progress

const start = await ask("start");
const storageKey = location.pathname;
const stored = JSON.parse(sessionStorage.getItem(storageKey)) ?? { texts: [start.text], at: 0, view: "cut", shown: { beam: 0, plane: 0 } };
const toml = byId("toml");
const now = { tables: {}, text: null, design: null, details: null, error: null, savedText: start.text, slow: null, shown: null };

function store() {
  // The storage is small, so a long spec may have to go without its history.
  for (const kept of [stored, { ...stored, texts: [spec.text], at: 0 }]) {
    try {
      return sessionStorage.setItem(storageKey, JSON.stringify(kept));
    } catch {
      continue;
    }
  }
}

function showText() {
  if (toml.value !== spec.text) toml.value = spec.text;
  byId("undo").disabled = !spec.canStep(-1);
  byId("redo").disabled = !spec.canStep(1);
  byId("save").disabled = spec.text === now.savedText;
  store();
}

function showControls() {
  controls.show(now.tables);
  if (now.design?.text === spec.text) controls.markConflict(now.design.conflict_keys);
  const isPlaced = !now.error || controls.markError(now.error);
  Object.assign(byId("toml-error"), { textContent: now.error?.message, hidden: isPlaced });
}

function showPinned() {
  byId("pin").setAttribute("aria-pressed", Boolean(stored.pinned));
  byId("pin").textContent = stored.pinned ? "Unpin" : "Pin";
  if (now.details) showDetails(now.design, now.details, stored.pinned);
}

// Handles name a null, a mask or a beam by its number. Once one is removed they would
// change another, so they do nothing until there are new ones.
const markRenumbered = (isSo) => document.body.classList.toggle("renumbered", isSo);

function change(changes, gesture) {
  if (changes.some(({ path, ...set }) => Number.isInteger(path.at(-1)) && !Object.keys(set).length)) markRenumbered(true);
  spec.change(changes, gesture);
}

function endWaiting() {
  clearTimeout(now.slow);
  now.slow = null;
  byId("working").hidden = true;
}

const spec = new EditedSpec(stored, {
  text: showText,
  started() {
    now.error = null;
    now.shown = stored.shown;
    document.body.dataset.state = "solving";
    now.slow ??= setTimeout(() => {
      document.body.classList.add("stale");
      showProgress();
      byId("advice").replaceChildren(); // it was for another spec
      showControls();
    }, SLOW_MS);
  },
  spec({ text, tables }) {
    if (["null", "mask", "beam"].some((kind) => now.tables[kind]?.length > (tables[kind]?.length ?? 0))) markRenumbered(true);
    Object.assign(now, { text, tables });
    if (!byId("working").hidden) showControls(); // it follows a slow solve, so no timer will
  },
  progress(progress) {
    showProgress(progress);
    if (!progress.cut || now.shown !== stored.shown) return;
    markRenumbered(false);
    pictures.preview(progress.cut);
  },
  design(design) {
    now.design = Object.assign(design, { text: now.text });
    endWaiting();
    markRenumbered(false);
    pictures.show(design, now.shown === stored.shown);
    document.body.classList.remove("stale");
    showVerdict(design, change);
    symbols.show(design.symbols, now.tables);
    showNotice(spec.notice, "quiet");
    spec.notice = null;
    byId("title").textContent = design.title || start.name;
    document.title = `${design.title || start.name} · beamsmith`;
    document.dispatchEvent(new Event("drawn"));
  },
  details(details) {
    now.details = details;
    showPinned();
  },
  error(error) {
    now.error = error;
    document.body.classList.add("stale");
    if (now.design) pictures.show(now.design);
    showNotice(error.message + (now.design ? " — The last good design is shown." : ""));
  },
  finished() {
    endWaiting();
    showControls();
    document.body.dataset.state = now.error ? "faulty" : "solved";
  },
});

const controls = new Controls(start, change);
const symbols = new Symbols(change);
const pictures = new Pictures(stored, store, change);
setUpOpening(start.examples, spec);
setUpDownloading(start.downloads, spec, () => now.design);

const reporting = (job) => () => job().catch((error) => showNotice(error.message));
const save = reporting(async () => {
  const { text } = spec;
  const { warnings } = await ask("save", { text });
  now.savedText = text;
  showText();
  showNotice([`Saved ${start.name}`, ...warnings].join(". "), warnings.length ? "caution" : "quiet");
});

let typing = null;
toml.onfocus = () => (typing = Symbol());
toml.oninput = () => spec.replace(toml.value, typing, TYPING_MS);
byId("undo").onclick = () => spec.step(-1);
byId("redo").onclick = () => spec.step(1);
byId("stop").onclick = reporting(() => ask("stop", {}));
byId("again").onclick = () => spec.solve(true);
Object.assign(byId("save"), { hidden: !start.can_save, onclick: save });
byId("pin").onclick = reporting(async () => {
  if (!now.design) return;
  const { number } = now.design;
  stored.pinned = stored.pinned ? null : { ...(await ask("pin", { design: number })), number };
  showPinned();
  await pictures.refresh(true);
});
for (const button of document.querySelectorAll("[data-closes]")) button.onclick = () => button.closest("dialog").close();

document.onkeydown = (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const isTyping = event.target.matches("textarea, input[type=text]"); // which has its own undo
  if (key === "s" && start.can_save) save();
  else if ((key === "z" || key === "y") && !isTyping) spec.step(key === "y" || event.shiftKey ? 1 : -1);
  else return;
  event.preventDefault();
};

showText();
showPinned();
if (spec.text) spec.solve();
else byId("opening").showModal();
