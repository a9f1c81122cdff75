// One run's samples (samples/recording.py), and the picture at any time between two of them.

import { inKm, unpacked, WORD } from "./packing.js";
import { Timetable } from "./timetable.js";

export const VEHICLE_STATES = ["idle", "relocating", "fetching", "carrying", "offDuty"];
const PERSON_STATES = ["waiting", "onTrain", "walking", "onPlatform"];
const [VEHICLE_WIDTH, PERSON_WIDTH] = [3, 8]; // numbers in a row
const STATE_BITS = 8; // a vehicle's state and load share a number
const TURN = 256; // a heading is kept in a byte
const SAMPLE_MARKS = 100; // the rest of a sample takes about as much memory as so many
const MOST_POINTS = 240; // in a chart

export class Tape {
  samples = [];
  marks = 0; // vehicles and people, in all the samples
  callers = []; // by tick: the figures of all who had called by then. It lags behind the samples.
  news = []; // each decision, with the time of the first sample that shows it
  plans = new Map(); // by vehicle: each new route, and the tick from which it holds

  constructor(scenery, tick) {
    Object.assign(this, { scenery, tick, seats: unpacked(scenery.seats), timetable: new Timetable(scenery) });
  }

  add({ vehicles, people, plans, news, callers, metrics, states, zones }) {
    const [tick, last] = [this.samples.length, this.samples.at(-1)];
    const sample = { vehicles: unpacked(vehicles), people: unpacked(people), metrics, states, zones: zones ?? last.zones };
    sample.headings = last ? turned(last, sample.vehicles) : new Uint8Array(this.seats.length);
    sample.seen = new Set(VEHICLE_STATES.filter((_, state) => states[state]));
    for (let k = 2; k < sample.people.length; k += PERSON_WIDTH) sample.seen.add(PERSON_STATES[sample.people[k]]);
    this.samples.push(sample);
    this.marks += SAMPLE_MARKS + this.seats.length + sample.people.length / PERSON_WIDTH;
    for (const figures of callers) this.callers.push(figures ?? this.callers.at(-1));
    for (const item of news) this.news.push({ ...item, shown: tick * this.tick });
    for (let rest = unpacked(plans); rest.length; ) {
      const [vehicle, count, toNextStop] = rest;
      if (!this.plans.has(vehicle)) this.plans.set(vehicle, []);
      this.plans.get(vehicle).push({ tick, toNextStop, points: inKm(rest.subarray(3, 3 + 2 * count), this.scenery.lattice) });
      rest = rest.subarray(3 + 2 * count);
    }
  }

  tickAt = (time) => Math.min(Math.floor(time / this.tick + 1e-6), this.samples.length - 1);

  // Positions glide to the next sample. All else is that of the last one.
  frameAt(time) {
    const tick = this.tickAt(time);
    const [now, share] = [this.samples[tick], Math.max(time / this.tick - tick, 0)];
    const next = this.samples[tick + 1] ?? now;
    const people = this.peopleBetween(now, next, share, time);
    return { tick, time, zones: now.zones, vehicles: this.vehiclesBetween(now, next, share), people, trains: this.trainsWith(people, time) };
  }

  // The counts at one tick, and the figures of those who had called by another.
  figuresAt = (tick, calledBy) => ({ ...this.samples[tick].metrics, ...this.callers[calledBy] });

  vehiclesBetween(now, next, share) {
    const [west, south, km] = this.scenery.lattice;
    const [from, to, vehicles] = [now.vehicles, next.vehicles, []];
    for (let number = 0, k = 0; k < from.length; number++, k += VEHICLE_WIDTH) {
      const [east, north] = [to[k] - from[k], to[k + 1] - from[k + 1]];
      vehicles.push({
        number,
        x: west + (from[k] + share * east) * km,
        y: south + (from[k + 1] + share * north) * km,
        standing: !east && !north,
        heading: (now.headings[number] * 2 * Math.PI) / TURN,
        state: VEHICLE_STATES[from[k + 2] % STATE_BITS],
        load: Math.floor(from[k + 2] / STATE_BITS),
        seats: this.seats[number],
      });
    }
    return vehicles;
  }

