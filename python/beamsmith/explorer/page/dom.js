// Builds elements from plain text, so that nothing a user wrote is ever read as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "list") made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export function fillSelect(select, labels, chosen) {
  select.replaceChildren(...labels.map((label, value) => element("option", { value }, label)));
  select.value = chosen;
  select.hidden = labels.length < 2;
}

export const signed = (number) => String(number).replace("-", "−");
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
