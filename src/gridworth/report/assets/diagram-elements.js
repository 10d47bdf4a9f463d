// Making elements. Users' text becomes text nodes, and never markup.

/** Attributes that start with "on" are listeners. Children and attributes that are null or false are left out. */
export function make(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat()) if (child != null && child !== false) node.append(child);
  return node;
}

/** Set as a property, since a page's policy may forbid style attributes. */
export function swatch(colour) {
  const node = make("i", { class: "diagram-swatch" });
  node.style.background = colour;
  return node;
}

export function figure(value, digits = 3) {
  if (value == null) return "–";
  const options = Math.abs(value) >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (value + 0).toLocaleString("en-US", options).replace("-", "−");
}

export const counted = (count, word) => `${figure(count)} ${word}${count === 1 ? "" : "s"}`;
