// The live charts, and the table of differences. A side's history is samples of the time, the two
// metrics and the number of vehicles in each state.

import { capital, largest, make, penFor, roundUp, setText, tenths } from "../dom.js";
import { INK, PARTS, RED, SIDES, VEHICLES } from "../symbols.js";
import { MISHAPS, UNSERVED } from "./counts.js";
import { tableOf } from "./tables.js";

export class Charts {
  constructor() {
    const card = (title) => {
      const [value, canvas] = [make("b"), make("canvas", { role: "img", "aria-label": title })];
      return { value, canvas, node: make("div.card", {}, make("h3", {}, title, value), make("div.plot", {}, canvas)) };
    };
    this.cards = {
      journey: card("Mean journey"),
      driving: card("Driving each"),
      fleet: card("Vehicles by state"),
      queue: card("Waiting, by zone"),
      split: card("Its parts (min)"),
      share: card("Ways (% of trips)"),
    };
    this.node = make("div.charts", {}, ...Object.values(this.cards).map((each) => each.node));
    this.differences = make("div.differences");
  }

  draw(sides, active) {
    const { cards } = this;
    const until = Math.max(sides[0].scenery.minutes, sides[0].history.at(-1).time, 1);
    const metrics = sides.map((side) => side.frame.metrics);
    ["journey", "driving"].forEach((name) => {
      setText(cards[name].value, sides.length > 1 ? "min" : `${tenths(metrics[0][name])} min`);
      drawLines(cards[name].canvas, sides, name, until);
    });
    setText(cards.fleet.value, sides.length > 1 ? SIDES[active].name : "");
    drawStack(cards.fleet.canvas, sides[active], until);
    drawBars(cards.queue.canvas, sides.map((side) => side.frame.zones.queue));
    const walks = metrics.some((each) => each.walking > 0.05);
    const parts = Object.entries(PARTS).slice(0, walks ? 4 : 3);
    drawShares(cards.split.canvas, parts, metrics.map((each) => parts.map(([name]) => each[name])), tenths);
    const shares = metrics.map((each) => (each.served ? [100 - each.share, each.share] : [0, 0]));
    drawShares(cards.share.canvas, [["direct", PARTS.riding], ["by train", PARTS.train]], shares, Math.round);
    this.differences.replaceChildren(...(sides.length > 1 ? [differenceTable(...metrics)] : []));
  }
}

function differenceTable(a, b) {
  const counts = Object.entries({ ...UNSERVED, ...MISHAPS }).filter(([name]) => a[name] || b[name]);
  const labels = {
    journey: "Mean journey of those who have arrived (min)",
    driving: "Driving per vehicle (min)",
    share: "By train (%)",
    on_time: `Picked up on time, within ${a.on_time_min} min of the quote (%)`,
    served: "Arrived",
    ...Object.fromEntries(counts.map(([name, words]) => [name, capital(words)])),
    ...(a.revenue || b.revenue ? { revenue: "Revenue" } : {}),
  };
  const rows = Object.entries(labels).map(([name, label]) => {
    const show = name === "served" || name in UNSERVED || name in MISHAPS ? String : tenths;
    const gap = a[name] === null || b[name] === null ? null : b[name] - a[name];
    const signed = (value, text) => (value > 0 && parseFloat(text) ? "+" : "") + text;
    const percent = gap !== null && a[name] ? signed(gap, `${Math.round((100 * gap) / a[name])}%`) : "";
    return [label, show(a[name]), show(b[name]), gap === null ? "–" : signed(gap, show(gap)), percent];
  });
  return tableOf({ head: ["Same passengers, same clock", "A", "B", "B − A", "Change"], rows });
}

// Draws the axes; returns the pen and functions from shares of each axis to pixels.
function axes(canvas, top, from, to) {
  const [pen, width, height] = penFor(canvas);
  const [left, base] = [8 + 7 * String(top).length, height - 15];
  pen.fillStyle = "#dde2e8";
  for (const y of [6, (6 + base) / 2, base]) pen.fillRect(left, y, width - left, 1);
  Object.assign(pen, { fillStyle: "#4b5768", textAlign: "right" });
  pen.fillText(top, left - 4, 11);
  pen.fillText(0, left - 4, base + 3);
  pen.fillText(to, width, height - 2);
  pen.textAlign = "left";
  pen.fillText(from, left, height - 2);
  return [pen, (share) => left + share * (width - left), (share) => base - share * (base - 6)];
}

