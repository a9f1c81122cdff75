// The zones of relocation: each is shaded by a value, such as its queue, and has that value written in.

import { make } from "../dom.js";
import { linesOf } from "../run/packing.js";
import { colours } from "../theme.js";
import { pathOf } from "./view.js";

// `least` is the top of the scale while values are small. `word` follows a zone's number.
export const SHADINGS = {
  queue: { name: "people waiting", word: "waiting", least: 5 },
  wait: { name: "mean wait so far", word: "min", least: 5 },
  rejected: { name: "rejections", word: "rejected", least: 5 },
  rate: { name: "requests an hour", word: "an hour", least: 10 },
  idle: { name: "idle vehicles", word: "idle", least: 5 },
};
const MOST_WRITTEN = 16; // values, the largest
const [NUMBER_FROM, WORD_FROM] = [36, 120]; // the width of a zone in pixels, to have room for them

// For a value from 0 to 1. It stays pale, so that the streets show through it.
export function shade(pen, value, fill) {
  Object.assign(pen, { fillStyle: colours().waiting, globalAlpha: 0.32 * Math.min(value, 1) });
  fill();
  pen.globalAlpha = 1;
}

export class Zones {
  constructor({ zones, middles, lattice, bounds: [west, south, east, north] }) {
    this.paths = zones.map((text) => pathOf(linesOf(text, lattice)));
    this.middles = middles.map(([x, y], zone) => ({ x, y, zone }));
    this.widthKm = Math.sqrt(((east - west) * (north - south)) / zones.length);
  }

  widthIn = (view) => (this.widthKm * view.scale) / view.unit;

  at(x, y) {
    const probe = make("canvas").getContext("2d");
    return this.paths.findIndex((path) => probe.isPointInPath(path, x, y, "evenodd"));
  }

  fill(pen, view, values, most) {
    view.inKm(pen, () => this.paths.forEach((path, zone) => values[zone] && shade(pen, values[zone] / most, () => pen.fill(path, "evenodd"))));
  }

  write(labels, values, shading) {
    const { view } = labels;
    if (this.widthIn(view) < NUMBER_FROM) return;
    const word = this.widthIn(view) < WORD_FROM ? "" : ` ${SHADINGS[shading].word}`;
    const seen = this.middles.filter((middle) => view.holds(middle) && Math.round(values[middle.zone]));
    for (const { x, y, zone } of seen.sort((a, b) => values[b.zone] - values[a.zone]).slice(0, MOST_WRITTEN)) {
      labels.badge(`${Math.round(values[zone])}${word}`, view.left(x), view.top(y), { size: 13, colour: colours().waiting });
    }
  }

  // Names on the ground stay clear of where the values will be.
  keepRoom(labels) {
    const { view } = labels;
    if (this.widthIn(view) < NUMBER_FROM) return;
    const width = this.widthIn(view) < WORD_FROM ? 24 : 80;
    for (const { x, y } of this.middles.filter(view.holds)) labels.take(view.left(x), view.top(y), width * view.unit, 16 * view.unit);
  }

  // The one that is picked.
  name(labels, zone) {
    const [{ view }, { x, y }] = [labels, this.middles[zone]];
    labels.badge(`Zone ${zone}`, view.left(x), view.top(y) - 21 * view.unit, { size: 13, colour: colours().ink });
  }

  // For a map with no names of districts.
  number(labels) {
    const { view } = labels;
    if (this.widthIn(view) < WORD_FROM) return;
    for (const { x, y, zone } of this.middles.filter(view.holds)) {
      labels.name(`Zone ${zone}`, view.left(x), view.top(y) - 21 * view.unit, { size: 11.5, colour: colours().faint });
    }
  }
}
