// The live charts. They are few, with large letters and thick lines, to be read from the back of a room.

import { font, largest, make, penFor, refill, roundUp, setText, unitOf } from "../dom.js";
import { VEHICLE_STATES } from "../run/tape.js";
import { colours, PARTS, SIDE_NAMES } from "../theme.js";
import { barsOf, keyOf, partNames } from "./blocks.js";

const DASHES = [[], [7, 5]]; // by side
const STATE_NAMES = { carrying: "carrying", fetching: "fetching", relocating: "moving", idle: "idle", offDuty: "off duty" };
const stateColour = (state) => colours()[state] ?? colours().rule;

export class Charts {
  constructor() {
    const card = (title) => {
      const [heading, canvas, key] = [make("h2", {}, title), make("canvas", { role: "img", "aria-label": `Chart: ${title}` }), make("div")];
      return { heading, canvas, key, node: make("div.card", {}, heading, make("div.plot", {}, canvas), key) };
    };
    this.cards = { waiting: card("People waiting"), journey: card("Mean journey (min)"), fleet: card("What the vans do") };
    this.parts = make("div");
    const parts = make("div.card.parts", {}, make("h2", {}, "Where the time goes (min)"), this.parts);
    this.node = make("div.charts", { tabindex: 0, role: "region", "aria-label": "Charts" }, ...Object.values(this.cards).map((each) => each.node), parts);
  }

  // Each side has its scenery and history. `figures` are those of now.
  draw(sides, figures, active, words) {
    const { waiting, journey, fleet } = this.cards;
    const until = Math.max(sides[0].scenery.minutes, 10 * Math.ceil(sides[0].history.at(-1).time / 10), 1);
    const { history } = sides[active];
    const states = Object.keys(STATE_NAMES).filter((state) => history.some((row) => row.states[VEHICLE_STATES.indexOf(state)]));
    const key = states.map((state) => [STATE_NAMES[state], stateColour(state)]);
    refill(fleet.key, key, () => [keyOf(key)]);
    setText(fleet.heading, `What the vans do${sides.length > 1 ? ` in ${SIDE_NAMES[active]}` : ""}`);
    const names = partNames(words);
    const bars = figures.map((own, k) => ({
      label: sides.length > 1 ? SIDE_NAMES[k] : "",
      parts: Object.keys(PARTS).filter((kind) => own[kind] > 0.005).map((kind) => ({ kind, what: names[kind], minutes: own[kind] })),
    }));
    refill(this.parts, bars, () => [barsOf(bars, words)]);
    drawLines(waiting.canvas, sides, "queue", until);
    drawLines(journey.canvas, sides, "journey", until);
    drawStack(fleet.canvas, sides[active], states, until);
  }
}

// Draws the axes; returns the pen, and functions from a time and from a value to pixels.
function axes(canvas, top, until) {
  const [[pen, width, height], unit] = [penFor(canvas), unitOf(canvas)];
  Object.assign(pen, { font: font(15 * unit), textBaseline: "middle", lineJoin: "round", lineWidth: 3.5 * unit });
  const [left, right, high, low] = [pen.measureText(top).width + 8 * unit, width - 16 * unit, 9 * unit, height - 21 * unit];
  const [x, y] = [(time) => left + (time / until) * (right - left), (value) => low - (value / top) * (low - high)];
  const write = (text, textAlign, ...at) => Object.assign(pen, { fillStyle: colours().faint, textAlign }).fillText(text, ...at);
  for (const value of [0, top / 2, top]) {
    Object.assign(pen, { fillStyle: colours().rule }).fillRect(left, y(value), right - left, 1);
    if (value !== top / 2 || (Number.isInteger(value) && low - high > 50 * unit)) write(value, "right", left - 5 * unit, y(value));
  }
  write(0, "left", left, height - 8 * unit);
  write(+(until / 2).toFixed(1), "center", x(until / 2), height - 8 * unit);
  write(`${+until.toFixed(1)} min`, "right", width, height - 8 * unit);
  return { pen, x, y, unit };
}

// The top of an axis is round, but not so far above the data that the line lies flat.
function topFor(values) {
  const most = largest(values, 4);
  const step = roundUp(most / 5);
  return step * Math.ceil(most / step);
}

function drawLines(canvas, sides, figure, until) {
  const { pen, x, y, unit } = axes(canvas, topFor(sides.flatMap(({ history }) => history.map((row) => row[figure]))), until);
  const lines = sides.map(({ history }) => history.filter((row) => row[figure] !== null));
  lines.forEach((rows, k) => {
    pen.beginPath();
    for (const row of rows) pen.lineTo(x(row.time), y(row[figure]));
    pen.setLineDash(DASHES[k].map((pixels) => pixels * unit));
    Object.assign(pen, { strokeStyle: colours().sides[k] }).stroke();
  });
  if (sides.length < 2 || lines.some((rows) => !rows.length)) return;
  // Each line has its letter at its end. Two that end close together move apart.
  const ends = lines.map((rows) => y(rows.at(-1)[figure]));
  const apart = Math.max(16 * unit - Math.abs(ends[1] - ends[0]), 0) / 2;
  lines.forEach((rows, k) => {
    const upper = ends[0] <= ends[1] ? 0 : 1;
    Object.assign(pen, { fillStyle: colours().sides[k], textAlign: "left", font: font(16 * unit, 700) });
    pen.fillText(SIDE_NAMES[k], x(rows.at(-1).time) + 3 * unit, ends[k] + (k === upper ? -apart : apart));
  });
}

// The first of the states is at the bottom.
function drawStack(canvas, { history, scenery }, states, until) {
  const { pen, x, y } = axes(canvas, scenery.fleet, until);
  for (let count = states.length; count > 0; count--) {
    const below = states.slice(0, count).map((state) => VEHICLE_STATES.indexOf(state));
    pen.beginPath();
    pen.moveTo(x(0), y(0));
    for (const row of history) pen.lineTo(x(row.time), y(below.reduce((sum, state) => sum + row.states[state], 0)));
    pen.lineTo(x(history.at(-1).time), y(0));
    Object.assign(pen, { fillStyle: stateColour(states[count - 1]) }).fill();
  }
}
