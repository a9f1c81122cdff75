// The top row: the buttons that play a run, its time line, and its clock.

import { button, make, menu, setText } from "../dom.js";

const SPEEDS = [0.25, 0.5, 1, 2, 5, 10, 30];

export class Timeline {
  constructor(page) {
    const { player } = page;
    const step = () => page.go(Math.floor((player.goal ?? player.time) + 1e-6) + 1);
    const reset = () => {
      page.go(0);
      page.send("reset");
    };
    this.play = make("button.play", { onclick: () => page.play() }, "Play");
    this.slider = make("input.slider", { type: "range", min: 0, value: 0, "aria-label": "Time" });
    this.slider.addEventListener("input", () => page.go(this.slider.valueAsNumber));
    this.slider.addEventListener("keydown", (event) => {
      const way = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
      if (!way && event.key !== "End") return;
      event.preventDefault();
      page.go(way ? Math.round(this.slider.valueAsNumber) + way : Infinity);
    });
    this.clock = make("span.clock", { role: "timer", "aria-label": "Clock" });
    this.node = make(
      "div.timeline",
      {},
      make("h1", {}, "bimodal"),
      this.play,
      button("Step", step, "To the next whole minute"),
      button("Next request", () => page.nextRequest(), "Stop at the next call, and explain it"),
      button("Reset", reset, "Back to minute 0"),
      menu("Speed", SPEEDS.map((speed) => [speed, `${speed} min/s`]), player.speed, (value) => (player.speed = Number(value))),
      make("div.time", {}, this.slider, this.clock),
    );
  }

  show({ time, goal, known, ended, tick, playing }, { minutes, start, clockChanges }) {
    // Until the end is known, there is room for the last passengers to arrive.
    const last = ended ? known : Math.ceil(Math.max(minutes + 30, known + 5) / 10) * 10;
    Object.assign(this.slider, { max: last, step: tick });
    this.slider.value = Math.min(goal ?? time, last);
    const putOn = clockChanges.reduce((sum, [minute, by]) => sum + (time >= minute ? by : 0), 0);
    const [hours, past] = start?.split(":").map(Number) ?? [];
    const ofDay = start ? `${new Date(Math.round((hours * 60 + past + time + putOn) * 6e4)).toISOString().slice(11, 16)}, ` : "";
    setText(this.clock, `${ofDay}${time.toFixed(1)} min`);
    if (!playing) this.slider.setAttribute("aria-valuetext", this.clock.textContent);
    setText(this.play, playing ? "Pause" : "Play");
  }
}
