// The key to the map. It has only what is there now, or was a moment ago, so that it does not flicker.

import { capital, font, make, penFor, refill } from "../dom.js";
import { colours, lineColour } from "../theme.js";
import { FULL_RING_MIN, person, stamp, stop, transit, van } from "./sprites.js";
import { arrowHead, dotColour, isBusy } from "./vehicles.js";
import { shade, SHADINGS } from "./zones.js";

const MOMENT_MIN = 3;
const MOST_NAMED = 3; // lines
const [WIDTH, HEIGHT] = [40, 22];
const VEHICLES = { idle: "Idle van", fetching: "Fetching", carrying: "Carrying 2 people", relocating: "Moving, empty", offDuty: "Off duty" };

// A small picture, which grows with the text beside it.
function icon(draw) {
  const canvas = make("canvas.icon", { "aria-hidden": "true" });
  const [pen] = penFor(canvas, 2 * WIDTH, 2 * HEIGHT);
  pen.translate(WIDTH, HEIGHT);
  draw(pen);
  return canvas;
}

// Icons are drawn at twice their usual size, to stay sharp in a presentation.
const spriteIcon = (sprite) => icon((pen) => stamp(pen, sprite, 0, 0));
export const vanIcon = (state, load) => spriteIcon(van({ state, load, seats: 4, heading: 0 }, 56));
export const personIcon = (state, waited) => spriteIcon(person({ state, waited }, 38));
export const transitIcon = (line) => spriteIcon(transit(lineColour(line), line.rail, 0, line.rail ? 78 : 66));
const dotIcon = (colour, size) => icon((pen) => Object.assign(pen, { fillStyle: colour }).fillRect(-size, -size, 2 * size, 2 * size));

function lineIcon(strokeStyle, lineWidth, dash = [], arrow = false) {
  return icon((pen) => {
    Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dash);
    [-32, 32].forEach((left) => pen.lineTo(left, 0));
    if (arrow) arrowHead(pen, -32, 0, 32, 0, 18);
    pen.stroke();
  });
}

// A shaded zone, with its number.
function zoneIcon() {
  return icon((pen) => {
    shade(pen, 1, () => pen.fillRect(-36, -21, 72, 42));
    pen.roundRect(-16, -16, 32, 32, 10);
    Object.assign(pen, { fillStyle: colours().waiting }).fill();
    Object.assign(pen, { fillStyle: colours().paper, font: font(24, 700), textAlign: "center", textBaseline: "middle" }).fillText(3, 0, 1);
  });
}

export class Legend {
  node = make("div.legend", { role: "group", "aria-label": "Key to the map" });

  // Each entry is its words, and a function that makes its icon.
  show(sides, words, shading) {
    const seen = new Set(sides.flatMap(({ tape, frame }) => tape.seenBy(frame.tick, MOMENT_MIN)));
    const drawn = (what) => sides.some(({ map }) => map.drawn?.[what]);
    const shaded = sides.some(({ frame }) => frame.zones[shading].some(Boolean));
    const entries = [
      ...fleetEntries(seen, drawn),
      ...peopleEntries(seen, drawn, words),
      ...groundEntries(sides, seen, words),
      ...(shaded ? [[`${capital(SHADINGS[shading].name)} in a zone`, zoneIcon]] : []),
    ];
    const shown = [entries.map(([text]) => text), colours().ink, drawn("vehicleDots"), drawn("peopleDots"), sides.map(({ tape }) => tape.scenery.lines.slice(0, MOST_NAMED).map(lineColour))];
    refill(this.node, shown, () => entries.map(([text, iconOf]) => make("span", {}, iconOf(), text)));
  }
}

function fleetEntries(seen, drawn) {
  const entries = Object.entries(VEHICLES).filter(([state]) => seen.has(state));
  if (drawn("vehicleDots")) {
    return entries.map(([state, text]) => [text.replace(" 2 people", ""), () => dotIcon(dotColour(state), 7)]);
  }
  const routes = drawn("routed") && [...seen].some((state) => isBusy({ state }));
  return [
    ...entries.map(([state, text]) => [text, () => vanIcon(state, state === "carrying" ? 2 : 0)]),
    ...(routes ? [["The route ahead", () => lineIcon(colours().faint, 2, [], seen.has("relocating"))]] : []),
  ];
}

function peopleEntries(seen, drawn, words) {
  const dots = drawn("peopleDots");
  const people = { waiting: dots ? "Waiting" : `Waiting. The ring fills in ${FULL_RING_MIN} min.`, onPlatform: `Waiting for ${words.one}`, walking: "Walking" };
  const iconOf = (state) => (dots ? dotIcon(state === "waiting" ? colours().waiting : colours().ink, 4) : personIcon(state, 10));
  return Object.entries(people).filter(([state]) => seen.has(state)).map(([state, text]) => [text, () => iconOf(state)]);
}

function groundEntries(sides, seen, words) {
  const { tape, map } = sides.findLast((side) => side.tape.scenery.lines.length) ?? sides[0];
  const { lines } = tape.scenery;
  const { stations } = map.ground.stopsIn(map.view);
  const entries = [];
  for (const [rail, one] of [[true, "train"], [false, words.other]]) {
    const own = lines.filter((line) => line.rail === rail);
    const iconOf = (line) => () => lineIcon(lineColour(line), rail ? 9 : 4);
    if (own.length && map.drawn?.trainDots) entries.push([`On ${words.one}`, () => dotIcon(colours().ink, 7)]);
    else if (own.length && (seen.has("onTrain") || tape.scenery.timetable.trains.length)) entries.push([capital(one), () => transitIcon(own[0])]);
    if (own.length > MOST_NAMED) entries.push([`${own.length} ${one} lines`, iconOf(own[0])]);
    else entries.push(...own.map((line) => [`Line ${line.name}`, iconOf(line)]));
    if (stations.some((station) => station.rail === rail)) entries.push([rail ? "Station" : capital(words.otherStop), () => spriteIcon(stop(rail ? "station" : "bus", 18))]);
  }
  if (sides.some((side) => side.tape.scenery.areas)) entries.push(["Service area", () => lineIcon(colours().area, 5, [16, 10])]);
  if (sides.some((side) => side.tape.scenery.stops.length)) entries.push(["Stop of the vans", () => spriteIcon(stop("fixed", 16))]);
  return entries;
}
