// The colours (Okabe and Ito's, safe for colour-blind viewers) and shapes of the map.

import { make, penFor } from "./dom.js";

export const INK = "#1c2430";
const [GREY, ORANGE] = ["#8b95a3", "#E69F00"];
export const PINK = "#CC79A7";
export const BLUE = "#0072B2";
export const RED = "#D55E00";
export const GREEN = "#009E73";
export const [SIDE_STREET, MAIN_ROAD, BUS_LINE] = ["#b3bbc6", "#7f8a99", "#b79bd1"];
// The parts of a journey, dark enough for white numbers.
export const PARTS = { waiting: "#b84f00", riding: BLUE, train: "#007a59", walking: INK };

// A zone's fill, for a value from 0 to 1. It stays pale, so that streets show above it.
export const shade = (value) => `rgba(86, 180, 233, ${0.03 + 0.5 * value})`;

export const SIDES = [
  { name: "A", colour: BLUE, dash: [] },
  { name: "B", colour: RED, dash: [5, 3] },
];
export const VEHICLES = [
  { name: "Idle", colour: GREY, shape: "circle", size: 0.7 },
  { name: "Relocating", colour: PINK, shape: "diamond", size: 1, relocating: true, routed: true },
  { name: "Fetching", colour: ORANGE, shape: "circle", size: 0.85, routed: true },
  { name: "Carrying (load)", colour: BLUE, shape: "circle", size: 1.15, routed: true },
  { name: "Off duty", colour: "#fff", edge: GREY, shape: "circle", size: 0.6 },
];
export const PEOPLE = [
  { name: "Waiting", colour: RED, shape: "triangle", size: 0.9 },
  { name: "On a train", colour: GREEN, shape: "square", size: 0.8 },
  { name: "Walking", colour: INK, shape: "triangle", size: 0.6 },
  { name: "On a platform", colour: GREEN, shape: "triangle", size: 0.7 },
];
export const STATION = { name: "Station", colour: "#fff", edge: INK, shape: "square", size: 0.6 };

export const BUS_STOP = { name: "Bus stop", colour: "#fff", edge: "#7a5ca0", shape: "circle", size: 0.5 };
export const STOP = { name: "Fixed stop", colour: "#5b4b9a", shape: "circle", size: 0.4 };

const OUTLINES = {
  diamond: [0, -1.2, 1, 0, 0, 1.2, -1, 0],
  triangle: [0, -1.2, 1.1, 0.8, -1.1, 0.8],
  square: [-0.9, -0.9, 0.9, -0.9, 0.9, 0.9, -0.9, 0.9],
};
const sprites = new Map();

// Stamping a ready picture is many times quicker than filling thousands of small shapes.
export function stamp(pen, symbol, x, y, radius, label = "") {
  const key = `${symbol.name} ${radius} ${label}`;
  const half = Math.ceil(radius * symbol.size * 1.2 + 1);
  if (!sprites.has(key)) sprites.set(key, spriteOf(symbol, radius * symbol.size, half, label));
  pen.drawImage(sprites.get(key), x - half, y - half, 2 * half, 2 * half);
}

function spriteOf(symbol, radius, half, label) {
  const canvas = make("canvas");
  const [pen] = penFor(canvas, 2 * half, 2 * half);
  pen.translate(half, half);
  const corners = OUTLINES[symbol.shape];
  if (!corners) pen.arc(0, 0, radius, 0, 7);
  else for (let k = 0; k < corners.length; k += 2) pen.lineTo(corners[k] * radius, corners[k + 1] * radius);
  pen.closePath();
  Object.assign(pen, { fillStyle: symbol.colour, strokeStyle: symbol.edge ?? "#fff", lineWidth: radius > 3 ? 1.4 : 0.6 });
  pen.fill();
  pen.stroke();
  Object.assign(pen, { fillStyle: "#fff", textAlign: "center", font: "bold 12px system-ui, sans-serif" });
  pen.fillText(label, 0, 4.3);
  return canvas;
}

export function arrow(pen, x0, y0, x1, y1) {
  const angle = Math.atan2(y1 - y0, x1 - x0);
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  for (const side of [-0.45, 0.45]) {
    pen.moveTo(x1, y1);
    pen.lineTo(x1 - 9 * Math.cos(angle + side), y1 - 9 * Math.sin(angle + side));
  }
}
