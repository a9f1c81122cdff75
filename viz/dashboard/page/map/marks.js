// Marks what is picked: a ring round it, a vehicle's route, or a passenger's way from door to door.

import { linesOf } from "../run/packing.js";
import { colours, lineColour } from "../theme.js";
import { isBusy } from "./vehicles.js";

// Where a picked passenger or vehicle is, if it is on the map.
export function whereIs({ kind, number, rides }, frame) {
  if (kind === "vehicle") return frame.vehicles[number];
  if (kind !== "passenger") return undefined;
  const ride = rides?.findLast(([from, until]) => from <= frame.time && frame.time <= until);
  return frame.people.find((person) => person.number === number) ?? frame.vehicles[ride?.[2]];
}

const hasCalled = (picked, time) => picked?.trip && time >= picked.moment - 1e-6;

// This lies under the vehicles and people. What has not begun is dashed, and a walk is dotted.
export function drawPickedWay(pen, view, tape, frame, picked) {
  const { carrying, ink } = colours();
  const vehicle = picked?.kind === "vehicle" && whereIs(picked, frame);
  if (vehicle && isBusy(vehicle)) drawLeg(pen, view, tape.routeOf(vehicle, frame.tick), ink, [1.5, 1.5]);
  if (!hasCalled(picked, frame.time)) return;
  const { legs } = picked.ways.findLast((way) => way.from <= frame.time + 1e-6) ?? picked.ways[0];
  for (const { kind, points, line, start_min: start } of legs) {
    const colour = kind === "train" ? lineColour(tape.scenery.lines[line]) : kind === "riding" ? carrying : ink;
    const dash = kind === "walking" ? [0, 1.6] : start === null || start > frame.time ? [1.5, 1.8] : [];
    drawLeg(pen, view, linesOf(points, tape.scenery.lattice)[0], colour, dash);
  }
}

// Its dark edge sets it apart from the lines and routes of the same colour.
function drawLeg(pen, view, points, colour, dash) {
  const width = 4 * view.unit;
  pen.beginPath();
  view.trace(pen, points);
  Object.assign(pen, { strokeStyle: colours().ink, lineWidth: 2.6 * width }).stroke();
  Object.assign(pen, { strokeStyle: colours().paper, lineWidth: 1.8 * width }).stroke();
  pen.setLineDash(dash.map((share) => share * width));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
  pen.setLineDash([]);
}

// `origin` is that of a request which is being added.
export function drawMarks(pen, view, labels, frame, picked, origin) {
  const { ink, paper } = colours();
  const trip = hasCalled(picked, frame.time) ? (frame.time < picked.planned?.until - 1e-6 ? picked.planned : picked).trip : null;
  const ring = (left, top, radius) => {
    pen.beginPath();
    pen.arc(left, top, radius * view.unit, 0, 7);
    Object.assign(pen, { strokeStyle: paper, lineWidth: 6 * view.unit }).stroke();
    Object.assign(pen, { strokeStyle: ink, lineWidth: 3 * view.unit }).stroke();
  };
  const at = picked && whereIs(picked, frame);
  if (at) {
    const [left, top] = [at.left ?? view.left(at.x), at.top ?? view.top(at.y)];
    ring(left, top, 20);
    labels.take(left, top, 30 * view.unit, 30 * view.unit);
  }
  for (let k = 2; k < trip?.length - 2; k += 2) ring(view.left(trip[k]), view.top(trip[k + 1]), 7); // where they change
  for (const [label, point] of [["From", origin ?? trip?.slice(0, 2)], ["To", trip?.slice(-2)]].filter(([, known]) => known)) {
    const [left, top] = [view.left(point[0]), view.top(point[1])];
    ring(left, top, 2);
    // Further off, if the ring is in the way.
    [10, 26, 46].some((gap) => labels.badge(label, left, top, { size: 13, colour: ink, gap: gap * view.unit }));
  }
}
