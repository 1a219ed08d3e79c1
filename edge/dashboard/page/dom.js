// Building the page's parts. Text goes in as text, and never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Untouched unless it changes, or a screen reader would say it ten times a second.
export function setText(id, text) {
  if (byId(id).textContent !== (text ?? "")) byId(id).textContent = text ?? "";
}

const shown = new Map();

// Rebuilds only when the data changes, and gives the keyboard its place back.
export function fill(id, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(id) === key) return;
  shown.set(id, key);
  const holder = byId(id);
  const focused = holder.contains(document.activeElement) ? document.activeElement.id : null;
  holder.replaceChildren(...build(data));
  if (focused !== null) (byId(focused) ?? holder.querySelector("button"))?.focus();
}

export function traceOf({ name, reach, values }) {
  const points = values.map((value, at) => `${at},${-value}`).join(" ");
  const viewBox = `0 ${-reach} ${Math.max(values.length - 1, 1)} ${2 * reach}`;
  const frame = { class: "trace", viewBox, preserveAspectRatio: "none", role: "img" };
  return shape("svg", { ...frame, "aria-label": `Trace: ${name}` }, shape("polyline", { points }));
}
