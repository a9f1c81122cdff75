// The dashboard's own buttons in the top row: comparing, and files. `act` has a function for each.

import { button, make } from "../dom.js";

const SAVED = {
  scenario: ["Save scenario", "The settings, as a file for bimodal run"],
  results: ["Save results", "The tables of the whole run, zipped"],
  replay: ["Save replay", "One file that plays this in any browser"],
};

export class Toolbar {
  constructor(act) {
    this.compare = button("Compare", act.compare, "Two settings side by side, on the same passengers");
    const file = make("input", { type: "file", hidden: "", accept: ".toml,.csv,.tsv,.txt,.gz,.xlsx,.parquet" });
    file.addEventListener("change", async () => {
      if (file.files.length) await act.upload(file.files[0]);
      file.value = "";
    });
    const open = button("Open", () => file.click(), "A scenario, a lesson or a file of requests, of up to 10 MB");
    this.nodes = [make("div.editing", {}, this.compare, open, file, saveMenu(act.download))];
  }
}

function saveMenu(download) {
  const show = (shown) => {
    list.hidden = !shown;
    opener.setAttribute("aria-expanded", shown);
  };
  const close = () => {
    show(false);
    opener.focus();
  };
  const opener = button("Save", () => show(list.hidden));
  const choice = ([what, [name, help]]) => [button(name, () => (close(), download(what))), make("p", {}, help)];
  const list = make("div.choices", {}, ...Object.entries(SAVED).flatMap(choice));
  const node = make("div.menu", { onkeydown: (event) => event.key === "Escape" && close() }, opener, list);
  addEventListener("pointerdown", (event) => node.contains(event.target) || show(false));
  show(false);
  return node;
}
