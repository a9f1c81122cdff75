// The two rows of controls above the map. `act` has a function for each.

import { make, setText } from "./dom.js";

export class Toolbar {
  constructor(act) {
    const button = (text, onclick, title) => make("button", { onclick, title }, text);
    const menu = (label, options, chosen, change) => {
      const select = make("select", { "aria-label": label, onchange: () => change(select.value) });
      select.append(...options.map(([value, text]) => make("option", { value }, text)));
      select.value = chosen;
      return make("label", {}, label, select);
    };
    this.act = act;
    this.play = make("button.play", { onclick: act.play }, "Play");
    this.compare = button("Compare", act.compare, "Two settings side by side, on the same passengers");
    this.add = button("Add request", act.add, "Then click its origin and its destination");
    this.seed = make("input.seed", { type: "text" });
    this.clock = make("output.clock", { "aria-label": "Clock" });
    this.counts = make("span.counts");
    this.presets = make("div.presets");
    this.file = make("input", { type: "file", hidden: "", accept: ".toml,.csv,.tsv,.txt,.gz,.xlsx,.parquet" });
    this.file.addEventListener("change", async () => {
      if (this.file.files.length) await act.upload(this.file.files[0]);
      this.file.value = "";
    });
    this.open = button("Open", () => this.file.click(), "A scenario (TOML) or a file of requests");
    const speeds = [0.25, 0.5, 1, 2, 5, 10, 30].map((speed) => [speed, `${speed} min/s`]);
    const shadings = [["queue", "queue"], ["rate", "arrival rate"], ["idle", "idle vehicles"]];
    this.rows = [
      make(
        "header.top",
        {},
        make("h1", {}, "bimodal"),
        this.presets,
        this.compare,
        make("span.gap"),
        this.open,
        this.file,
        button("Save scenario", () => act.download("scenario"), "bimodal run repeats this run from it"),
        button("Save results", () => act.download("results"), "The result files of the whole run, zipped"),
      ),
      make(
        "nav.controls",
        {},
        this.play,
        button("Step", act.step, "To the next whole minute"),
        button("Next request", act.next, "Stop at the next call, and explain it"),
        button("Reset", act.reset, "Back to minute 0"),
        menu("Speed", speeds, 2, act.speed),
        make("label", { title: "The same seed gives the same passengers" }, "Seed", this.seed),
        this.add,
        menu("Shade by", shadings, "queue", act.shade),
        make("span.gap"),
        this.counts,
        this.clock,
      ),
    ];
  }

  setForm({ presets, limit }) {
    this.presets.replaceChildren(...presets.map((name) => make("button", { onclick: () => this.act.preset(name) }, name)));
    this.open.textContent = `Open (up to ${limit / 1e6} MB)`;
  }

  showSides(sides, active) {
    this.compare.setAttribute("aria-pressed", sides.length > 1);
    for (const button of this.presets.children) button.setAttribute("aria-pressed", button.textContent === sides[active].preset);
  }

  showTime({ time, finished }, { requests, served, rejected, declined, warming }, { start, clockChanges }) {
    const putOn = clockChanges.reduce((sum, [minute, by]) => sum + (time >= minute ? by : 0), 0);
    const [hours, minutes] = start?.match(/(\d+):(\d+)/).slice(1).map(Number) ?? [];
    const ofDay = start ? `${new Date((hours * 60 + minutes + time + putOn) * 6e4).toISOString().slice(11, 16)}, ` : "";
    setText(this.clock, `${ofDay}${time.toFixed(1)} min`);
    const unserved = (rejected ? `, ${rejected} rejected` : "") + (declined ? `, ${declined} declined` : "");
    setText(this.counts, warming ? "Warming up" : `${finished ? "Finished: " : ""}${served} of ${requests} arrived${unserved}`);
  }
}
