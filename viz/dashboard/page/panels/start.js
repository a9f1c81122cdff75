// The first tab: a picture of the two ways to travel, then what there is to try, and the method's source.

import { capital, make, refill } from "../dom.js";
import { personIcon, transitIcon, vanIcon } from "../map/legend.js";
import { colours } from "../theme.js";

const SOURCE = "The method is from “An integrated dynamic ridesharing dispatch and idle vehicle repositioning strategy on a bimodal transport network”, by Ma, Chow and Rasulkhani (2018).";

export class Start {
  constructor(toTry) {
    this.ways = make("div.ways");
    this.node = make("div.start", { tabindex: 0, role: "region", "aria-label": "Start" }, this.ways, ...toTry, make("p.source", {}, SOURCE));
  }

  show(sides, words) {
    const line = sides.flatMap(({ tape }) => tape.scenery.lines).at(-1);
    const direct = sides.some(({ tape }) => tape.scenery.doorToDoor);
    const way = (name, ...icons) => [make("span", {}, name), make("div", { "aria-hidden": "true" }, ...icons.flatMap((each) => ["→", each]).slice(1))];
    const [caller, ride] = [() => personIcon("waiting", 4), () => vanIcon("carrying", 2)];
    refill(this.ways, [line?.colour, direct, words, colours().ink], () => [
      make("p", {}, `People call for a ride. A dispatcher gives each a van${line && direct ? ", and one of two ways" : ", which others may share"}:`),
      ...(direct ? way("Door to door", caller(), ride()) : []),
      ...(line ? way(capital(words.way), caller(), ride(), transitIcon(line), ride()) : []),
    ]);
  }
}
