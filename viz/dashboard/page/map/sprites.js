// The pictures of vans, trains, buses and people. Each is drawn once and then stamped, which is many
// times quicker than filling thousands of small shapes. Every size is in pixels.

import { make, penFor } from "../dom.js";
import { colours } from "../theme.js";

const HEADINGS = 48;
const MOST_KEPT = 6000;
const MOST_SEATS_DRAWN = 8; // a larger vehicle shows a bar that fills
const SEATS_FROM = 18; // the length of a van that is large enough to show each seat
const GLASS = "#1c2430";
export const FULL_RING_MIN = 15; // of waiting
const kept = new Map();

export const forgetSprites = () => kept.clear();

export function stamp(pen, { canvas, half }, left, top) {
  pen.drawImage(canvas, left - half, top - half, 2 * half, 2 * half);
}

// `draw` gets a pen whose origin is the middle. What has a heading is drawn as if it went east.
function sprite(key, size, draw, heading = 0) {
  const turn = (Math.round((heading * HEADINGS) / (2 * Math.PI)) + HEADINGS) % HEADINGS;
  const name = `${key} ${size} ${turn}`;
  if (!kept.has(name)) {
    if (kept.size > MOST_KEPT) kept.clear();
    const [canvas, half] = [make("canvas"), Math.ceil(0.6 * size) + 2];
    const [pen] = penFor(canvas, 2 * half, 2 * half);
    pen.translate(half, half);
    pen.rotate((-turn * 2 * Math.PI) / HEADINGS);
    pen.scale(size, size); // so that the picture is 1 long
    Object.assign(pen, { lineJoin: "round", lineCap: "round" });
    draw(pen, 1 / size);
    kept.set(name, { canvas, half });
  }
  return kept.get(name);
}

function paint(pen, fill, edge, lineWidth) {
  if (fill) Object.assign(pen, { fillStyle: fill }).fill();
  if (edge) Object.assign(pen, { strokeStyle: edge, lineWidth }).stroke();
  pen.beginPath();
}

// From above, with its windscreen in front and a white dot in each seat that is taken.
export function van({ state, load, seats, heading }, length) {
  const draw = (pen, pixel) => {
    const { ink, paper, [state]: body } = colours();
    pen.roundRect(-0.5, -0.27, 1, 0.54, [0.08, 0.24, 0.24, 0.08]);
    paint(pen, body ?? paper, body ? GLASS : ink, pixel * (length < SEATS_FROM ? 0.7 : 1));
    if (!body) return; // off duty, and so only an outline
    pen.roundRect(0.17, -0.2, 0.16, 0.4, [0.02, 0.12, 0.12, 0.02]);
    paint(pen, GLASS);
    if (state === "relocating") drawChevrons(pen); // its colour alone is too like the others, to some eyes
    else if (length >= SEATS_FROM && seats <= MOST_SEATS_DRAWN) drawSeats(pen, seats, load);
    else if (load) {
      pen.rect(-0.42, -0.15, 0.52, 0.3);
      paint(pen, "#0005");
      pen.rect(-0.42, -0.15, 0.52 * Math.max(load / seats, 0.25), 0.3);
      paint(pen, "#fff");
    }
  };
  return sprite(`van ${state} ${load} ${seats}`, length, draw, heading);
}

function drawChevrons(pen) {
  for (const tip of [-0.18, 0.06]) {
    pen.moveTo(tip - 0.16, -0.15);
    pen.lineTo(tip, 0);
    pen.lineTo(tip - 0.16, 0.15);
  }
  paint(pen, null, "#fff", 0.08);
}

function drawSeats(pen, seats, load) {
  const rows = Math.max(Math.ceil(seats / 2), 2);
  const pitch = 0.56 / rows;
  for (let seat = 0; seat < seats; seat++) {
    pen.arc(0.13 - pitch * (Math.floor(seat / 2) + 0.5), seat % 2 ? 0.12 : -0.12, Math.min(0.095, 0.45 * pitch), 0, 7);
    paint(pen, seat < load ? "#fff" : null, seat < load ? null : "#0006", 0.03);
  }
}

// A train has three cars, and a bus has one.
export function transit(colour, rail, heading, length) {
  const draw = (pen, pixel) => {
    const [cars, wide] = rail ? [3, 0.27] : [1, 0.36];
    for (let car = 0; car < cars; car++) {
      const [from, long] = [car / cars - 0.5, 1 / cars - 0.02];
      const nose = car === cars - 1 && rail ? wide / 2 : 0.04;
      pen.roundRect(from, -wide / 2, long, wide, [0.04, nose, nose, 0.04]);
      paint(pen, colour, colours().ink, 1.2 * pixel);
      const windows = rail ? 2 : 4;
      for (let k = 0; k < windows; k++) pen.rect(from + (long * (k + 0.3)) / (windows + 0.5), -wide / 5, (0.65 * long) / (windows + 0.5), wide / 2.5);
      paint(pen, "#fff");
    }
  };
  return sprite(`transit ${colour} ${rail}`, length, draw, heading);
}

// Someone who waits stands in a ring, which fills like a clock.
export function person({ state, waited }, height) {
  const minutes = state === "walking" ? 0 : Math.min(Math.floor(waited), FULL_RING_MIN);
  return sprite(`person ${state} ${minutes}`, height, (pen, pixel) => {
    const { waiting, ink, paper, rule } = colours();
    const colour = state === "waiting" ? waiting : ink;
    if (state === "walking") return drawFigure(pen, colour, 0.2);
    pen.arc(0, 0, 0.5, 0, 7);
    paint(pen, paper, rule, pixel);
    if (minutes) pen.arc(0, 0, 0.5, -Math.PI / 2, 2 * Math.PI * (minutes / FULL_RING_MIN - 0.25));
    paint(pen, null, colour, 0.14);
    pen.scale(0.78, 0.78);
    drawFigure(pen, colour, 0.08);
  });
}

function drawFigure(pen, colour, stride) {
  pen.arc(0, -0.34, 0.14, 0, 7);
  paint(pen, colour);
  pen.roundRect(-0.11, -0.17, 0.22, 0.34, 0.06);
  paint(pen, colour);
  for (const side of [-1, 1]) {
    pen.moveTo(side * 0.11, -0.12);
    pen.lineTo(side * (0.13 + stride), 0.11);
    pen.moveTo(side * 0.05, 0.15);
    pen.lineTo(side * stride, 0.44);
  }
  paint(pen, null, colour, 0.11);
}

// A station is a square, a bus stop a ring, and one of the service's own stops a dot.
export function stop(kind, size) {
  return sprite(`stop ${kind}`, size, (pen, pixel) => {
    const { ink, faint, paper, area } = colours();
    pen.roundRect(-0.5, -0.5, 1, 1, kind === "station" ? 0.2 : 0.5);
    paint(pen, kind === "fixed" ? area : paper, { station: ink, bus: faint, fixed: paper }[kind], 1.5 * pixel);
  });
}
