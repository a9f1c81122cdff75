// The panel beside the map, which shows one of its tabs at a time.

import { button, make } from "../dom.js";

const WITH_SETTINGS = ["Start", "Settings"];

export class Sidebar {
  // `tabs` has each one's node, by its name. `sideChoice` says whose settings are shown.
  constructor(tabs, sideChoice, onOpen) {
    Object.assign(this, { tabs, onOpen });
    this.buttons = Object.keys(tabs).map((name) => button(name, () => this.open(name)));
    this.sideChoice = make("div", {}, sideChoice);
    this.node = make("section.sidebar", { "aria-label": "Beside the map" }, make("div.tabs", {}, ...this.buttons), this.sideChoice, ...Object.values(tabs));
    this.open("Start");
  }

  open(opened) {
    this.opened = opened;
    for (const [name, node] of Object.entries(this.tabs)) node.hidden = name !== opened;
    for (const each of this.buttons) each.setAttribute("aria-pressed", each.textContent === opened);
    this.sideChoice.hidden = !WITH_SETTINGS.includes(opened);
    this.onOpen();
  }
}
