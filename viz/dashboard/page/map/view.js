// Which part of the city a map shows, and how the mouse, fingers and keys move it.

const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_STEP = 24; // pixels
const MARGIN = 22; // round the region, for the names of stations on its edge

export class View {
  constructor(canvas, onMove, onClick) {
    Object.assign(this, { canvas, onMove, onClick });
    this.listen();
  }

  // `unit` is how much larger than usual the symbols and names are.
  fit([west, south, east, north], width, height, unit) {
    const margin = 2 * MARGIN * unit;
    const whole = Math.max(1e-3, Math.min((width - margin) / (east - west), (height - margin) / (north - south)));
    Object.assign(this, { width, height, whole, unit });
    this.look((west + east) / 2, (south + north) / 2, whole);
  }

  // `scale` is pixels a km.
  look(x, y, scale) {
    Object.assign(this, { x, y, scale, movedAt: performance.now() });
    this.canvas.dataset.view = JSON.stringify(this.box());
    this.onMove();
  }

  zoomBy(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.toKm(left, top);
    const scale = Math.min(Math.max(this.scale * factor, this.whole / 4), this.whole * 200);
    this.look(x + ((this.x - x) * this.scale) / scale, y + ((this.y - y) * this.scale) / scale, scale);
  }

  left = (x) => this.width / 2 + (x - this.x) * this.scale;
  top = (y) => this.height / 2 - (y - this.y) * this.scale;
  toKm = (left, top) => [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  box = () => [...this.toKm(0, this.height), ...this.toKm(this.width, 0)];
  holds = ({ x, y }) => Math.abs(x - this.x) * this.scale < this.width / 2 + 10 && Math.abs(y - this.y) * this.scale < this.height / 2 + 10;

  // Adds a polyline in km to the pen's path.
  trace(pen, points) {
    for (let k = 0; k < points.length; k += 2) pen[k ? "lineTo" : "moveTo"](this.left(points[k]), this.top(points[k + 1]));
  }

  // Runs `draw` with the pen in km, and gives it a way to stroke a path so many pixels wide.
  inKm(pen, draw) {
    pen.save();
    pen.transform(this.scale, 0, 0, -this.scale, this.left(0), this.top(0));
    draw((path, strokeStyle, pixels) => Object.assign(pen, { strokeStyle, lineWidth: pixels / this.scale }).stroke(path));
    pen.restore();
  }

  listen() {
    let held = null;
    const on = (name, act) => this.canvas.addEventListener(name, act, { passive: false });
    on("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    });
    on("pointerdown", (event) => {
      held = { left: event.offsetX, top: event.offsetY, x: this.x, y: this.y };
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      if (!held) return;
      const [across, down] = [event.offsetX - held.left, event.offsetY - held.top];
      held.dragged ||= Math.hypot(across, down) > 4;
      if (held.dragged) this.look(held.x - across / this.scale, held.y + down / this.scale, this.scale);
    });
    on("pointerup", (event) => {
      if (held && !held.dragged) this.onClick(this.toKm(event.offsetX, event.offsetY));
      held = null;
    });
    on("pointercancel", () => (held = null));
    on("keydown", (event) => {
      const [east, north] = KEYS[event.key] ?? [];
      if (east !== undefined) this.look(this.x + (east * KEY_STEP) / this.scale, this.y + (north * KEY_STEP) / this.scale, this.scale);
      else if (event.key === "+" || event.key === "=") this.zoomBy(1.5);
      else if (event.key === "-") this.zoomBy(1 / 1.5);
      else if (event.key === "Enter") this.onClick([this.x, this.y]);
      else return;
      event.preventDefault();
      event.stopPropagation(); // a notebook has uses of its own for these keys
    });
  }
}

export function pathOf(polylines) {
  const path = new Path2D();
  for (const points of polylines) {
    for (let k = 0; k < points.length; k += 2) path[k ? "lineTo" : "moveTo"](points[k], points[k + 1]);
  }
  return path;
}
