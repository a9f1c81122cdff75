// The view for a projector: the whole screen, larger letters and symbols, and charts in place of settings.

import { button, setText } from "../dom.js";

export class Presenter {
  presenting = false;

  constructor(page) {
    this.page = page;
    this.button = button("Present", () => this.set(!this.presenting), "A larger view for a projector. Escape leaves it.");
    addEventListener("keydown", (event) => event.key === "Escape" && this.set(false));
    // In full screen, a browser keeps Escape to itself.
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.set(false));
  }

  set(presenting) {
    if (presenting === this.presenting) return;
    const { node, panels, picked } = this.page;
    this.presenting = presenting;
    node.classList.toggle("presenting", presenting);
    setText(this.button, presenting ? "Exit" : "Present");
    if (presenting && !picked) panels.sidebar.open("Charts");
    // A phone or a frame may refuse the whole screen, and then the window will do.
    if (presenting) node.requestFullscreen?.().catch(() => {});
    else if (document.fullscreenElement) document.exitFullscreen();
  }
}
