// Shows the blocks of an explanation (explain/blocks.py) as they stand at a time.

import { make, makeMath, tenths } from "../dom.js";
import { PARTS } from "../theme.js";
import { tableOf } from "./tables.js";

export const partNames = (words) => ({ waiting: "waiting", riding: "in a van", train: `on ${words.one}`, walking: "walking" });

// A journey's bar grows with the time, on the scale that it will have in the end.
export function blocksAt(blocks, time) {
  const upToNow = (bar) => {
    const begun = bar.parts.filter((part) => !bar.grows || part.start_min < time);
    return { label: bar.label, parts: begun.map(({ kind, what, start_min, end_min }) => ({ kind, what, minutes: (bar.grows ? Math.min(end_min, time) : end_min) - start_min })) };
  };
  return blocks
    .filter((block) => block.from <= time + 1e-6 && !(block.until <= time + 1e-6))
    .map((block) => (block.bars ? { bars: block.bars.map(upToNow) } : block));
}

export function nodeOf(block, onPick, words) {
  if (block.rows) return tableOf(block, onPick);
  if (block.bars) return barsOf(block.bars, words);
  if (block.formula) return make("div.formula", {}, make("p", {}, make("b", {}, block.formula), `: ${block.meaning}`), ...block.lines.map(equationOf));
  return make(block.tone ? `p.${block.tone}` : "p", {}, block.text);
}

function equationOf({ label, math }) {
  const node = makeMath(["math", math]);
  node.setAttribute("displaystyle", "true");
  return make("div.equation", {}, label ? make("span", {}, label) : "", node);
}

// Each entry is a name and its colour.
export const keyOf = (entries) => make("div.key", {}, ...entries.map(([name, colour]) => make("span", {}, make("i", { style: `background: ${colour}` }), name)));

export function barsOf(bars, words) {
  const total = ({ parts }) => parts.reduce((sum, { minutes }) => sum + minutes, 0);
  const longest = Math.max(...bars.map(total), 1e-9);
  const piece = ({ kind, what, minutes }) =>
    make("i", { style: `width: ${(100 * minutes) / longest}%; background: ${PARTS[kind]}`, title: `${tenths(minutes)} min ${what}` }, minutes > 0.14 * longest ? tenths(minutes) : "");
  const rows = bars.flatMap((bar) => {
    const told = bar.parts.map(({ what, minutes }) => `${tenths(minutes)} min ${what}`).join(", ");
    return [make("span", {}, bar.label), make("div.bar", { role: "img", "aria-label": `${bar.label || "Mean"}: ${told}` }, ...bar.parts.map(piece)), make("b", {}, tenths(total(bar)))];
  });
  const kinds = Object.keys(PARTS).filter((kind) => bars.some(({ parts }) => parts.some((part) => part.kind === kind)));
  return make("div.bars", {}, ...rows, keyOf(kinds.map((kind) => [partNames(words)[kind], PARTS[kind]])));
}
