// The symbols. Each is drawn about the origin, along the x axis, to a radius of 1.

export const INK = "#1d2733";
export const PLAIN = "#66768a";
export const OPEN = "#00876c";
export const PAPER = "#ffffff";

function stroke(pen, ...points) {
  pen.beginPath();
  for (let at = 0; at < points.length; at += 2) pen.lineTo(points[at], points[at + 1]);
  pen.stroke();
}

function shape(pen, fill, outline) {
  pen.beginPath();
  outline();
  pen.fillStyle = fill;
  pen.fill();
  pen.stroke();
}

const circle = (pen, fill, x, radius) => shape(pen, fill, () => pen.arc(x, 0, radius, 0, 2 * Math.PI));
const box = (pen, fill, x, y) => shape(pen, fill, () => pen.rect(-x, -y, 2 * x, 2 * y));

const SYMBOLS = {
  breaker: (pen, fill) => box(pen, fill, 0.72, 0.72),
  recloser(pen, fill) {
    circle(pen, PAPER, 0, 1);
    box(pen, fill, 0.38, 0.38);
  },
  fuse(pen, fill, isOpen) {
    box(pen, PAPER, 1, 0.48);
    if (!isOpen) stroke(pen, -1, 0, 1, 0);
  },
  disconnector(pen, fill, isOpen) {
    pen.fillStyle = PAPER;
    pen.fillRect(-0.8, -0.4, 1.7, 0.8);
    stroke(pen, 0.9, -0.6, 0.9, 0.6);
    stroke(pen, -0.8, 0, ...(isOpen ? [0.45, -0.95] : [0.9, -0.25]));
    circle(pen, fill, -0.8, 0.26);
  },
  transformer(pen) {
    circle(pen, PAPER, -0.45, 0.78);
    circle(pen, PAPER, 0.45, 0.78);
    circle(pen, "transparent", -0.45, 0.78);
  },
  other: (pen) => shape(pen, PAPER, () => [[-0.8, 0], [0, -0.8], [0.8, 0], [0, 0.8], [-0.8, 0]].forEach((point) => pen.lineTo(...point))),
  busbar: (pen, fill) => box(pen, fill, 0.2, 1.1),
  source(pen) {
    circle(pen, PAPER, 0, 1);
    pen.beginPath();
    pen.moveTo(-0.6, 0);
    pen.bezierCurveTo(-0.2, -1, 0.2, 1, 0.6, 0);
    pen.stroke();
  },
  load: (pen, fill) => shape(pen, fill, () => [[-0.8, -0.7], [0.8, -0.7], [0, 0.8], [-0.8, -0.7]].forEach((point) => pen.lineTo(...point))),
  fault: (pen, fill) => shape(pen, fill, () => [[0.35, -1], [-0.55, 0.15], [-0.05, 0.15], [-0.35, 1], [0.55, -0.2], [0.05, -0.2], [0.35, -1]].forEach((point) => pen.lineTo(...point))),
};

/** An open switch is hollow, and stands in a ring, by which it is found from afar. */
export function drawSymbol(pen, kind, x, y, size, colour, angle = 0, isOpen = false) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.scale(size, size);
  pen.lineWidth = Math.min(1.6, 0.36 * size) / size;
  pen.strokeStyle = colour;
  if (isOpen) circle(pen, PAPER, 0, 1.5);
  if (!isOpen || size >= 3.5) (SYMBOLS[kind] ?? SYMBOLS.other)(pen, isOpen ? PAPER : colour, isOpen);
  pen.restore();
}

/** How a stretch of line is drawn, at a base `width`. */
export function setLine(pen, style, width) {
  pen.lineWidth = width * { line: 1, cable: 1.5, busbar: 2.6, wire: 0.7, tie: 0.6 }[style];
  pen.setLineDash(style === "tie" ? [2, 4] : style === "cable" && width > 1.5 ? [9, 3] : []);
}

export const SYMBOL_NAMES = {
  source: "source", busbar: "busbar", transformer: "transformer", breaker: "breaker", recloser: "recloser", disconnector: "disconnector",
  fuse: "fuse", other: "other", open: "open point", line: "line", cable: "cable", load: "load",
};

/** A small picture of one of `SYMBOL_NAMES`, for the legend. */
export function sample(kind, colour = kind === "open" ? OPEN : PLAIN) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 52, height: 40 });
  const pen = canvas.getContext("2d");
  pen.scale(2, 2);
  pen.strokeStyle = colour;
  if (kind === "line" || kind === "cable") {
    setLine(pen, kind, 2);
    stroke(pen, 2, 10, 24, 10);
  } else {
    drawSymbol(pen, kind === "open" ? "disconnector" : kind, 13, 10, kind === "load" || kind === "open" ? 5.5 : 7, colour, 0, kind === "open");
  }
  return canvas;
}