function drawLines(canvas, sides, metric, until) {
  const top = 10 * Math.ceil(largest(sides.flatMap((side) => side.history.map((row) => row[metric])), 1) / 10);
  const [pen, x, y] = axes(canvas, top, 0, `${Math.round(until)} min`);
  sides.forEach(({ history }, k) => {
    pen.beginPath();
    for (const row of history) if (row[metric] !== null) pen.lineTo(x(row.time / until), y(row[metric] / top));
    Object.assign(pen, { strokeStyle: SIDES[k].colour, fillStyle: SIDES[k].colour, lineWidth: 2 });
    pen.setLineDash(SIDES[k].dash);
    pen.stroke();
    if (sides.length > 1) pen.fillText(k ? "--B" : "–A", x(0) + 16 + 23 * k, y(0) + 13);
  });
  pen.setLineDash([]);
}

function drawStack(canvas, { history, scenery }, until) {
  const [pen, x, y] = axes(canvas, scenery.fleet, 0, `${Math.round(until)} min`);
  VEHICLES.forEach(({ colour }, state) => {
    pen.beginPath();
    pen.moveTo(x(0), y(0));
    for (const row of history) pen.lineTo(x(row.time / until), y(row.states.slice(state).reduce((a, b) => a + b) / scenery.fleet));
    pen.lineTo(x(history.at(-1).time / until), y(0));
    Object.assign(pen, { fillStyle: state ? colour : "#c3cad4" }).fill();
  });
}

function drawBars(canvas, series) {
  const top = roundUp(largest(series.flat(), 5));
  const count = largest(series.map((values) => values.length), 1);
  const [pen, x, y] = axes(canvas, top, "zone 0", count - 1);
  const width = ((x(1) - x(0)) / count / series.length) * 0.8;
  series.forEach((values, k) => {
    pen.fillStyle = series.length > 1 ? SIDES[k].colour : RED;
    values.forEach((value, zone) => pen.fillRect(x(zone / count) + k * width, y(0), width, y(value / top) - y(0)));
  });
}

// A bar for each side, cut into parts, above a key.
function drawShares(canvas, parts, rows, show) {
  const [pen, width, height] = penFor(canvas);
  const indent = rows.length > 1 ? 13 : 0;
  const scale = (width - indent) / largest(rows.map((row) => row.reduce((a, b) => a + b)), 1e-9);
  const thickness = (height - 17) / rows.length;
  rows.forEach((row, side) => {
    const middle = (side + 0.5) * thickness + 4;
    if (indent) Object.assign(pen, { fillStyle: INK, textAlign: "left" }).fillText(SIDES[side].name, 0, middle);
    Object.assign(pen, { fillStyle: "#eef1f5" }).fillRect(indent, side * thickness, width, thickness - 1);
    let left = indent;
    row.forEach((value, k) => {
      Object.assign(pen, { fillStyle: parts[k][1] }).fillRect(left, side * thickness, Math.max(value * scale - 1, 0), thickness - 1);
      if (value * scale > 22) Object.assign(pen, { fillStyle: "#fff", textAlign: "center" }).fillText(show(value), left + (value * scale) / 2, middle);
      left += value * scale;
    });
  });
  let left = 0;
  pen.font = "11px system-ui, sans-serif";
  for (const [name, colour] of parts) {
    Object.assign(pen, { fillStyle: colour }).fillRect(left, height - 12, 8, 9);
    const word = width < 210 ? name.replace("riding", "ride").replace(/ing$/, "") : name;
    Object.assign(pen, { fillStyle: INK, textAlign: "left" }).fillText(word, left + 10, height - 3);
    left += pen.measureText(word).width + 14;
  }
}
