// Shows the blocks of an explanation (explain/blocks.py) as they stand at a time.

import { make, tenths } from "../dom.js";
import { PARTS } from "../symbols.js";
import { tableOf } from "./tables.js";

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

export function nodeOf(block, onPick) {
  if (block.rows) return tableOf(block, onPick);
  if (block.bars) return barsOf(block.bars);
  if (block.formula) return make("div.formula", {}, make("p", {}, make("b", {}, block.formula), `: ${block.meaning}`), ...block.lines.map((line) => make("code", {}, line)));
  return make(block.tone ? `p.${block.tone}` : "p", {}, block.text);
}

function barsOf(bars) {
  const total = ({ parts }) => parts.reduce((sum, { minutes }) => sum + minutes, 0);
  const longest = Math.max(...bars.map(total), 1e-9);
  const piece = ({ kind, what, minutes }) =>
    make("i", { style: `width: ${(100 * minutes) / longest}%; background: ${PARTS[kind]}`, title: `${tenths(minutes)} min ${what}` }, minutes > 0.085 * longest ? minutes.toFixed(0) : "");
  const rows = bars.flatMap((bar) => {
    const words = bar.parts.map(({ what, minutes }) => `${tenths(minutes)} min ${what}`).join(", ");
    return [make("span", {}, bar.label), make("div.bar", { role: "img", "aria-label": `${bar.label}: ${words}` }, ...bar.parts.map(piece)), make("b", {}, tenths(total(bar)))];
  });
  const kinds = Object.keys(PARTS).filter((kind) => bars.some(({ parts }) => parts.some((part) => part.kind === kind)));
  return make("div.bars", {}, ...rows, make("div.key", {}, ...kinds.map((kind) => make("span", {}, make("i", { style: `background: ${PARTS[kind]}` }), kind))));
}
