// The dashboard's second row: what to show, and files. `act` has a function for each control.

import { make } from "../dom.js";

export class Toolbar {
  constructor(act) {
    const button = (text, onclick, title) => make("button", { onclick, title }, text);
    this.act = act;
    this.settings = button("Settings", act.settings, "Show or hide the parameters");
    this.lessons = make("select", { "aria-label": "Lesson", onchange: () => act.lesson(this.lessons.value) });
    this.compare = button("Compare", act.compare, "Two settings side by side, on the same passengers");
    this.presets = make("div.presets");
    this.file = make("input", { type: "file", hidden: "", accept: ".toml,.csv,.tsv,.txt,.gz,.xlsx,.parquet" });
    this.file.addEventListener("change", async () => {
      if (this.file.files.length) await act.upload(this.file.files[0]);
      this.file.value = "";
    });
    const files = make(
      "div.files",
      {},
      button("Open", () => this.file.click(), "A scenario (TOML) or a file of requests, of up to 10 MB"),
      this.file,
      button("Save scenario", () => act.download("scenario"), "bimodal run repeats the run from it"),
      button("Save results", () => act.download("results"), "The result files of the whole run, zipped"),
      button("Save replay", () => act.download("replay"), "One file that plays this in any browser"),
    );
    this.node = make("nav.top", { "aria-label": "Scenario" }, this.settings, this.lessons, this.compare, this.presets, files);
  }

  setForm({ presets, lessons }) {
    this.presets.replaceChildren(...presets.map((name) => make("button", { onclick: () => this.act.preset(name) }, name)));
    this.lessons.replaceChildren(...[["", "Lesson…"], ...lessons].map(([value, title]) => make("option", { value }, title)));
  }

  showSides(sides, active) {
    this.compare.setAttribute("aria-pressed", sides.length > 1);
    for (const button of this.presets.children) button.setAttribute("aria-pressed", button.textContent === sides[active].preset);
  }
}
