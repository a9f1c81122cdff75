// What only the dashboard can do: change the settings, add a request, open and save files.

import { make } from "../dom.js";
import { Settings } from "./settings.js";
import { Toolbar } from "./toolbar.js";

const ROOM_FOR_SETTINGS = 1200; // pixels of the page's width

export class Editor {
  values = [];
  adding = false;

  constructor(page) {
    this.page = page;
    const restarting = (command, more) => {
      page.say("Restarting…", "busy");
      page.send(command, { side: page.active, ...more });
    };
    this.toolbar = new Toolbar({
      settings: () => this.showSettings(this.settings.node.hidden),
      lesson: (name) => {
        if (name) this.showSettings(false);
        page.send("lesson", { name });
      },
      preset: (name) => restarting("preset", { name }),
      compare: () => page.send("compare", { on: this.values.length < 2 }),
      upload: (file) => this.upload(file),
      download: (what) => {
        page.say("Preparing the file…", "busy");
        page.send("download", { what });
      },
    });
    this.settings = new Settings((key, value) => restarting("set", { key, value }), (side) => page.activate(side));
    this.add = make("button", { onclick: () => this.setAdding(!this.adding), title: "Then pick its origin and its destination" }, "Add request");
    this.showSettings(innerWidth >= ROOM_FOR_SETTINGS && !location.hash.includes("lesson="));
    this.setAdding(false);
  }

  listen(node) {
    node.addEventListener("dragover", (event) => event.preventDefault());
    node.addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer.files.length) this.upload(event.dataTransfer.files[0]);
    });
    addEventListener("keydown", (event) => event.key === "Escape" && this.adding && this.setAdding(false));
    addEventListener("hashchange", () => this.page.send("hello", { address: location.hash }));
  }

  setForm(form) {
    this.limit = form.limit;
    this.settings.setForm(form.form);
    this.toolbar.setForm(form);
  }

  // The address holds the settings, so that it brings them back.
  restarted({ address, lessonName }) {
    history.replaceState(history.state, "", address ? `#${address}` : location.pathname + location.search);
    this.toolbar.lessons.value = lessonName;
    if (this.adding) this.setAdding(false);
  }

  showValues(values = this.values) {
    this.values = values;
    if (!values[this.page.active]) return;
    this.settings.show(values, this.page.active);
    this.toolbar.showSides(values, this.page.active);
  }

  showSettings(shown) {
    this.settings.node.hidden = !shown;
    this.toolbar.settings.setAttribute("aria-expanded", shown);
  }

  setAdding(adding) {
    this.adding = adding;
    this.add.setAttribute("aria-pressed", adding);
    for (const { map } of this.page.sides) Object.assign(map, { origin: null, stale: true });
    this.page.say(adding ? "Pick where the trip starts. Escape cancels." : "", "notice");
  }

  addPoint(side, point) {
    const { page } = this;
    const { map } = page.sides[side];
    if (map.origin) {
      page.send("add", { side, time: page.player.time, origin: map.origin, dest: point });
      return this.setAdding(false);
    }
    Object.assign(map, { origin: point, stale: true });
    page.say("Now pick where it ends.", "notice");
  }

  async upload(file) {
    if (file.size > this.limit) return this.page.say(`${file.name} is over ${this.limit / 1e6} MB. Use bimodal run.`, "error");
    this.page.say(`Reading ${file.name}…`, "busy");
    this.page.send("upload", { name: file.name }, [await file.arrayBuffer()]);
  }
}
