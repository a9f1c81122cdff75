// One run's map, with its buttons. It draws its backdrop, and on that what moves.

import { make, penFor, roundUp, setText, unitOf } from "../dom.js";
import { colours } from "../theme.js";
import { Backdrop } from "./backdrop.js";
import { lengthFor } from "./detail.js";
import { Ground } from "./ground.js";
import { Labels } from "./labels.js";
import { drawMarks, drawPickedWay, whereIs } from "./marks.js";
import { drawPeople } from "./people.js";
import { drawTrains } from "./trains.js";
import { drawVehicles, drawWays } from "./vehicles.js";
import { View } from "./view.js";
import { Zones } from "./zones.js";

const REACH = 16; // pixels, of a click

export class CityMap {
  // `onMove` is called when the view changes.
  constructor(onClick, onMove) {
    const label = "Map of the fleet. Arrows move it, plus and minus zoom, and Enter picks what is at its centre.";
    this.canvas = make("canvas.moving", { role: "application", tabindex: 0, "aria-label": label });
    this.view = new View(this.canvas, onMove, (point) => this.frame && onClick(point));
    [this.tag, this.credit, this.bar, this.key] = [make("div.tag"), make("div.credit"), make("i"), make("span")];
    const button = (name, text, act) => make("button", { "aria-label": name, title: name, onclick: act }, text);
    const zoom = make(
      "div.zoom",
      {},
      button("Zoom in", "+", () => this.view.zoomBy(1.5)),
      button("Zoom out", "−", () => this.view.zoomBy(1 / 1.5)),
      button("Show all", "□", () => this.fit()),
    );
    const sights = make("div.sights", { "aria-hidden": "true" }, "+");
    const scale = make("div.scale", {}, this.bar, this.key);
    this.node = make("div.map", {}, this.canvas, sights, this.tag, zoom, scale, this.credit);
    new ResizeObserver(() => this.tape && this.resize()).observe(this.node);
  }

  setTape(tape) {
    const { scenery } = tape;
    const moved = String(this.tape?.scenery.bounds) !== String(scenery.bounds);
    Object.assign(this, { tape, frame: null, origin: null, ground: new Ground(scenery), zones: new Zones(scenery) });
    this.backdrop = new Backdrop(this.ground, this.zones);
    setText(this.credit, scenery.ground.credit);
    if (moved) this.fit();
  }

  // So that all is drawn afresh.
  forget() {
    this.backdrop.forget();
    this.stale = true;
  }

  fit() {
    this.view.fit(this.tape.scenery.bounds, this.node.clientWidth, this.node.clientHeight, unitOf(this.node));
  }

  // A view that was zoomed in stays on its spot.
  resize() {
    const { x, y, scale, whole } = this.view;
    this.fit();
    this.forget();
    if (scale > 1.01 * whole) this.view.look(x, y, scale);
  }

  // What is at a point: the nearest passenger or vehicle within reach, as it is drawn; or else the zone.
  pick([x, y]) {
    const { view } = this;
    let [best, reach] = [null, REACH * view.unit];
    for (const [kind, marks] of [["passenger", this.frame.people], ["vehicle", this.frame.vehicles]]) {
      for (const mark of marks) {
        const away = Math.hypot((mark.left ?? view.left(mark.x)) - view.left(x), (mark.top ?? view.top(mark.y)) - view.top(y));
        if (away < reach) [best, reach] = [[kind, mark.number], away];
      }
    }
    const zone = this.zones.at(x, y);
    return best ?? (zone < 0 ? [] : ["zone", zone]);
  }

  // Brings what was found into view.
  reveal(picked) {
    const [x, y] = (picked.kind === "zone" ? this.tape.scenery.middles[picked.number] : picked.trip) ?? [];
    const at = (this.frame && whereIs(picked, this.frame)) ?? (x === undefined ? null : { x, y });
    if (at && !this.view.holds(at)) this.view.look(at.x, at.y, this.view.scale);
  }

  // Returns whether there was anything new to draw.
  draw(frame, { shading, most, picked, playing }) {
    if (frame === this.frame && !this.stale) return false;
    const [pen] = penFor(this.canvas, this.view.width, this.view.height, true);
    Object.assign(this, { frame, stale: !this.backdrop.draw(pen, this.view, frame.zones[shading], most, playing) });
    this.drawMoving(pen, picked, shading);
    this.showScale();
    return true;
  }

  drawMoving(pen, picked, shading) {
    const { view, tape, frame } = this;
    const { scenery } = tape;
    const labels = new Labels(pen, view);
    const vehicles = frame.vehicles.filter(view.holds);
    const people = frame.people.filter((person) => person.state !== "onTrain" && view.holds(person));
    const length = lengthFor(scenery.fleet, scenery, view);
    const peopleLength = Math.min(length, lengthFor(frame.people.length / 2, scenery, view));
    if (picked?.kind === "zone") view.inKm(pen, (stroke) => stroke(this.zones.paths[picked.number], colours().ink, 3));
    const routed = drawWays(pen, view, tape, frame, vehicles, length);
    drawPickedWay(pen, view, tape, frame, picked);
    drawVehicles(pen, view, labels, vehicles, length);
    const trainDots = drawTrains(pen, view, labels, scenery, frame.trains, length);
    this.zones.write(labels, frame.zones[shading], shading);
    drawPeople(pen, view, labels, people, peopleLength);
    if (picked?.kind === "zone") this.zones.name(labels, picked.number);
    drawMarks(pen, view, new Labels(pen, view), frame, picked, this.origin);
    this.drawn = { routed, trainDots, vehicleDots: !length, peopleDots: !peopleLength }; // for the legend
  }

  showScale() {
    const km = roundUp((36 * this.view.unit) / this.view.scale);
    this.bar.style.width = `${km * this.view.scale}px`;
    setText(this.key, `${+km.toPrecision(1)} km`);
  }
}
