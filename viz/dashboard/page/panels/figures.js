// The run so far in a few large figures; or for two sides, in a table with their differences.

import { capital, make, refill, setText, tenths } from "../dom.js";
import { tableOf } from "./tables.js";

const UNSERVED = { rejected: "rejected", declined: "declined", cancelled: "cancelled", no_show: "did not come", outside: "outside the service" };

export class Figures {
  constructor() {
    [this.numbers, this.who, this.counts] = [make("div.numbers"), make("p.who"), make("p.counts")];
    this.node = make("div.figures", { role: "group", "aria-label": "The run so far" }, this.numbers, this.who, this.counts);
  }

  // If the means lag behind the clock, they are of the trips that began by a minute, or not known at all.
  tellWho(lagging, calledBy) {
    const earlier = calledBy === null ? "The means will come once these trips have been simulated to their end." : `Means are of the trips that began by minute ${tenths(calledBy)}. Later trips are still being simulated.`;
    setText(this.who, lagging ? earlier : "Means look ahead, to the end of each trip that has begun. Anyone not served is left out.");
  }

  show(sides, active, words, { finished, simulating }) {
    const doing = simulating ? "Simulating… " : finished ? "Finished: " : "";
    const own = sides[active];
    const whose = sides.length > 1 ? `In ${active ? "B" : "A"}, ` : "";
    setText(this.counts, own.warming ? "Warming up: nothing is counted yet" : own.requests ? doing + whose + countsText(own) : `${doing}No one has called yet`);
    const rows = sides.length > 1 ? differences(...sides, words, finished) : tiles(own);
    const head = ["So far", "A", "B", "B − A", "Change"];
    refill(this.numbers, rows, () => (sides.length > 1 ? [make("div.differences", {}, tableOf({ head, rows }))] : rows.map(tile)));
  }
}

const tiles = ({ queue, wait, journey, driving }) => [
  ["Waiting now", String(queue), queue === 1 ? "person" : "people"],
  ["Mean wait for pick-up", tenths(wait), "min"],
  ["Mean journey", tenths(journey), "min"],
  ["Driven so far, per van", tenths(driving), "min"],
];
const tile = ([label, value, unit]) => make("p.tile", {}, make("span", {}, label), make("b", {}, value), ` ${unit}`);

function countsText(figures) {
  const unserved = Object.entries(UNSERVED).filter(([name]) => figures[name]);
  const lacked = figures.lacked ? ` (${figures.lacked} with no van, as none was free)` : "";
  const later = figures.later ? [`${figures.later} booked for later`] : [];
  return [`${figures.served} of ${figures.requests} arrived${lacked}`, ...later, ...unserved.map(([name, words]) => `${figures[name]} ${words}`)].join(", ");
}

// Driving is compared only at the end. Before that, the side that is slower to serve its callers seems to drive less.
function differences(a, b, words, finished) {
  const occurring = (labels) => Object.entries(labels).filter(([name]) => a[name] || b[name]);
  const labels = [
    ["journey", "Mean journey (min)"],
    ...(finished ? [["driving", "Driving per van (min)"]] : []),
    ...occurring({ revenue: "Money taken in fares" }),
    ["wait", "Mean wait (min)"],
    ...occurring({ share: `${words.way} (%)` }),
    ...occurring(UNSERVED).filter(([name]) => name !== "outside" || a.outside !== b.outside),
  ];
  return labels.map(([name, label]) => {
    const show = name in UNSERVED ? String : tenths;
    const [first, second] = [show(a[name]), show(b[name])];
    // Of the two as they are shown, so that the row adds up.
    const gap = second - first;
    if (Number.isNaN(gap)) return [capital(label), first, second, "", ""];
    const signed = (text) => (parseFloat(text) > 0 ? "+" : "") + text;
    return [capital(label), first, second, signed(show(gap)), a[name] ? signed(`${Math.round((100 * (b[name] - a[name])) / a[name])}%`) : ""];
  });
}
