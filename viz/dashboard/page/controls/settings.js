// The panel of parameters, each with its line of help. The advanced ones are hidden until asked for.

import { make, setText } from "../dom.js";
import { SIDES } from "../symbols.js";

export class Settings {
  constructor(onSet, onSide) {
    this.inputs = {};
    this.onSet = onSet;
    this.tabs = SIDES.map(({ name }, k) => make("button", { onclick: () => onSide(k) }, `Settings of ${name}`));
    this.tabRow = make("div.tabs", { hidden: "" }, ...this.tabs);
    this.list = make("div.fields");
    this.advanced = make("div.advanced", { hidden: "" });
    this.more = make("button.more", { "aria-expanded": false, onclick: () => this.toggleAdvanced() }, "Advanced settings");
    this.node = make("section.settings", { "aria-label": "Settings" }, this.tabRow, this.list, this.more);
  }

  setForm(form) {
    // Every title stays in view, and a click on one brings its fields up.
    this.groups = form.map(({ title, fields, advanced }, k) => {
      const button = make("button", { onclick: () => this.scrollTo(k) }, title);
      const heading = make("h2", { style: `--above: ${k}; --below: ${form.length - 1 - k}` }, button);
      return { heading, rows: fields.map((field) => this.field(field)), advanced };
    });
    const nodesOf = (groups) => groups.flatMap(({ heading, rows }) => [heading, ...rows]);
    this.advanced.replaceChildren(...nodesOf(this.groups.filter((group) => group.advanced)));
    this.list.replaceChildren(...nodesOf(this.groups.filter((group) => !group.advanced)), this.advanced);
  }

  scrollTo(k) {
    const { heading, rows } = this.groups[k];
    const top = rows[0].getBoundingClientRect().top - this.list.getBoundingClientRect().top;
    this.list.scrollBy({ top: top - (k + 1) * heading.offsetHeight, behavior: "smooth" });
  }

  toggleAdvanced() {
    const shown = this.advanced.hidden;
    this.advanced.hidden = !shown;
    this.more.setAttribute("aria-expanded", shown);
    if (!this.groups) return;
    this.scrollTo(shown ? this.groups.findIndex((group) => group.advanced) : 0);
    // The new fields come before the button, so Tab would otherwise miss them.
    if (shown) this.advanced.querySelector("button").focus({ preventScroll: true });
  }

  field({ key, label, help, choices, flag, wide }) {
    const option = (choice) => make("option", { value: choice }, choice.split(/[\\/]/).at(-1));
    const input = choices.length ? make("select", {}, ...choices.map(option)) : make("input", { type: flag ? "checkbox" : "text" });
    this.adopt(key, input);
    return make(wide ? "div.field.wide" : "div.field", {}, make("label", {}, make("span", {}, label), input), make("p", {}, help));
  }

  adopt(key, input) {
    input.name = key;
    input.addEventListener("input", () => (input.dataset.typing = "yes"));
    input.addEventListener("change", () => {
      delete input.dataset.typing;
      this.onSet(key, input.type === "checkbox" ? input.checked : input.value);
    });
    this.inputs[key] = input;
  }

  show(sides, active) {
    this.tabRow.hidden = sides.length < 2;
    this.tabs.forEach((tab, k) => tab.setAttribute("aria-pressed", k === active));
    const { values, unused } = sides[active];
    for (const [key, input] of Object.entries(this.inputs)) {
      if (input.type === "checkbox") input.checked = values[key];
      else if (!input.dataset.typing || input !== document.activeElement) input.value = values[key] ?? "";
      input.disabled = unused.includes(key);
      input.closest(".field")?.classList.toggle("differs", sides[0].values[key] !== sides.at(-1).values[key]);
    }
    // A difference between the two sides must not go unseen because its field is hidden.
    const differing = this.advanced.querySelectorAll(".differs").length;
    const note = differing === 1 ? "1 differs" : `${differing} differ`;
    setText(this.more, differing ? `Advanced settings (${note})` : "Advanced settings");
  }
}
