// The dialogs that open and download files.

import { byId, element } from "./dom.js";
import { ask, download, offer } from "./server.js";
import { showNotice } from "./verdict.js";

export function setUpOpening(examples, spec) {
  const dialog = byId("opening");
  const choices = Object.entries(examples).map(([name, { title, text }]) => {
    const onclick = () => {
      dialog.close();
      spec.replace(text);
    };
    return element("button", { onclick, "data-name": name }, element("b", {}, name), element("span", { className: "quiet" }, title));
  });
  byId("examples").append(...choices);
  byId("open").onclick = () => dialog.showModal();
  byId("files").onchange = async ({ target }) => {
    // A spec comes last, so that the files it names are there, and so that it is what opens.
    const files = [...target.files].sort((a, b) => /\.(toml|json)$/i.test(a.name) - /\.(toml|json)$/i.test(b.name));
    target.value = "";
    dialog.close();
    try {
      let text = null;
      for (const file of files) text = (await ask(`upload?name=${encodeURIComponent(file.name)}`, file)).text ?? text;
      spec.replace(text ?? spec.text);
      if (!text) spec.notice = `A \`path\` in the spec can now name ${files.map((file) => file.name).join(", ")}.`;
    } catch (error) {
      showNotice(error.message);
    }
  };
}

// `shown` gives the number and the text of the design that is shown.
export function setUpDownloading(downloads, spec, shown) {
  const dialog = byId("downloading");
  const note = (text, className = "") => Object.assign(byId("download-note"), { textContent: text, className });
  const fetchFile = async (name, options = {}) => {
    if (name === "spec.toml") return offer(name, new Blob([spec.text]));
    if (!shown()) return note("There is no design yet.", "error");
    note("Writing…");
    try {
      const warnings = await download({ design: shown().number, name, options });
      if (shown().text !== spec.text) warnings.unshift("This is the last good design, not that of the spec as it stands");
      note(warnings.join(". "), "caution");
    } catch (error) {
      note(error.message, "error");
    }
  };
  const format = byId("format");
  format.append(...Object.keys(downloads).filter((name) => !name.includes(".")).map((name) => element("option", {}, name)));
  format.onchange = () => byId("options").replaceChildren(...downloads[format.value].map((name) =>
    element("div", { className: "row" }, element("label", { htmlFor: `option-${name}` }, name), element("input", { type: "text", id: `option-${name}`, name }))));
  format.onchange();
  byId("export").onclick = () => {
    const given = [...byId("options").querySelectorAll("input")].filter((input) => input.value.trim());
    fetchFile(format.value, Object.fromEntries(given.map((input) => [input.name, input.value])));
  };
  for (const button of dialog.querySelectorAll("[data-file]")) button.onclick = () => fetchFile(button.dataset.file);
  byId("download").onclick = () => {
    note("");
    dialog.showModal();
  };
}
