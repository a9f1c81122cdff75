// Where the trains and buses are at any time (samples/trains.py).

import { linesOf } from "./packing.js";

export class Timetable {
  constructor({ timetable, lattice }) {
    const courses = timetable.courses.map((course) => ({ ...course, ...measured(linesOf(course.points, lattice)[0]) }));
    this.trains = timetable.trains.map(([timing, leaves], k) => {
      const [course, minutes] = timetable.timings[timing];
      return { number: k + 1, course: courses[course], minutes, leaves, arrives: leaves + minutes.at(-1) };
    });
  }

  trainsAt(time) {
    const running = this.trains.filter(({ leaves, arrives }) => leaves <= time && time <= arrives);
    return running.map(({ number, course, minutes, leaves }) => {
      const [hop, share] = placeAmong(minutes, time - leaves);
      const [from, to] = [course.km[course.stations[hop]], course.km[course.stations[hop + 1]]];
      const [piece, along] = placeAmong(course.km, from + share * (to - from));
      const [x0, y0, x1, y1] = course.points.subarray(2 * piece, 2 * piece + 4);
      const at = { x: x0 + along * (x1 - x0), y: y0 + along * (y1 - y0), heading: Math.atan2(y1 - y0, x1 - x0) };
      return { number, line: course.line, ...at, offMap: course.gaps.includes(hop), riders: 0 };
    });
  }
}

// With the km from its start to each of its points.
function measured(points) {
  const km = [0];
  for (let k = 2; k < points.length; k += 2) km.push(km.at(-1) + Math.hypot(points[k] - points[k - 2], points[k + 1] - points[k - 1]));
  return { points, km };
}

// Between which two of some rising values a value lies, and how far from the first to the second.
function placeAmong(values, value) {
  let [low, high] = [0, values.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  const span = values[high] - values[low];
  return [low, span > 0 ? Math.min((value - values[low]) / span, 1) : 0];
}
