// Draws the fleet: each van, the trail behind it, and the route ahead of it.

import { VEHICLE_STATES } from "../run/tape.js";
import { colours, isCalm } from "../theme.js";
import { drawDots, setOut } from "./detail.js";
import { stamp, van } from "./sprites.js";

const ROUTES_FROM = 21; // the length of a van, as is the next
const TRAILS_FROM = 15;
const MOST_ROUTES = 120; // more would hide the map
const MOST_PARKED = 48; // drawn on one spot
const [TRAIL_LENGTHS, LONGEST_TRAIL_MIN, USUAL_KM_PER_MIN] = [2.2, 3, 0.5];
const CORNERS = [[1, 1], [-1, 1], [1, -1], [-1, -1]]; // where no line is likely to run
const BUSY = ["relocating", "fetching", "carrying"];

export const dotColour = (state) => colours()[BUSY.includes(state) ? state : "idleDot"];
export const isBusy = ({ state }) => BUSY.includes(state);

// These lie under everything else that moves. Returns whether routes were drawn.
export function drawWays(pen, view, tape, { tick }, vehicles, length) {
  const busy = length ? vehicles.filter(isBusy) : [];
  const routed = length >= ROUTES_FROM && busy.length <= MOST_ROUTES;
  Object.assign(pen, { lineCap: "round", lineJoin: "round" });
  for (const state of BUSY) {
    const own = busy.filter((vehicle) => vehicle.state === state);
    pen.strokeStyle = colours()[state];
    if (routed) drawRoutes(pen, view, own.map((vehicle) => tape.routeOf(vehicle, tick)), state === "relocating");
    if (length >= TRAILS_FROM && !isCalm()) drawTrails(pen, view, tape, tick, own, length * view.unit);
  }
  pen.globalAlpha = 1;
  return routed;
}

function drawRoutes(pen, view, routes, withArrows) {
  pen.beginPath();
  for (const points of routes.filter(({ length }) => length > 2)) {
    view.trace(pen, points);
    if (withArrows) arrowHead(pen, view.left(points.at(-4)), view.top(points.at(-3)), view.left(points.at(-2)), view.top(points.at(-1)), 9 * view.unit);
  }
  Object.assign(pen, { globalAlpha: withArrows ? 0.8 : 0.4, lineWidth: (withArrows ? 1.5 : 1) * view.unit }).stroke();
}

export function arrowHead(pen, fromLeft, fromTop, left, top, size) {
  const angle = Math.atan2(top - fromTop, left - fromLeft);
  for (const side of [-0.45, 0.45]) {
    pen.moveTo(left, top);
    pen.lineTo(left - size * Math.cos(angle + side), top - size * Math.sin(angle + side));
  }
}

// Each is stroked twice, the second time only half as far back, so that it fades.
function drawTrails(pen, view, tape, tick, vehicles, pixels) {
  const minutes = Math.min((TRAIL_LENGTHS * pixels) / view.scale / USUAL_KM_PER_MIN, LONGEST_TRAIL_MIN);
  if (minutes < tape.tick) return;
  for (const [share, width] of [[1, 0.16], [0.6, 0.28]]) {
    pen.beginPath();
    for (const vehicle of vehicles) view.trace(pen, tape.trailOf(vehicle, tick, share * minutes));
    Object.assign(pen, { globalAlpha: 0.25, lineWidth: width * pixels }).stroke();
  }
}

export function drawVehicles(pen, view, labels, vehicles, length) {
  const pixels = length * view.unit;
  const parked = setOut(vehicles, view, (vehicle) => vehicle.standing && !isBusy(vehicle), 1.1 * pixels, 0.68 * pixels, MOST_PARKED);
  if (!length) {
    for (const state of VEHICLE_STATES) {
      drawDots(pen, vehicles.filter((vehicle) => vehicle.state === state), dotColour(state), Math.round(4 * view.unit));
    }
    return;
  }
  for (const { marks } of parked) for (const vehicle of marks) vehicle.heading = 0;
  for (const vehicle of vehicles) if (!vehicle.hidden) stamp(pen, van(vehicle, pixels), vehicle.left, vehicle.top);
  for (const { marks, left, top, half } of parked.filter((group) => group.marks.length >= 10)) {
    labels.badge(`${marks.length} vans, parked`, left, top, { size: 13, colour: colours().ink, gap: 0.9 * half, sides: CORNERS });
  }
}
