// One run's map, on two canvases: what seldom changes, and on top of it what moves.

import { largest, make, penFor, roundUp } from "./dom.js";
import { arrow, INK, PEOPLE, SHADE, stamp, STATION, STOP, VEHICLES } from "./symbols.js";

const SHADINGS = { queue: "waiting", rate: "requests an hour", idle: "idle vehicles" };

export class CityMap {
  constructor(onClick, onLook) {
    this.ground = make("canvas");
    this.canvas = make("canvas.moving", { role: "img", "aria-label": "Map of the fleet" });
    this.tag = make("div.tag");
    const button = (label, text, act) => make("button", { "aria-label": label, title: label, onclick: act }, text);
    const zoom = make(
      "div.zoom",
      {},
      button("Zoom in", "+", () => this.zoomBy(1.5)),
      button("Zoom out", "−", () => this.zoomBy(1 / 1.5)),
      button("Show all", "□", () => this.fit()),
    );
    this.node = make("div.map", {}, this.ground, this.canvas, this.tag, zoom);
    this.onLook = onLook;
    this.listen(onClick);
    new ResizeObserver(() => this.scenery && this.fit()).observe(this.node);
  }

  setScenery(scenery) {
    const moved = String(this.scenery?.bounds) !== String(scenery.bounds);
    Object.assign(this, { scenery, frame: null, before: null, groundKey: null, origin: null });
    this.zones = scenery.zones.map((rings) => pathOf(rings));
    this.lines = pathOf(scenery.lines);
    if (moved) this.fit();
  }

  setFrame(frame, playing) {
    const now = performance.now();
    // Vehicles glide from the last frame to this one, in the time that the last one lasted.
    this.before = playing && this.frame ? this.frame.vehicles : null;
    this.glideMs = Math.min(now - this.frameAt, 200);
    Object.assign(this, { frame, frameAt: now, stale: true });
  }

  fit() {
    const [west, south, east, north] = this.scenery.bounds;
    [this.width, this.height] = [this.node.clientWidth, this.node.clientHeight];
    this.whole = Math.max(1e-3, Math.min((this.width - 28) / (east - west), (this.height - 48) / (north - south)));
    this.look((west + east) / 2, (south + north) / 2, this.whole);
  }

  look(x, y, scale) {
    Object.assign(this, { x, y, scale, stale: true });
    this.canvas.dataset.view = JSON.stringify(this.view());
    this.onLook();
  }

  zoomBy(factor, left = this.width / 2, top = this.height / 2) {
    const [x, y] = this.toKm(left, top);
    const scale = Math.min(Math.max(this.scale * factor, this.whole / 4), this.whole * 200);
    this.look(x + ((this.x - x) * this.scale) / scale, y + ((this.y - y) * this.scale) / scale, scale);
  }

  left = (x) => this.width / 2 + (x - this.x) * this.scale;
  top = (y) => this.height / 2 - (y - this.y) * this.scale;
  toKm = (left, top) => [this.x + (left - this.width / 2) / this.scale, this.y - (top - this.height / 2) / this.scale];
  view = () => [...this.toKm(0, this.height), ...this.toKm(this.width, 0)];

