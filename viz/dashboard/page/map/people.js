// Draws those who wait or walk. The longer someone has waited, the fuller their ring.

import { colours, isCalm } from "../theme.js";
import { drawDots, setOut } from "./detail.js";
import { person, stamp } from "./sprites.js";

const MINUTES_FROM = { length: 21, waited: 5 }; // from which a wait is written beside its person
const MOST_MINUTES_WRITTEN = 12;
const MOST_ON_A_SPOT = 6;
const RIPPLE_MIN = 1; // round someone who has just called

export function drawPeople(pen, view, labels, people, length) {
  const pixels = 0.8 * length * view.unit;
  const crowds = setOut(people, view, ({ state }) => state !== "walking", pixels, pixels, MOST_ON_A_SPOT);
  if (!length) {
    const size = Math.round(2 * view.unit);
    drawDots(pen, people.filter(({ state }) => state !== "waiting"), colours().ink, size);
    return drawDots(pen, people.filter(({ state }) => state === "waiting"), colours().waiting, size);
  }
  const shown = people.filter(({ hidden }) => !hidden);
  const detailed = length >= MINUTES_FROM.length;
  if (detailed && !isCalm()) drawRipples(pen, shown, pixels);
  for (const each of shown) stamp(pen, person(each, pixels), each.left, each.top);
  if (!detailed) return;
  for (const { marks, left, top, half } of crowds.filter((crowd) => crowd.marks.length > MOST_ON_A_SPOT)) {
    labels.badge(`${marks.length} here`, left, top, { size: 12, colour: colours().ink, gap: half + 2 });
  }
  const longest = shown.filter(({ state, waited }) => state !== "walking" && waited >= MINUTES_FROM.waited).sort((a, b) => b.waited - a.waited);
  for (const { left, top, waited, state } of longest.slice(0, MOST_MINUTES_WRITTEN)) {
    labels.name(`${Math.floor(waited)} min`, left, top, { size: 12, weight: 700, colour: state === "waiting" ? colours().waiting : colours().ink, gap: 0.7 * pixels });
  }
}

function drawRipples(pen, people, pixels) {
  for (const { left, top, waited } of people.filter((each) => each.state === "waiting" && each.waited < RIPPLE_MIN)) {
    const age = waited / RIPPLE_MIN;
    pen.beginPath();
    pen.arc(left, top, pixels * (0.5 + age), 0, 7);
    Object.assign(pen, { strokeStyle: colours().waiting, lineWidth: 2, globalAlpha: 0.6 * (1 - age) }).stroke();
  }
  pen.globalAlpha = 1;
}
