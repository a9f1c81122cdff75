// One run's samples (recording.py), and the picture at any time between two of them.

const STATES = 8; // a vehicle's state and load share a number
const MOST_POINTS = 240; // in a chart

export function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return new Uint16Array(bytes.buffer);
}

// Pairs of steps on the run's lattice, as x and y in km.
export function inKm(steps, [west, south, km]) {
  return Float32Array.from(steps, (step, k) => (k % 2 ? south : west) + step * km);
}

export class Tape {
  samples = [];
  news = []; // each decision, with the time of the first sample that shows it
  plans = new Map(); // by vehicle: each new route, and the tick from which it holds
  opened = new Map(); // the last few samples, unpacked

  constructor(scenery, tick) {
    Object.assign(this, { scenery, tick });
  }

  add(sample) {
    const tick = this.samples.length;
    sample.zones ??= this.samples.at(-1).zones;
    this.samples.push(sample);
    for (const item of sample.news) this.news.push({ ...item, shown: tick * this.tick });
    for (let rest = unpacked(sample.plans); rest.length; ) {
      const [vehicle, count, toNextStop] = rest;
      if (!this.plans.has(vehicle)) this.plans.set(vehicle, []);
      this.plans.get(vehicle).push({ tick, toNextStop, points: inKm(rest.subarray(3, 3 + 2 * count), this.scenery.lattice) });
      rest = rest.subarray(3 + 2 * count);
    }
    sample.plans = sample.news = null;
  }

  tickAt = (time) => Math.min(Math.floor(time / this.tick + 1e-6), this.samples.length - 1);

  // Positions glide to the next sample. All else is that of the last one.
  frameAt(time) {
    const tick = this.tickAt(time);
    const [now, next] = [this.open(tick), this.open(Math.min(tick + 1, this.samples.length - 1))];
    const share = Math.max(time / this.tick - tick, 0);
    const glided = (from, to = from) => ({ ...from, x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) });
    const { metrics, zones, queues } = this.samples[tick];
    return {
      tick,
      metrics,
      zones,
      queues,
      vehicles: now.vehicles.map((vehicle, k) => glided(vehicle, next.vehicles[k])),
      people: [...now.people.values()].map((person) => glided(person, next.people.get(person.number))),
    };
  }

  open(tick) {
    if (this.opened.has(tick)) return this.opened.get(tick);
    const [west, south, km] = this.scenery.lattice;
    const rows = (text, width, read) => {
      const values = unpacked(text);
      return Array.from({ length: values.length / width }, (_, k) => {
        const [x, y, ...rest] = values.subarray(k * width, (k + 1) * width);
        return { x: west + x * km, y: south + y * km, ...read(k, ...rest) };
      });
    };
    const sample = this.samples[tick];
    const vehicles = rows(sample.vehicles, 3, (number, both) => ({ number, state: both % STATES, load: Math.floor(both / STATES) }));
    const people = rows(sample.people, 5, (_, state, high, low) => ({ state, number: high * 2 ** 16 + low }));
    if (this.opened.size > 3) this.opened.delete(this.opened.keys().next().value);
    return this.opened.set(tick, { vehicles, people: new Map(people.map((each) => [each.number, each])) }).get(tick);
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

  // The decisions up to a time, the newest first.
  newsBy(time, most) {
    const end = this.news.findLastIndex((item) => item.shown <= time + 1e-6) + 1;
    return this.news.slice(Math.max(end - most, 0), end).reverse();
  }

  historyBy(time) {
    const [last, rows] = [this.tickAt(time), []];
    const stride = Math.ceil(Math.max(this.scenery.minutes / this.tick, last, 1) / MOST_POINTS);
    for (let tick = 0; tick < last + stride; tick += stride) {
      const { metrics, states } = this.samples[Math.min(tick, last)];
      rows.push({ time: Math.min(tick, last) * this.tick, states, journey: metrics.journey, driving: metrics.driving });
    }
    return rows;
  }
}
