// Users' text reaches the page only as text nodes, or through `literal` where Plotly would read markup.

export const data = JSON.parse(document.getElementById("data").textContent);
export const byId = (id) => document.getElementById(id);

// Okabe and Ito's colours, which stay distinct with any kind of colour blindness.
export const COLOURS = { blue: "#0072b2", sky: "#56b4e9", green: "#009e73", orange: "#e69f00", red: "#d55e00", pink: "#cc79a7", ink: "#1d2733", grey: "#b4bdc8" };
export const CATEGORIES = [COLOURS.blue, COLOURS.orange, COLOURS.green, COLOURS.pink, COLOURS.sky, COLOURS.red, "#5b3a9b", "#8a6d00", COLOURS.ink];
export const category = (number) => CATEGORIES[number % CATEGORIES.length];

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function literal(text) {
  return String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("%", "&#37;");
}

export function format(value, digits = 4) {
  if (value === null || value === undefined || Number.isNaN(value)) return "–";
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number") return value;
  if (value > 0.999 && value < 1 - 1e-12) return value.toFixed(3 - Math.floor(Math.log10(1 - value)));
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(2);
  const options = Math.abs(value) >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (value + 0).toLocaleString("en-US", options);
}

export function withUnit([title, unit]) {
  return literal(unit ? `${title} (${unit})` : title);
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
