// A table from its head and rows. One row may be `chosen`, and rows with `picks` open something.

import { make } from "../dom.js";

export function tableOf({ head, rows, chosen, picks }, onPick) {
  const line = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const body = rows.map((cells, k) => {
    if (!picks) return line("td", cells);
    // While the run plays, a row may be replaced between a press and its release.
    const acts = { onpointerdown: (event) => event.pointerType === "mouse" && onPick(picks[k]), onclick: () => onPick(picks[k]) };
    return line("td", [make("button.link", acts, cells[0]), ...cells.slice(1)]);
  });
  body[chosen]?.classList.add("chosen");
  return make("table", {}, line("th", head), ...body);
}
