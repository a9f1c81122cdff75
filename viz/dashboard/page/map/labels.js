// Writes names and numbers on the map, so that none covers another or runs off the edge.

import { font } from "../dom.js";
import { brightness, colours } from "../theme.js";

const CELL = 4; // pixels
const SIDES = [[1, 0], [0, 1], [-1, 0], [0, -1]];
const LONGEST_LINE = 22; // letters. A longer name goes on in another line.

// The first to ask for a spot gets it.
export class Labels {
  taken = new Set();

  constructor(pen, view) {
    Object.assign(this, { pen, view });
  }

  // For a box, by its middle. Returns whether it was free.
  take(left, top, width, height) {
    const cells = [];
    for (let x = Math.floor((left - width / 2) / CELL); x * CELL < left + width / 2; x++) {
      for (let y = Math.floor((top - height / 2) / CELL); y * CELL < top + height / 2; y++) cells.push(x * 4096 + y);
    }
    if (cells.some((cell) => this.taken.has(cell))) return false;
    for (const cell of cells) this.taken.add(cell);
    return true;
  }

  // The middle of a free box on the map: `gap` pixels from a point, or with no gap, on it or close by.
  // `sides` says where it may go, each as a step across and a step down.
  place(left, top, width, height, { gap = 0, margin = 0, sides = SIDES }) {
    const [across, down] = gap ? [gap + width / 2 + margin, gap + height / 2 + margin] : [width / 2, height + margin];
    const beside = sides.map(([right, below]) => [right * across, below * down]);
    const fits = ([x, y]) => Math.abs(x - this.view.width / 2) < (this.view.width - width) / 2 && Math.abs(y - this.view.height / 2) < (this.view.height - height) / 2;
    const spots = [...(gap ? [] : [[0, 0]]), ...beside].map(([x, y]) => [left + x, top + y]);
    return spots.find((spot) => fits(spot) && this.take(...spot, width + 2 * margin, height + 2 * margin));
  }

  // A name is written whole, or not at all. `margin` keeps other names further off.
  name(text, left, top, { size, weight = 400, colour = colours().ink, ...placing }) {
    const { pen, view } = this;
    const [lines, pitch] = [wrapped(text), 1.15 * size * view.unit];
    Object.assign(pen, { font: font(size * view.unit, weight), textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    const width = Math.max(...lines.map((line) => pen.measureText(line).width));
    const spot = this.place(left, top, width, lines.length * pitch, placing);
    if (!spot) return;
    Object.assign(pen, { fillStyle: colour, strokeStyle: colours().land, lineWidth: 3 * view.unit });
    lines.forEach((line, k) => {
      const at = [spot[0], spot[1] + (k - (lines.length - 1) / 2) * pitch];
      pen.strokeText(line, ...at);
      pen.fillText(line, ...at);
    });
  }

  // A few words on a coloured ground. Returns whether there was room.
  badge(text, left, top, { size, colour, ...placing }) {
    const { pen, view } = this;
    Object.assign(pen, { font: font(size * view.unit, 700), textAlign: "center", textBaseline: "middle" });
    const [width, height] = [pen.measureText(text).width + 0.8 * size * view.unit, 1.4 * size * view.unit];
    const spot = this.place(left, top, width, height, placing);
    if (!spot) return false;
    pen.beginPath();
    pen.roundRect(spot[0] - width / 2, spot[1] - height / 2, width, height, height / 3);
    Object.assign(pen, { fillStyle: colour, strokeStyle: colours().paper, lineWidth: 1 }).fill();
    pen.stroke();
    Object.assign(pen, { fillStyle: brightness(colour) > 0.55 ? "#10151c" : "#fff" }).fillText(text, spot[0], spot[1] + 0.5);
    return true;
  }
}

function wrapped(text) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < LONGEST_LINE) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}
