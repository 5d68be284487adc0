// The look that all the pictures share.

export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

// Plotly reads a few tags in any text.
export const plain = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const SERIES = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8A9199"];
export const MARGIN = { l: 52, r: 14, t: 34, b: 42, autoexpand: false };

export function axis(title, more = {}) {
  const rule = colour("rule");
  return { title: { text: title, standoff: 6 }, gridcolor: rule, linecolor: rule, zeroline: false, ...more };
}

// An axis of angles, with ticks that divide a right angle.
export function angleAxis(title, low, high, pixels) {
  const dtick = [10, 15, 30, 45, 90].find((step) => ((high - low) / step) * 44 < pixels) ?? 90;
  return axis(title, { range: [low, high], dtick });
}

export function draw(holder, traces, layout, config = {}) {
  const look = {
    paper_bgcolor: colour("paper"),
    plot_bgcolor: colour("paper"),
    font: { color: colour("ink"), family: getComputedStyle(document.body).fontFamily },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", bgcolor: "rgba(0,0,0,0)" },
    margin: MARGIN,
    width: holder.clientWidth,
    height: holder.clientHeight,
  };
  return Plotly.react(holder, traces, { ...look, ...layout }, { displayModeBar: false, ...config });
}
