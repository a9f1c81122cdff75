// Draws the trains and buses, each in its line's colour, with how many of the service's passengers it has.

import { colours, lineColour } from "../theme.js";
import { drawDots, lengthFor, setOut } from "./detail.js";
import { stamp, transit } from "./sprites.js";

const LENGTHS = { rail: 1.8, bus: 1.4 }; // in vans
const SHORTEST_VAN = 9; // pixels. Among dots, a train is still a train.
const MOST_NAMED = 30;
const MOST_OF_THEIR_OWN = 25;
const LONGEST_NAME = 5; // letters. A longer name is not one that is written on a bus.

// Returns whether they were only dots.
export function drawTrains(pen, view, labels, scenery, allTrains, vanLength) {
  const [west, south, east, north] = scenery.bounds;
  const margin = 0.05 * Math.max(east - west, north - south);
  const isNear = ({ x, y, offMap }) => !offMap && west - margin < x && x < east + margin && south - margin < y && y < north + margin;
  const trains = allTrains.filter((train) => view.holds(train) && (train.riders || isNear(train)));
  // With no timetable each passenger has a train, and many of those would hide their line.
  if (!scenery.timetable.trains.length && trains.length > MOST_OF_THEIR_OWN) {
    setOut(trains, view);
    drawDots(pen, trains, colours().ink, Math.round(4 * view.unit));
    return true;
  }
  // The count of trains changes all the time, so that of the lines stands in for it.
  const pixels = view.unit * Math.max(Math.min(vanLength, lengthFor(4 * scenery.lines.length, scenery, view)), SHORTEST_VAN);
  for (const { x, y, heading, line, riders } of trains) {
    const { rail, name } = scenery.lines[line];
    const [colour, left, top] = [lineColour(scenery.lines[line]), view.left(x), view.top(y)];
    stamp(pen, transit(colour, rail, heading, Math.round(pixels * (rail ? LENGTHS.rail : LENGTHS.bus))), left, top);
    // With a train for each passenger, there is nothing to count.
    const aboard = riders && scenery.timetable.trains.length ? [`${riders} aboard`] : [];
    const text = [...(!rail && name.length <= LONGEST_NAME ? [name] : []), ...aboard].join(" · ");
    if (text && trains.length <= MOST_NAMED) labels.badge(text, left, top, { size: 10.5, colour, gap: 0.7 * pixels });
  }
  return false;
}
