// The panel that explains a passenger, vehicle or zone; or with nothing picked, lists the decisions.

import { capital, make, setText, tenths } from "../dom.js";
import { blocksAt, nodeOf } from "./blocks.js";
import { tableOf } from "./tables.js";

const MOST_NEWS = 25;

export class Inspector {
  constructor(page) {
    this.page = page;
    this.title = make("h2");
    this.swap = make("button", { onclick: () => page.activate(1 - page.active), hidden: "" });
    this.back = make("button", { onclick: () => page.pick() }, "Close");
    this.moment = make("button", { onclick: () => page.go(this.picked.moment) }, "Go to the call");
    this.body = make("div.text", { tabindex: 0, role: "region", "aria-label": "Explanation" });
    const kind = make("select", { "aria-label": "What to find" }, ...["passenger", "vehicle", "zone"].map((each) => make("option", {}, each)));
    const number = make("input", { type: "text", inputmode: "numeric", "aria-label": "Its number", placeholder: "number" });
    const onsubmit = (event) => {
      event.preventDefault();
      page.find(kind.value, number.value);
    };
    const find = make("form.find", { onsubmit }, kind, number, make("button", {}, "Find"), this.moment);
    this.node = make("div.inspector", {}, make("header", {}, this.title, this.swap, this.back), this.body, find);
  }

  show(picked, tape, time, sideName, words) {
    const blocks = picked ? blocksAt(picked.blocks ?? [], time) : tape.newsBy(time, MOST_NEWS);
    const title = (picked ? `${capital(picked.kind)} ${picked.number}` : "The latest decisions") + (sideName ? ` in ${sideName}` : "");
    Object.assign(this, { picked });
    const key = JSON.stringify([title, blocks, words]);
    if (key === this.key) return;
    const hadFocus = this.body.contains(this.node.getRootNode().activeElement);
    if (title !== this.title.textContent) this.body.scrollTop = 0;
    this.key = key;
    this.back.hidden = !picked;
    this.swap.hidden = !sideName;
    setText(this.swap, `See ${sideName === "A" ? "B" : "A"}`);
    this.moment.hidden = picked?.moment === undefined;
    setText(this.title, title);
    this.body.replaceChildren(...(picked ? blocks.map((block) => nodeOf(block, (pick) => this.page.pick(...pick), words)) : this.overview(blocks, tape.scenery.transit && words)));
    if (hadFocus) this.body.focus({ preventScroll: true });
  }

  overview(news, words) {
    const told = (who, what) => make("p", {}, make("b", {}, who), what);
    const table = { head: ["Pick one, or anything on the map", "Minute"], rows: news.map(({ time, text }) => [text, tenths(time)]), picks: news };
    // A zone is explained as it is at the page's time, so an epoch of the past is gone back to.
    const open = ({ pick, shown }) => {
      if (pick[0] === "zone") this.page.go(shown);
      this.page.pick(...pick);
    };
    return [
      told("The dispatcher", ` ${words ? `sends each caller door to door or ${words.way}, in` : "gives each caller"} the vehicle that adds least driving and delay.`),
      told("The relocation manager", " moves idle vehicles to where calls are expected."),
      news.length ? tableOf(table, open) : make("p.hint", {}, "Press Play, or Next request to follow one decision. Then pick a passenger, a vehicle or a zone to see why."),
    ];
  }
}
