// The verdict that stays in sight, and the figures under the picture.

import { byId, element } from "./dom.js";

const marked = ({ text, tone }, tag = "span") => element(tag, { className: tone }, text);

export function showVerdict(design, change) {
  Object.assign(byId("headline"), { textContent: design.headline.text, className: design.headline.tone });
  const margins = design.requirements.rows.map(([label, wanted, reached, margin, state], k) => {
    const isGoal = state.text === "goal";
    const words = isGoal ? `${label.text}, ${wanted.text}: ` : `${label.text} ${wanted.text}: `;
    const result = isGoal ? design.bound && `bound ${design.bound}` : [state.text.toLowerCase(), margin.text].filter(Boolean).join(", ");
    return element("li", { className: design.in_conflict[k] ? "conflict" : "" }, words, element("b", {}, reached.text), " ",
      result && element("span", { className: state.tone }, `(${result}${design.in_conflict[k] ? ", in conflict" : ""})`));
  });
  byId("margins").replaceChildren(...margins);
  const advice = design.advice.map(({ words, changes }) => element("button", { disabled: !changes.length, onclick: () => change(changes) }, words));
  byId("advice").replaceChildren(...(advice.length ? ["Take the advice:", ...advice] : []));
  byId("again").hidden = !design.is_interrupted;
}

// `pinned` has the figures of the pinned design, if there is one.
export function showDetails(design, { figures, warnings }, pinned) {
  const pinnedRows = new Map(pinned?.figures.rows.map((row) => [row[0].text, row[1].text]));
  const number = (text, tag = "td") => element(tag, { className: "number" }, text);
  const rows = figures.rows.map(([label, value, unit]) =>
    element("tr", {}, element("td", {}, label.text), number(value.text), pinned && number(pinnedRows.get(label.text)), element("td", {}, unit.text)));
  const head = element("tr", {}, element("th", {}, figures.headers[0]), number("Design", "th"), pinned && number("Pinned", "th"), element("th"));
  const facts = [
    ...design.facts,
    ...warnings.map((text) => [{ text: "Warning", tone: "caution" }, text]),
    ...(pinned ? [[{ text: "Pinned", tone: "plain" }, pinned.headline.text]] : []),
  ];
  const list = element("dl", {}, facts.flatMap(([label, text]) => [marked(label, "dt"), element("dd", {}, text.replaceAll(" dB", "\u00a0dB"))]));
  byId("details").replaceChildren(element("table", {}, head, rows), list);
}

export function showProgress({ stage = "solving", done, total, note } = {}) {
  const bar = document.querySelector("#working progress");
  if (total) Object.assign(bar, { max: total, value: done });
  else bar.removeAttribute("value");
  byId("stage").textContent = note ? `${stage}: ${note}` : stage;
  byId("working").hidden = false;
}

export function showNotice(text, tone = "error") {
  Object.assign(byId("notice"), { textContent: text ?? "", className: tone, hidden: !text });
}
