// What was made up, guessed or left out. The first note is always in view, and the rest are a click away.

import { make } from "../dom.js";

export class Notes {
  node = make("div.notes");

  // `thinned` says what a replay leaves out.
  set(notes, thinned) {
    const [first = "", ...rest] = [...notes, ...thinned.map((note) => `To keep this file small: ${note}`)];
    const list = make("ul", { tabindex: 0, "aria-label": "Notes" }, ...rest.map((note) => make("li", {}, note)));
    const more = make("details", {}, make("summary", {}, `${rest.length} more ${rest.length > 1 ? "notes" : "note"}`), list);
    this.node.replaceChildren(make("span", {}, first), rest.length ? more : "");
  }
}
