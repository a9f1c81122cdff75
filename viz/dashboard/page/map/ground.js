// Draws what does not move: land and water, roads, lines, stations, the service's area, and names.

import { linesOf } from "../run/packing.js";
import { colours, lineColour } from "../theme.js";
import { Labels } from "./labels.js";
import { stamp, stop } from "./sprites.js";
import { pathOf } from "./view.js";

const BATCH = 400; // points. A canvas strokes many short paths sooner than one long one.
const ROAD_WIDTHS = [0.8, 1.6, 2.6]; // pixels, at the next scale
const USUAL_SCALE = 70; // pixels a km, as are the next
const PLACES = [
  { from: 0, size: 17, weight: 600, margin: 2 }, // towns
  { from: 12, size: 13, weight: 600, margin: 6 }, // suburbs
  { from: 110, size: 11.5, margin: 6 }, // neighbourhoods
];
const [BUS_STOPS_FROM, THEIR_NAMES_FROM] = [150, 500];
const FEW = 50; // stations. Among more, they are smaller and fewer are named.

export class Ground {
  constructor(scenery) {
    const { ground, lattice } = scenery;
    const path = (text) => pathOf(linesOf(text, lattice));
    Object.assign(this, { scenery, water: path(ground.water), parks: path(ground.parks), streams: path(ground.streams), areas: path(scenery.areas) });
    this.roads = ground.roads.map((text) => linesOf(text, lattice).map((points) => ({ points, box: boxOf(points) })));
    this.lines = scenery.lines.map((line) => ({ ...line, path: path(line.paths) }));
    this.isLarge = this.roads[0].length > 5000;
  }

  // The kinds of stop that this view shows.
  stopsIn(view) {
    const stations = this.scenery.stations.filter((station) => view.holds(station) && (station.rail || view.scale > BUS_STOPS_FROM * view.unit));
    return { stations, fixed: this.scenery.stops.map(([x, y]) => ({ x, y })).filter(view.holds) };
  }

  draw(pen, view, zones) {
    Object.assign(pen, { lineJoin: "round", lineCap: "round" });
    this.drawLand(pen, view);
    this.drawRoads(pen, view);
    view.inKm(pen, (stroke) => zones.paths.forEach((path) => stroke(path, colours().border, 1)));
    this.drawLines(pen, view);
    this.veilOutside(pen, view);
    const labels = new Labels(pen, view);
    const stations = this.drawStops(pen, view, labels);
    // Towns and suburbs come first, since residents find their way by them.
    this.namePlaces(labels, 0);
    zones.keepRoom(labels);
    this.namePlaces(labels, 1);
    nameStations(labels, stations);
    this.namePlaces(labels, 2);
    if (!this.scenery.ground.places.length) zones.number(labels);
  }

  drawLand(pen, view) {
    const { land, park, water } = colours();
    Object.assign(pen, { fillStyle: land }).fillRect(0, 0, view.width, view.height);
    view.inKm(pen, (stroke) => {
      Object.assign(pen, { fillStyle: park }).fill(this.parks, "evenodd");
      stroke(this.streams, water, 1.5);
      Object.assign(pen, { fillStyle: water }).fill(this.water, "evenodd");
    });
  }

  drawRoads(pen, view) {
    const [west, south, east, north] = view.box();
    const growth = Math.min(Math.max(Math.sqrt(view.scale / USUAL_SCALE), 0.55), 4);
    this.roads.forEach((roads, rank) => {
      Object.assign(pen, { strokeStyle: colours().roads[rank], lineWidth: ROAD_WIDTHS[rank] * growth });
      let count = 0;
      pen.beginPath();
      for (const { points, box } of roads) {
        if (box.east < west || box.west > east || box.north < south || box.south > north) continue;
        view.trace(pen, points);
        if ((count += points.length / 2) < BATCH) continue;
        pen.stroke();
        pen.beginPath();
        count = 0;
      }
      pen.stroke();
    });
  }

