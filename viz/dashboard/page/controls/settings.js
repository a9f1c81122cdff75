// Every setting that the page can change, by subject, each with its line of help.

import { button, make } from "../dom.js";

export class Settings {
  inputs = {};

  constructor(onSet, onPreset) {
    Object.assign(this, { onSet, onPreset });
    this.node = make("div.settings", { tabindex: -1, role: "region", "aria-label": "Settings" });
  }

  setForm({ form, presets }) {
    this.presets = presets.map((name) => button(name, () => this.onPreset(name)));
    const group = (title, ...children) => make("section", {}, make("h2", {}, title), ...children);
    const help = make("p", {}, "The five scenarios of the method's paper, and one that improves on them.");
    this.node.replaceChildren(
      group("Ready-made settings", make("div.field.presets", {}, ...this.presets, help)),
      ...form.map(({ title, fields }) => group(title, ...fields.map((field) => this.field(field)))),
    );
  }

  field({ key, label, help, choices, flag, wide }) {
    const option = (choice) => make("option", { value: choice }, choice.split(/[\\/]/).at(-1));
    const input = choices.length ? make("select", {}, ...choices.map(option)) : make("input", { type: flag ? "checkbox" : "text" });
    input.name = key;
    input.addEventListener("input", () => (input.dataset.typing = "yes"));
    input.addEventListener("change", () => {
      delete input.dataset.typing;
      this.onSet(key, flag ? input.checked : input.value);
    });
    this.inputs[key] = input;
    return make(wide ? "div.field.wide" : "div.field", {}, make("label", {}, make("span", {}, label), input), make("p", {}, help));
  }

  show(sides, active) {
    const { values, unused, preset } = sides[active];
    for (const each of this.presets) each.setAttribute("aria-pressed", each.textContent === preset);
    for (const [key, input] of Object.entries(this.inputs)) {
      if (input.type === "checkbox") input.checked = values[key];
      else if (!input.dataset.typing || input !== document.activeElement) input.value = values[key] ?? "";
      input.disabled = unused.includes(key);
      input.closest(".field").classList.toggle("differs", sides[0].values[key] !== sides.at(-1).values[key]);
    }
  }
}