  listen(onClick) {
    let held = null;
    const on = (name, act) => this.canvas.addEventListener(name, act, { passive: false });
    on("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY / 400), event.offsetX, event.offsetY);
    });
    on("pointerdown", (event) => {
      held = { left: event.offsetX, top: event.offsetY, x: this.x, y: this.y };
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      if (!held) return;
      const [across, down] = [event.offsetX - held.left, event.offsetY - held.top];
      held.dragged ||= Math.hypot(across, down) > 4;
      if (held.dragged) this.look(held.x - across / this.scale, held.y + down / this.scale, this.scale);
    });
    on("pointerup", (event) => {
      if (held && !held.dragged && this.frame) onClick(this.toKm(event.offsetX, event.offsetY));
      held = null;
    });
  }

  // What is at a point: the nearest passenger or vehicle within reach, or else the zone.
  pick([x, y]) {
    let [best, reach] = [null, 12 / this.scale];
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

  // Returns whether there was anything new to draw.
  draw(shading) {
    if (!this.frame || !this.stale) return false;
    const share = this.before ? Math.min((performance.now() - this.frameAt) / this.glideMs, 1) : 1;
    this.stale = share < 1;
    this.drawGround(shading);
    const [pen] = penFor(this.canvas, this.width, this.height);
    const crowd = (this.scenery.fleet * 4e5) / (this.width * this.height) / (this.scale / this.whole) ** 2;
    const radius = crowd < 90 ? 8 : crowd < 300 ? 6 : crowd < 1200 ? 4 : 3;
    this.drawRoutes(pen);
    const { vehicles, people } = this.frame;
    const before = this.before ?? vehicles;
    for (const { x, y, state, load, number } of vehicles) {
      const from = before[number];
      const left = this.left(from.x + share * (x - from.x));
      const top = this.top(from.y + share * (y - from.y));
      stamp(pen, VEHICLES[state], left, top, radius, radius >= 6 && load ? load : "");
    }
    for (const { x, y, state } of people) stamp(pen, PEOPLE[state], this.left(x), this.top(y), radius);
    if (radius > 3) this.drawQueues(pen);
    this.drawMarks(pen, this.frame.explanation?.marks ?? {});
    return true;
  }

  inKm(pen, draw) {
    pen.save();
    pen.transform(this.scale, 0, 0, -this.scale, this.left(0), this.top(0));
    draw((path, strokeStyle, pixels) => Object.assign(pen, { strokeStyle, lineWidth: pixels / this.scale }).stroke(path));
    pen.restore();
  }

  drawGround(shading) {
    const values = this.frame[shading];
    const viewKey = `${this.view()}`;
    const key = `${viewKey} ${shading} ${values}`;
    const moved = !this.groundKey?.startsWith(`${viewKey} ${shading}`);
    if (key === this.groundKey) return;
    if (!moved && this.before && performance.now() - this.groundAt < 250) return void (this.stale = true);
    if (moved) this.drawNetwork();
    Object.assign(this, { groundKey: key, groundAt: performance.now() });
    const [pen] = penFor(this.ground, this.width, this.height);
    const most = roundUp(largest(values, shading === "rate" ? 10 : 5));
    this.inKm(pen, (stroke) =>
      this.zones.forEach((path, k) => {
        pen.fillStyle = `rgba(${SHADE}, ${0.04 + (0.6 * values[k]) / most})`;
        pen.fill(path, "evenodd");
        stroke(path, "#c3ccd6", 1);
      }),
    );
    pen.drawImage(this.network, 0, 0, this.width, this.height);
    this.drawKeys(pen, `0 to ${most} ${SHADINGS[shading]}`);
  }

  drawNetwork() {
    const [pen] = penFor((this.network ??= make("canvas")), this.width, this.height);
    const { streets, stations, middles, areas, stops } = this.scenery;
    for (let k = 0; k < streets.length; k += 4) {
      pen.moveTo(this.left(streets[k]), this.top(streets[k + 1]));
      pen.lineTo(this.left(streets[k + 2]), this.top(streets[k + 3]));
    }
    Object.assign(pen, { strokeStyle: "#b4bcc7", lineWidth: 0.8 }).stroke();
    pen.beginPath();
    if (middles.length <= 36) {
      Object.assign(pen, { fillStyle: "#8794a5", textAlign: "center", font: "15px system-ui, sans-serif" });
      middles.forEach(([x, y], k) => pen.fillText(k, this.left(x), this.top(y) + 5));
    }
    this.inKm(pen, (stroke) => stroke(pathOf(areas), STOP.colour, 2));
    for (let k = 0; k < stops.length; k += 2) stamp(pen, STOP, this.left(stops[k]), this.top(stops[k + 1]), 8);
    const few = stations.length / (this.scale / this.whole) ** 2 < 40;
    pen.lineJoin = "round";
    this.inKm(pen, (stroke) => stroke(this.lines, "#5cc1a5", few ? 4 : 2));
    Object.assign(pen, { fillStyle: "#3d4858", textAlign: "left", font: "11px system-ui, sans-serif" });
    for (const { name, x, y } of stations) {
      stamp(pen, STATION, this.left(x), this.top(y), few ? 8 : 4);
      if (few && this.width > 450) pen.fillText(name.slice(0, 24), this.left(x) + 6, this.top(y) + 16);
    }
  }

  // The scale bar, and the key to the zones' shading.
  drawKeys(pen, shadingText) {
    const km = roundUp(40 / this.scale);
    const [bar, base] = [km * this.scale, this.height - 8];
    const label = `${+km.toPrecision(1)} km`;
    const ramp = 20 + bar + pen.measureText(label).width + 8;
    pen.fillStyle = "rgba(255, 255, 255, 0.88)";
    pen.fillRect(0, base - 14, ramp + 44 + pen.measureText(shadingText).width, 22);
    pen.fillStyle = INK;
    pen.fillRect(8, base - 5, bar, 3);
    pen.fillText(label, 13 + bar, base);
    pen.fillText(shadingText, ramp + 38, base);
    for (let k = 0; k < 4; k++) {
      pen.fillStyle = `rgba(${SHADE}, ${0.06 + 0.2 * k})`;
      pen.fillRect(ramp + 8 * k, base - 10, 8, 11);
    }
  }

  trace(pen, points) {
    for (let k = 0; k < points.length; k += 2) pen[k ? "lineTo" : "moveTo"](this.left(points[k]), this.top(points[k + 1]));
  }

  drawRoutes(pen) {
    const { routes, routesCut } = this.frame;
    for (const { state, points } of routes) {
      const { relocating, colour } = VEHICLES[state];
      const [fromX, fromY, toX, toY] = points;
      pen.beginPath();
      if (relocating) arrow(pen, this.left(fromX), this.top(fromY), this.left(toX), this.top(toY));
      else this.trace(pen, points);
      pen.globalAlpha = relocating ? 0.9 : 0.5;
      pen.lineWidth = routesCut ? 1 : relocating ? 2 : 1.4;
      pen.strokeStyle = colour;
      pen.stroke();
    }
    pen.globalAlpha = 1;
    if (routesCut) Object.assign(pen, { fillStyle: INK, textAlign: "left" }).fillText("Zoom in to see every route", 8, this.height - 28);
  }

  drawQueues(pen) {
    Object.assign(pen, { textAlign: "center", font: "bold 12px system-ui, sans-serif" });
    for (const [station, count] of this.frame.stationQueues) {
      const { x, y } = this.scenery.stations[station];
      const half = 4 + 3.5 * String(count).length;
      Object.assign(pen, { fillStyle: INK }).fillRect(this.left(x) - 13 - half, this.top(y) - 21, 2 * half, 15);
      Object.assign(pen, { fillStyle: "#fff" }).fillText(count, this.left(x) - 13, this.top(y) - 9);
    }
  }

  drawMarks(pen, { at, trip, route, zone }) {
    if (zone !== undefined) this.inKm(pen, (stroke) => stroke(this.zones[zone], INK, 2.5));
    Object.assign(pen, { strokeStyle: INK, fillStyle: INK, lineWidth: 2, textAlign: "center", font: "bold 13px system-ui, sans-serif" });
    pen.beginPath();
    pen.setLineDash(trip ? [6, 5] : []);
    this.trace(pen, trip ?? route ?? []);
    pen.stroke();
    pen.setLineDash([]);
    const ends = [["From", this.origin ?? trip?.slice(0, 2)], ["To", trip?.slice(-2)]];
    for (const [label, point] of ends.filter(([, each]) => each)) {
      pen.fillRect(this.left(point[0]) - 3, this.top(point[1]) - 3, 6, 6);
      pen.fillText(label, this.left(point[0]), this.top(point[1]) - 18);
    }
    if (!at) return;
    pen.beginPath();
    pen.arc(this.left(at[0]), this.top(at[1]), 14, 0, 7);
    pen.stroke();
  }
}

function pathOf(polylines) {
  const path = new Path2D();
  for (const points of polylines) {
    for (let k = 0; k < points.length; k += 2) path[k ? "lineTo" : "moveTo"](points[k], points[k + 1]);
  }
  return path;
}
