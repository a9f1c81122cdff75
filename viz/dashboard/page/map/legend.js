// The key to everything that a run's map can show.

import { make, penFor, setText } from "../dom.js";
import { arrow, BLUE, BUS_LINE, BUS_STOP, INK, MAIN_ROAD, PEOPLE, PINK, shade, stamp, STATION, STOP, VEHICLES } from "../symbols.js";

const MOST_NAMED = 8; // colours of lines

export const SHADINGS = {
  queue: { name: "queue", unit: "waiting", least: 5 },
  wait: { name: "mean wait", unit: "min of waiting", least: 5 },
  rejected: { name: "rejections", unit: "rejected", least: 5 },
  rate: { name: "arrival rate", unit: "requests an hour", least: 10 },
  idle: { name: "idle vehicles", unit: "idle vehicles", least: 5 },
};

function entry(name, draw) {
  const canvas = make("canvas", { "aria-hidden": "true" });
  draw(penFor(canvas, 18, 16)[0]);
  return make("span", {}, canvas, name);
}

const symbol = (each) => entry(each.name, (pen) => stamp(pen, each, 9, 8, 6));

function line(name, strokeStyle, lineWidth, dash = []) {
  return entry(name, (pen) => {
    Object.assign(pen, { strokeStyle, lineWidth }).setLineDash(dash);
    [1, 17].forEach((x) => pen.lineTo(x, 8));
    pen.stroke();
  });
}

function railways(lines) {
  const byColour = new Map();
  for (const { name, colour } of lines.filter(({ rail }) => rail)) byColour.set(colour, [...(byColour.get(colour) ?? []), name]);
  const named = [...byColour].slice(0, MOST_NAMED).map(([colour, names]) => line(names.length > 4 ? `${names.length} lines` : names.join(", ").slice(0, 28), colour, 4));
  return byColour.size > MOST_NAMED ? [...named, make("span", {}, "and more lines, each in its colour")] : named;
}

export class Legend {
  constructor() {
    this.ramp = entry("", (pen) => [0, 1, 2].forEach((k) => Object.assign(pen, { fillStyle: shade(0.1 + 0.45 * k) }).fillRect(6 * k, 2, 6, 12)));
    this.range = this.ramp.appendChild(make("span"));
    this.node = make("div.legend", { role: "group", "aria-label": "Key to the map" });
  }

  setSceneries(sceneries) {
    const any = (name) => sceneries.some((scenery) => scenery[name] === true || scenery[name].length);
    const { lines, stations } = sceneries.findLast((scenery) => scenery.stations.length) ?? sceneries[0];
    const [waiting, onTrain, walking, onPlatform] = PEOPLE.map(symbol);
    const queue = entry("Queue at a station", (pen) => {
      Object.assign(pen, { fillStyle: INK }).fillRect(2, 1, 14, 14);
      Object.assign(pen, { fillStyle: "#fff" }).fillText(2, 5, 12);
    });
    const relocation = entry("Relocation", (pen) => {
      arrow(Object.assign(pen, { strokeStyle: PINK, lineWidth: 2 }), 1, 8, 17, 8);
      pen.stroke();
    });
    this.node.replaceChildren(
      ...VEHICLES.slice(0, any("shifts") ? 5 : 4).map(symbol),
      line("Planned route", BLUE, 1.5),
      relocation,
      waiting,
      walking,
      ...(stations.length ? [onPlatform, onTrain, symbol(STATION), queue, ...railways(lines)] : []),
      ...(lines.some(({ rail }) => !rail) ? [line("Bus line", BUS_LINE, 1.5), symbol(BUS_STOP)] : []),
      ...(any("streets") ? [line("Street", MAIN_ROAD, 1.5)] : []),
      ...(any("areas") ? [line("Service area", STOP.colour, 2)] : []),
      ...(any("stops") ? [symbol(STOP)] : []),
      line("Picked trip", INK, 2, [4, 3]),
      this.ramp,
    );
  }

  showShading(shading, most) {
    setText(this.range, `Zones: 0 to ${most} ${SHADINGS[shading].unit}`);
  }
}
