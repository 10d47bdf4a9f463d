// Which parts of a picture are taken, so that nothing is drawn over something else.

const CELL = 3; // pixels

export class Room {
  constructor(width, height) {
    [this.columns, this.rows] = [Math.ceil(width / CELL), Math.ceil(height / CELL)];
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  /** Takes a box, unless some of it is held at `level` or above, or lies outside. */
  take(left, top, right, bottom, level = 2) {
    const [x1, y1, x2, y2] = [left, top, right, bottom].map((edge) => Math.floor(edge / CELL));
    if (x1 < 0 || y1 < 0 || x2 >= this.columns || y2 >= this.rows) return false;
    for (let y = y1; y <= y2; y++) for (let x = x1; x <= x2; x++) if (this.taken[y * this.columns + x] >= level) return false;
    for (let y = y1; y <= y2; y++) this.taken.fill(2, y * this.columns + x1, y * this.columns + x2 + 1);
    return true;
  }

  /** A line is held at level 1: a symbol may stand on it, and a label may not. */
  cross(x1, y1, x2, y2) {
    const steps = Math.min(Math.ceil(Math.hypot(x2 - x1, y2 - y1) / CELL), 4000) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [Math.floor((x1 + ((x2 - x1) * step) / steps) / CELL), Math.floor((y1 + ((y2 - y1) * step) / steps) / CELL)];
      if (x >= 0 && y >= 0 && x < this.columns && y < this.rows) this.taken[y * this.columns + x] ||= 1;
    }
  }
}
