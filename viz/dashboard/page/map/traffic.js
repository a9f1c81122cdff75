// Draws what moves: vehicles, their routes, people, queues, and the marks of what is picked.

import { arrow, INK, PEOPLE, stamp, VEHICLES } from "../symbols.js";
import { Room } from "./view.js";

const MOST_ROUTES = 120; // more would hide the map

export function drawTraffic(pen, view, tape, frame) {
  const vehicles = frame.vehicles.filter(view.holds);
  const crowd = (vehicles.length * 4e5) / (view.width * view.height);
  const radius = crowd < 90 ? 8 : crowd < 300 ? 6 : crowd < 1200 ? 4 : 3;
  const routed = vehicles.filter(({ state }) => VEHICLES[state].routed);
  if (routed.length <= MOST_ROUTES) drawRoutes(pen, view, tape, frame.tick, routed);
  for (const { x, y, state, load } of vehicles) stamp(pen, VEHICLES[state], view.left(x), view.top(y), radius, radius >= 6 && load ? load : "");
  for (const { x, y, state } of frame.people.filter(view.holds)) stamp(pen, PEOPLE[state], view.left(x), view.top(y), radius);
  drawQueues(pen, view, frame.queues, tape.scenery.stations);
  return routed.length > MOST_ROUTES ? "Zoom in for routes" : "";
}

function trace(pen, view, points) {
  for (let k = 0; k < points.length; k += 2) pen[k ? "lineTo" : "moveTo"](view.left(points[k]), view.top(points[k + 1]));
}

function drawRoutes(pen, view, tape, tick, vehicles) {
  for (const vehicle of vehicles) {
    const { relocating, colour } = VEHICLES[vehicle.state];
    const points = tape.routeOf(vehicle, tick);
    if (!points.length) continue;
    pen.beginPath();
    if (relocating) arrow(pen, view.left(vehicle.x), view.top(vehicle.y), view.left(points.at(-2)), view.top(points.at(-1)));
    else trace(pen, view, points);
    Object.assign(pen, { globalAlpha: relocating ? 0.9 : 0.55, lineWidth: relocating ? 2 : 1.5, strokeStyle: colour }).stroke();
  }
  pen.globalAlpha = 1;
}

// The longest queues come first, and a busy map keeps each badge well clear of the next.
function drawQueues(pen, view, queues, stations) {
  const seen = queues.filter(([station]) => view.holds(stations[station]));
  const [room, margin] = [new Room(), seen.length > 12 ? 26 : 0];
  Object.assign(pen, { textAlign: "center", font: "bold 12px system-ui, sans-serif" });
  for (const [station, count] of seen) {
    const half = 4 + 3.5 * String(count).length;
    const [left, top] = [view.left(stations[station].x) - 13, view.top(stations[station].y) - 21];
    if (!room.take(left - half, top, 2 * half + margin, 15 + margin)) continue;
    Object.assign(pen, { fillStyle: INK }).fillRect(left - half, top, 2 * half, 15);
    Object.assign(pen, { fillStyle: "#fff" }).fillText(count, left, top + 12);
  }
}

// Where a picked passenger or vehicle is, if it is on the map.
export function whereIs({ kind, number, rides }, frame, time) {
  if (kind === "vehicle") return frame.vehicles[number];
  if (kind !== "passenger") return undefined;
  const ride = rides?.findLast(([from, until]) => from <= time && time <= until);
  return frame.people.find((person) => person.number === number) ?? frame.vehicles[ride?.[2]];
}

export function drawMarks(pen, view, { at, trip, route, origin }) {
  Object.assign(pen, { strokeStyle: INK, fillStyle: INK, lineWidth: 2, textAlign: "center", font: "bold 13px system-ui, sans-serif" });
  pen.beginPath();
  pen.setLineDash(trip ? [6, 5] : []);
  trace(pen, view, trip ?? route ?? []);
  pen.stroke();
  pen.setLineDash([]);
  const ends = [["From", origin ?? trip?.slice(0, 2)], ["To", trip?.slice(-2)]];
  for (const [label, [x, y]] of ends.filter(([, point]) => point)) {
    pen.fillRect(view.left(x) - 3, view.top(y) - 3, 6, 6);
    pen.fillText(label, view.left(x), view.top(y) - 18);
  }
  if (!at) return;
  pen.beginPath();
  pen.arc(view.left(at.x), view.top(at.y), 14, 0, 7);
  pen.stroke();
}