  peopleBetween(now, next, share, time) {
    const [west, south, km] = this.scenery.lattice;
    if (this.placesIn !== next) [this.placesIn, this.places] = [next, placesByNumber(next.people)];
    const [from, to, people] = [now.people, next.people, []];
    for (let k = 0; k < from.length; k += PERSON_WIDTH) {
      const number = from[k + 3] * WORD + from[k + 4];
      const later = this.places.get(number);
      const [east, north] = later === undefined ? [0, 0] : [to[later] - from[k], to[later + 1] - from[k + 1]];
      people.push({
        number,
        x: west + (from[k] + share * east) * km,
        y: south + (from[k + 1] + share * north) * km,
        heading: Math.atan2(north, east),
        state: PERSON_STATES[from[k + 2]],
        // The start is rounded to a tenth of a minute, and so may lie just ahead.
        waited: Math.max((((10 * time - from[k + 5] + 1 + WORD) % WORD) - 1) / 10, 0),
        line: from[k + 6],
        train: from[k + 7],
      });
    }
    return people;
  }

  // Those on a train are put where it is. With no timetable, each has a train of their own.
  trainsWith(people, time) {
    const trains = this.timetable.trainsAt(time);
    const byNumber = new Map(trains.map((train) => [train.number, train]));
    for (const person of people.filter(({ state }) => state === "onTrain")) {
      const { x, y, heading, line } = person;
      const train = byNumber.get(person.train) ?? trains[trains.push({ x, y, heading, line, riders: 0 }) - 1];
      train.riders += 1;
      Object.assign(person, { x: train.x, y: train.y });
    }
    return trains;
  }

  // Where a vehicle has just been, as x and y from where it is, back through so many minutes.
  trailOf({ number, x, y }, tick, minutes) {
    const [[west, south, km], points] = [this.scenery.lattice, [x, y]];
    for (let past = tick; past >= Math.max(tick - minutes / this.tick, 0); past--) {
      const { vehicles } = this.samples[past];
      points.push(west + vehicles[number * VEHICLE_WIDTH] * km, south + vehicles[number * VEHICLE_WIDTH + 1] * km);
    }
    return points;
  }

  // What is left of a vehicle's route, as x and y from where it is.
  routeOf({ number, x, y }, tick) {
    const plan = this.plans.get(number)?.findLast((each) => each.tick <= tick);
    if (!plan) return [];
    const { points, toNextStop } = plan;
    let [ahead, least] = [1, Infinity];
    for (let k = 1; k < toNextStop; k++) {
      const [fromX, fromY, toX, toY] = points.subarray(2 * k - 2, 2 * k + 2);
      const detour = Math.hypot(x - fromX, y - fromY) + Math.hypot(toX - x, toY - y) - Math.hypot(toX - fromX, toY - fromY);
      if (detour < least) [ahead, least] = [k, detour];
    }
    return [x, y, ...points.subarray(2 * ahead)];
  }

  // The states that vehicles and people have been in, over some minutes up to a tick.
  seenBy(tick, minutes) {
    const recent = this.samples.slice(Math.max(Math.round(tick - minutes / this.tick), 0), tick + 1);
    return recent.flatMap(({ seen }) => [...seen]);
  }

  // The decisions up to a time, the newest first.
  newsBy(time, most) {
    const end = this.news.findLastIndex((item) => item.shown <= time + 1e-6) + 1;
    return this.news.slice(Math.max(end - most, 0), end).reverse();
  }

  historyBy(time) {
    const [last, rows] = [this.tickAt(time), []];
    const stride = Math.ceil(Math.max(this.scenery.minutes / this.tick, last, 1) / MOST_POINTS);
    for (let k = 0; k < last + stride; k += stride) {
      const tick = Math.min(k, last);
      const { metrics, states } = this.samples[tick];
      rows.push({ time: tick * this.tick, states, queue: metrics.queue, journey: this.callers[tick]?.journey ?? null });
    }
    return rows;
  }
}

// Points each vehicle of a sample to where it is in the next. One that stands keeps its heading.
function turned({ vehicles, headings }, next) {
  for (let number = 0, k = 0; k < next.length; number++, k += VEHICLE_WIDTH) {
    const [east, north] = [next[k] - vehicles[k], next[k + 1] - vehicles[k + 1]];
    if (east || north) headings[number] = Math.round((Math.atan2(north, east) * TURN) / (2 * Math.PI));
  }
  return headings.slice();
}

function placesByNumber(people) {
  const places = new Map();
  for (let k = 0; k < people.length; k += PERSON_WIDTH) places.set(people[k + 3] * WORD + people[k + 4], k);
  return places;
}
