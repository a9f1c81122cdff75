// One run's map, on three canvases: the zones' shading, the city above it, and on top what moves.

import { make, penFor, roundUp, setText } from "../dom.js";
import { INK, shade, VEHICLES } from "../symbols.js";
import { City } from "./city.js";
import { drawMarks, drawTraffic, whereIs } from "./traffic.js";
import { pathOf, View } from "./view.js";

const SETTLED_MS = 120; // a large city is drawn again only once the view has come to rest
const SLOW_MS = 12;
const SHADING_MS = 250;

export class CityMap {
  constructor(onClick) {
    [this.shades, this.ground] = [make("canvas"), make("canvas")];
    const label = "Map of the fleet. Arrows move it, plus and minus zoom, and Enter picks what is at its centre.";
    this.canvas = make("canvas.moving", { role: "application", tabindex: 0, "aria-label": label });
    this.view = new View(this.canvas, () => (this.stale = true), (point) => this.frame && onClick(point));
    this.tag = make("div.tag");
    this.bar = make("i");
    this.key = make("span");
    const button = (name, text, act) => make("button", { "aria-label": name, title: name, onclick: act }, text);
    const zoom = make(
      "div.zoom",
      {},
      button("Zoom in", "+", () => this.view.zoomBy(1.5)),
      button("Zoom out", "−", () => this.view.zoomBy(1 / 1.5)),
      button("Show all", "□", () => this.fit()),
    );
    const sights = make("div.sights", { "aria-hidden": "true" }, "+");
    this.node = make("div.map", {}, this.shades, this.ground, this.canvas, sights, this.tag, zoom, make("div.scale", {}, this.bar, this.key));
    new ResizeObserver(() => this.tape && this.resize()).observe(this.node);
  }

  setTape(tape) {
    const { scenery } = tape;
    const moved = String(this.tape?.scenery.bounds) !== String(scenery.bounds);
    Object.assign(this, { tape, frame: null, origin: null, drawnAs: null, shadedAs: null, stale: true, city: new City(scenery) });
    this.zones = scenery.zones.map(pathOf);
    if (moved) this.fit();
  }

  fit() {
    this.view.fit(this.tape.scenery.bounds, this.node.clientWidth, this.node.clientHeight);
  }

  // A view that was zoomed in stays on its spot.
  resize() {
    const { x, y, scale, whole } = this.view;
    this.fit();
    if (scale > 1.01 * whole) this.view.look(x, y, scale);
  }

  // What is at a point: the nearest passenger or vehicle within reach, or else the zone.
  pick([x, y]) {
    let [best, reach] = [null, 14 / this.view.scale];
    for (const [kind, rows] of [["passenger", this.frame.people], ["vehicle", this.frame.vehicles]]) {
      for (const row of rows) {
        const away = Math.hypot(row.x - x, row.y - y);
        if (away < reach) [best, reach] = [[kind, row.number], away];
      }
    }
    const probe = make("canvas").getContext("2d");
    const zone = this.zones.findIndex((path) => probe.isPointInPath(path, x, y, "evenodd"));
    return best ?? (zone < 0 ? [] : ["zone", zone]);
  }

  // Brings what was found into view.
  reveal(picked, time) {
    const [x, y] = (picked.kind === "zone" ? this.tape.scenery.middles[picked.number] : picked.trip) ?? [];
    const at = whereIs(picked, this.frame, time) ?? (x === undefined ? null : { x, y });
    if (at && !this.view.holds(at)) this.view.look(at.x, at.y, this.view.scale);
  }

  // Returns whether there was anything new to draw.
  draw(frame, time, { shading, most, picked, playing }) {
    if (frame === this.frame && !this.stale) return false;
    const { view, tape } = this;
    Object.assign(this, { frame, stale: false });
    this.drawShades(frame.zones[shading], most, playing);
    this.drawCity();
    const [pen] = penFor(this.canvas, view.width, view.height);
    const hint = drawTraffic(pen, view, tape, frame);
    const at = picked && whereIs(picked, frame, time);
    const route = picked?.kind === "vehicle" && VEHICLES[at.state].routed ? tape.routeOf(at, frame.tick) : null;
    if (picked?.kind === "zone") view.inKm(pen, (stroke) => stroke(this.zones[picked.number], INK, 2.5));
    drawMarks(pen, view, { at, route, trip: time >= picked?.moment - 1e-6 ? picked.trip : null, origin: this.origin });
    const km = roundUp(36 / view.scale);
    this.bar.style.width = `${km * view.scale}px`;
    setText(this.key, `${+km.toPrecision(1)} km${hint && ` · ${hint}`}`);
    return true;
  }

  drawShades(values, most, playing) {
    const { view } = this;
    const [where, what] = [String(view.box()), `${most} ${values}`];
    if (where === this.shadedAs?.where && what === this.shadedAs.what) return;
    if (where === this.shadedAs?.where && playing && performance.now() - this.shadedAs.at < SHADING_MS) return void (this.stale = true);
    this.shadedAs = { where, what, at: performance.now() };
    const [pen] = penFor(this.shades, view.width, view.height);
    view.inKm(pen, (stroke) =>
      this.zones.forEach((path, k) => {
        Object.assign(pen, { fillStyle: shade(values[k] / most) }).fill(path, "evenodd");
        stroke(path, "#d3dae2", 1);
      }),
    );
  }

  drawCity() {
    const { view, drawnAs: last } = this;
    const { x, y, scale, width, height } = view;
    if (last?.where === String(view.box())) return void (this.ground.style.transform = "");
    if (last?.tookMs > SLOW_MS && last.width === width && last.height === height && performance.now() - view.movedAt < SETTLED_MS) {
      // Meanwhile the last picture is slid and stretched into place.
      this.ground.style.transform = `translate(${(last.x - x) * scale}px, ${(y - last.y) * scale}px) scale(${scale / last.scale})`;
      return void (this.stale = true);
    }
    const [started, [pen]] = [performance.now(), penFor(this.ground, width, height)];
    this.city.draw(pen, view);
    this.ground.style.transform = "";
    const large = this.city.streets[0]?.length > 40000; // whose strokes a canvas may finish later
    this.drawnAs = { where: String(view.box()), x, y, scale, width, height, tookMs: large ? Infinity : performance.now() - started };
  }
}
