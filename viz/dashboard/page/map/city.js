// Draws what does not move: streets, lines, stations, the service's area, and their names.

import { BUS_LINE, BUS_STOP, MAIN_ROAD, SIDE_STREET, stamp, STATION, STOP } from "../symbols.js";
import { inKm, unpacked } from "../tape.js";
import { pathOf, Room } from "./view.js";

const BATCH = 400; // a canvas strokes many short paths sooner than one long one
const BUS_STOPS_FROM = 150; // pixels a km

export class City {
  constructor(scenery) {
    this.scenery = scenery;
    this.streets = scenery.streets.map((text) => inKm(unpacked(text), scenery.lattice));
    this.lines = scenery.lines.map((line) => ({ ...line, path: pathOf(line.paths) }));
    this.areas = pathOf(scenery.areas);
  }

  draw(pen, view) {
    const roomy = view.scale > 60;
    this.streets.forEach((pieces, main) => {
      Object.assign(pen, { strokeStyle: main ? MAIN_ROAD : SIDE_STREET, lineWidth: main && roomy ? 1.6 : view.scale > 25 ? 1 : 0.6 });
      drawPieces(pen, view, pieces);
    });
    pen.lineJoin = "round";
    const width = this.lines.length < 8 || view.scale > 100 ? 4 : 2.5;
    view.inKm(pen, (stroke) => {
      for (const { path, colour, rail } of this.lines) stroke(path, rail ? colour : BUS_LINE, rail ? width : 1);
      stroke(this.areas, STOP.colour, 2);
    });
    const room = new Room();
    this.drawStations(pen, view, room);
    this.drawStops(pen, view, room);
    this.drawZoneNumbers(pen, view, room);
  }

  // As many as there is room for, rail first; then as many of their names.
  drawStations(pen, view, room) {
    const seen = this.scenery.stations.filter((station) => view.holds(station) && (station.rail || view.scale > BUS_STOPS_FROM));
    const radius = seen.length < 50 ? 7 : 4;
    const drawn = seen
      .sort((a, b) => b.rail - a.rail)
      .map((station) => ({ ...station, left: view.left(station.x), top: view.top(station.y) }))
      .filter(({ left, top }) => room.take(left - 3, top - 3, 6, 6));
    for (const { rail, left, top } of drawn) stamp(pen, rail ? STATION : BUS_STOP, left, top, radius);
    Object.assign(pen, { fillStyle: "#2b3542", strokeStyle: "#fff", lineWidth: 3, textAlign: "left", font: "11px system-ui, sans-serif" });
    const margin = seen.length < 50 ? 0 : 14; // a crowded map gets fewer names
    for (const { name, left, top, rail } of drawn) {
      const text = name.slice(0, 24);
      const wanted = rail || view.scale > 4 * BUS_STOPS_FROM;
      const wide = pen.measureText(text).width;
      if (!wanted || left + 6 + wide > view.width || !room.take(left + 9, top + 9, wide + 2 * margin, 9 + margin)) continue;
      pen.strokeText(text, left + 6, top + 16);
      pen.fillText(text, left + 6, top + 16);
    }
  }

  drawStops(pen, view, room) {
    const { stops } = this.scenery;
    for (let k = 0; k < stops.length; k += 2) {
      const [left, top] = [view.left(stops[k]), view.top(stops[k + 1])];
      if (view.holds({ x: stops[k], y: stops[k + 1] }) && room.take(left - 3, top - 3, 6, 6)) stamp(pen, STOP, left, top, 8);
    }
  }

  drawZoneNumbers(pen, view, room) {
    const seen = this.scenery.middles.map(([x, y], zone) => ({ x, y, zone })).filter(view.holds);
    Object.assign(pen, { fillStyle: "#66738a", textAlign: "center", font: "14px system-ui, sans-serif" });
    for (const { x, y, zone } of seen.length <= 36 ? seen : []) {
      if (room.take(view.left(x) - 8, view.top(y) - 6, 16, 12)) pen.fillText(zone, view.left(x), view.top(y) + 5);
    }
  }
}

function drawPieces(pen, view, pieces) {
  const [west, south, east, north] = view.box();
  let count = 0;
  pen.beginPath();
  for (let k = 0; k < pieces.length; k += 4) {
    const [fromX, fromY, toX, toY] = [pieces[k], pieces[k + 1], pieces[k + 2], pieces[k + 3]];
    if (Math.max(fromX, toX) < west || Math.min(fromX, toX) > east || Math.max(fromY, toY) < south || Math.min(fromY, toY) > north) continue;
    pen.moveTo(view.left(fromX), view.top(fromY));
    pen.lineTo(view.left(toX), view.top(toY));
    if (++count % BATCH) continue;
    pen.stroke();
    pen.beginPath();
  }
  pen.stroke();
  pen.beginPath();
}