  drawLines(pen, view) {
    const railWidth = (this.lines.length < 8 || view.scale > 100 ? 5 : 3) * view.unit;
    const busWidth = (this.lines.length < 30 || view.scale > BUS_STOPS_FROM ? 1.8 : 0.8) * view.unit;
    view.inKm(pen, (stroke) => {
      for (const line of this.lines) {
        pen.globalAlpha = line.rail ? 1 : 0.6;
        stroke(line.path, lineColour(line), line.rail ? railWidth : busWidth);
      }
      pen.globalAlpha = 1;
      pen.setLineDash([8 / view.scale, 6 / view.scale]);
      stroke(this.areas, colours().area, 2.5 * view.unit);
    });
  }

  // Nothing is simulated beyond the region, and an extract of a map soon ends there.
  veilOutside(pen, view) {
    const [west, south, east, north] = this.scenery.bounds;
    const edge = 3 * view.unit;
    pen.beginPath();
    pen.rect(0, 0, view.width, view.height);
    pen.rect(view.left(west) - edge, view.top(north) - edge, (east - west) * view.scale + 2 * edge, (north - south) * view.scale + 2 * edge);
    Object.assign(pen, { fillStyle: colours().paper, globalAlpha: this.scenery.onRoads ? 0.6 : 0.85 }).fill("evenodd");
    pen.globalAlpha = 1;
  }

  // As many as there is room for, rail first. Returns the stations that were drawn.
  drawStops(pen, view, labels) {
    const { stations, fixed } = this.stopsIn(view);
    const draw = ({ x, y }, kind, size) => {
      const free = labels.take(view.left(x), view.top(y), size * view.unit, size * view.unit);
      if (free) stamp(pen, stop(kind, size * view.unit), view.left(x), view.top(y));
      return free;
    };
    const size = stations.length < FEW ? 10 : 6;
    const drawn = stations.sort((a, b) => b.rail - a.rail).filter((each) => (each.rail ? draw(each, "station", size) : draw(each, "bus", 6)));
    for (const each of fixed) draw(each, "fixed", 7);
    return drawn;
  }

  namePlaces(labels, rank) {
    const [{ view }, { from, ...style }] = [labels, PLACES[rank]];
    const places = view.scale > from * view.unit ? this.scenery.ground.places.filter((place) => place.rank === rank && view.holds(place)) : [];
    for (const { name, x, y } of places) labels.name(name, view.left(x), view.top(y), { ...style, colour: rank ? colours().faint : colours().ink });
  }
}

function nameStations(labels, stations) {
  const { view } = labels;
  const style = { size: 11.5, colour: colours().faint, gap: 9 * view.unit, margin: stations.length < FEW ? 0 : 8 };
  for (const station of stations.filter(({ rail }) => rail || view.scale > THEIR_NAMES_FROM * view.unit)) {
    labels.name(station.name, view.left(station.x), view.top(station.y), { ...style, sides: sidesOf(station, stations) });
  }
}

// A name goes to the side of its line, which runs towards the nearest station. Along it, it could be taken for that one's.
function sidesOf(station, stations) {
  const away = (other) => (other === station ? Infinity : Math.hypot(other.x - station.x, other.y - station.y));
  const { x, y } = stations.reduce((best, other) => (away(other) < away(best) ? other : best));
  return Math.abs(x - station.x) > Math.abs(y - station.y) ? [[0, 1], [0, -1]] : [[1, 0], [-1, 0]];
}

function boxOf(points) {
  const box = { west: Infinity, south: Infinity, east: -Infinity, north: -Infinity };
  for (let k = 0; k < points.length; k += 2) {
    [box.west, box.east] = [Math.min(box.west, points[k]), Math.max(box.east, points[k])];
    [box.south, box.north] = [Math.min(box.south, points[k + 1]), Math.max(box.north, points[k + 1])];
  }
  return box;
}
