// Reads off the sample nearest to the pointer, or steps along the samples with the arrow keys.
"use strict";

function child(parent, tag, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

function nearest(rising, value) {
  let [low, high] = [0, rising.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] < value) low = middle;
    else high = middle;
  }
  return value - rising[low] <= rising[high] - value ? low : high;
}

function written(value, unit) {
  if (value === null) return "unknown";
  const digits = (Math.abs(value) < 0.005 ? 0 : value).toFixed(2).replace("-", "−");
  return digits + (unit === "°" || unit === "" ? "" : " ") + unit;
}

function attach(plot, { box: [left, bottom, right, top], x, y, lines }) {
  const percent = (share) => `${100 * share}%`;
  const along = ({ limits: [low, high] }, value) => (value - low) / (high - low);
  const reader = child(plot, "div", "reader");
  const [rule, dot, output] = [child(reader, "div", "rule"), child(reader, "div", "dot"), child(reader, "output")];
  const [first] = lines;
  let index = first.x.length >> 1;

  function show(wanted) {
    index = Math.max(0, Math.min(wanted, first.x.length - 1));
    const [at, share] = [first.x[index], along(x, first.x[index])];
    const rows = lines.map((line) => `${line.name || y.name}: ${written(line.y[nearest(line.x, at)], y.unit)}`);
    output.textContent = [`${x.name} = ${written(at, x.unit)}`, ...rows].join("\n");
    rule.style.left = dot.style.left = percent(share);
    dot.style.bottom = percent(Math.max(0, Math.min(along(y, first.y[index] ?? -Infinity), 1)));
    output.style.left = share < 0.6 ? `calc(${percent(share)} + 10px)` : "";
    output.style.right = share < 0.6 ? "" : `calc(${percent(1 - share)} + 10px)`;
    reader.classList.add("reading");
  }

  function point(event) {
    const [area, [low, high]] = [reader.getBoundingClientRect(), x.limits];
    show(nearest(first.x, low + ((event.clientX - area.left) / area.width) * (high - low)));
  }

  Object.assign(reader.style, {
    left: percent(left),
    bottom: percent(bottom),
    width: percent(right - left),
    height: percent(top - bottom),
  });
  reader.tabIndex = 0;
  reader.onpointermove = reader.onpointerdown = point;
  reader.onfocus = () => show(index);
  reader.onpointerleave = reader.onblur = () => reader.classList.remove("reading");
  reader.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(index + step * (event.shiftKey ? 10 : 1));
  };
}

for (const data of document.querySelectorAll("figure > script")) {
  for (const axes of JSON.parse(data.textContent)) attach(data.previousElementSibling, axes);
}
