// The card that covers the map at the end of a run (samples/summary.py).

import { button, make } from "../dom.js";
import { tableOf } from "./tables.js";

export class Summary {
  node = make("section.summary", { hidden: "", tabindex: 0, "aria-label": "Summary of the run" });

  // Once it is closed, it stays so until the run comes to its end again.
  show(summary, names) {
    if (summary === this.summary) return;
    this.summary = summary;
    this.node.hidden = !summary;
    if (!summary) return;
    const { head, rows, more, counted } = summary;
    const header = make("header", {}, make("h2", {}, "The run is over"), button("Back to the map", () => this.close()));
    this.node.replaceChildren(header, rows.length ? tableOf({ head, rows }) : "", more ? tableOf(more) : "", make("p.who", {}, [...names, counted].join(". ")));
  }

  close() {
    this.node.hidden = true;
  }
}
