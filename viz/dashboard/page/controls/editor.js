// What only the dashboard can do: change the settings, add a request, open and save files.

import { button, make } from "../dom.js";
import { SIDE_NAMES } from "../theme.js";
import { Settings } from "./settings.js";
import { Sliders } from "./sliders.js";
import { Toolbar } from "./toolbar.js";

export class Editor {
  values = [];
  adding = false;

  constructor(page) {
    this.page = page;
    const restarting = (command, more) => {
      page.say("Restarting…", "busy");
      page.send(command, { side: page.active, ...more });
    };
    const set = (key, value) => restarting("set", { key, value });
    this.toolbar = new Toolbar({
      compare: () => {
        const { sidebar } = page.panels;
        if (sidebar.opened !== "Settings") sidebar.open("Start"); // B is to be changed next
        page.send("compare", { on: this.values.length < 2 });
      },
      upload: (file) => this.upload(file),
      download: (what) => {
        page.say("Preparing the file…", "busy");
        page.send("download", { what });
      },
    });
    [this.sliders, this.settings] = [new Sliders(set), new Settings(set, (name) => restarting("preset", { name }))];
    this.lessons = make("div.lessons");
    const all = button("All settings", () => {
      page.panels.sidebar.open("Settings");
      this.settings.node.focus({ preventScroll: true });
    });
    this.startNodes = [make("h2", {}, "Lessons"), this.lessons, make("header", {}, make("h2", {}, "Try it"), all), this.sliders.node];
    this.sideChoice = make("div.sides", { hidden: "" }, ...SIDE_NAMES.map((name, k) => button(`Settings of ${name}`, () => page.activate(k))));
    this.add = button("Add request", () => this.setAdding(!this.adding), "Then pick where the trip starts, and where it ends");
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
    this.settings.setForm(form);
    this.sliders.setForm(form.sliders);
    this.lessons.replaceChildren(...form.lessons.map(([name, title]) => make("button", { "data-name": name, onclick: () => this.chooseLesson(name) }, title)));
    this.showLesson();
  }

  chooseLesson(name) {
    this.page.node.scrollTop = 0; // on a phone, the lessons are far below their card
    this.page.panels.sidebar.open("Start");
    this.choosing = true;
    this.page.send("lesson", { name });
  }

  showLesson() {
    for (const each of this.lessons.children) each.setAttribute("aria-pressed", each.dataset.name === this.lessonName);
  }

  // The address holds the settings, so that it brings them back.
  restarted({ address, lessonName }) {
    history.replaceState(history.state, "", address ? `#${address}` : location.pathname + location.search);
    this.lessonName = lessonName;
    if (this.choosing && lessonName) this.page.panels.lesson.node.focus({ preventScroll: true }); // its guesses come next
    this.choosing = false;
    this.showLesson();
    if (this.adding) this.setAdding(false);
  }

  showValues(values = this.values) {
    const { active } = this.page;
    this.values = values;
    if (!values[active]) return;
    this.settings.show(values, active);
    this.sliders.show(values[active]);
    this.toolbar.compare.setAttribute("aria-pressed", values.length > 1);
    this.sideChoice.hidden = values.length < 2;
    [...this.sideChoice.children].forEach((each, k) => each.setAttribute("aria-pressed", k === active));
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
