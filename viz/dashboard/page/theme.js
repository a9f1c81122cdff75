// The colours of what is drawn, by day and by night. Vehicles and people have Okabe and Ito's, which
// colour-blind viewers can tell apart. styles/base.css has the colours of the rest of the page.

const LIGHT = {
  ink: "#1c2430",
  faint: "#566274",
  paper: "#ffffff",
  rule: "#d5dce4",
  land: "#f3f1ea",
  water: "#b5d7ee",
  park: "#d5e6c4",
  roads: ["#d3cfc5", "#b3ada0", "#8f8a80"], // side streets, main roads, motorways
  border: "#1c243024", // of a zone
  area: "#5b4b9a",
  idle: "#d4d9e0",
  idleDot: "#9ba4b0", // with no outline, it must be darker
  relocating: "#cc79a7",
  fetching: "#e69f00",
  carrying: "#0072b2",
  waiting: "#c24e00",
  sides: ["#0072b2", "#c24e00"],
};
const DARK = {
  ink: "#eef1f5",
  faint: "#a9b4c2",
  paper: "#161c24",
  rule: "#333d4a",
  land: "#222932",
  water: "#14354f",
  park: "#24392e",
  roads: ["#3a434f", "#556070", "#7b8696"],
  border: "#ffffff22",
  area: "#b4a5f0",
  idle: "#8b95a3",
  idleDot: "#6c7785",
  relocating: "#dd8fba",
  fetching: "#f0b12a",
  carrying: "#2b8fd0",
  waiting: "#ff8a47",
  sides: ["#56b4e9", "#ff8a47"],
};

const night = matchMedia("(prefers-color-scheme: dark)");
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

export const colours = () => (night.matches ? DARK : LIGHT);
export const isCalm = () => stillness.matches;

// Returns a function that stops listening.
export function onThemeChange(act) {
  for (const query of [night, stillness]) query.addEventListener("change", act);
  return () => [night, stillness].forEach((query) => query.removeEventListener("change", act));
}

// From 0 for black to 1 for white, of a colour written as "#rrggbb".
export function brightness(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) / 255);
  return 0.3 * red + 0.59 * green + 0.11 * blue;
}

// A feed's own colour for a line, unless the night would hide it.
export const lineColour = ({ colour }) => (night.matches && brightness(colour) < 0.15 ? DARK.faint : colour);

// The parts of a journey. They are dark enough for white numbers, by day and by night.
export const PARTS = { waiting: "#b84f00", riding: "#0072b2", train: "#007a59", walking: "#626d7c" };
export const SIDE_NAMES = ["A", "B"];
