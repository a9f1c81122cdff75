// The few settings that anyone would try first, as sliders. One that would have no effect is left out.

import { make, roundUp, setText } from "../dom.js";

const MOST_STEPS = 100;

export class Sliders {
  node = make("div.sliders");
  rows = [];

  constructor(onSet) {
    this.onSet = onSet;
  }

  setForm(sliders) {
    this.rows = sliders.map((slider) => {
      const [input, value] = [make("input", { type: "range", "aria-label": slider.label, "data-key": slider.key }), make("b")];
      const row = { ...slider, input, value, node: make("label", {}, make("span", {}, slider.label), value, input) };
      input.addEventListener("input", () => this.tell(row, input.valueAsNumber));
      input.addEventListener("change", () => this.onSet(slider.key, input.value));
      return row;
    });
    this.node.replaceChildren(...this.rows.map((row) => row.node));
  }

  show({ values, unused }) {
    for (const row of this.rows) {
      const { key, input, least, reach, most } = row;
      const value = values[key];
      row.node.hidden = unused.includes(key) || value === null;
      // The scale changes only when it must, so that the handle stays where it was put.
      if (!row.top || value > row.top) row.top = Math.min(Math.max(roundUp(2 * value || 1), reach), Math.max(most, value));
      const round = least ? 1 : Math.max(roundUp(row.top / MOST_STEPS), 1);
      const step = value % round ? 1 : round; // a value that was typed may lie between
      Object.assign(input, { min: least, max: row.top, step });
      input.value = value;
      this.tell(row, value);
    }
  }

  tell({ input, value, unit, zero }, number) {
    setText(value, !number && zero ? zero : `${number}${unit}`);
    input.setAttribute("aria-valuetext", value.textContent);
  }
}
