// Puts the page together, and plays what its source sends: a session, a notebook, or a saved file.

import { Editor } from "./controls/editor.js";
import { Presenter } from "./controls/presenter.js";
import { Timeline } from "./controls/timeline.js";
import { largest, make, menu, roundUp, setText } from "./dom.js";
import { CityMap } from "./map/map.js";
import { forgetSprites } from "./map/sprites.js";
import { SHADINGS } from "./map/zones.js";
import { Panels } from "./panels/panels.js";
import { Player } from "./run/player.js";
import { Tape } from "./run/tape.js";
import { isCalm, onThemeChange, SIDE_NAMES } from "./theme.js";

const PANELS_MS = 200; // between two drawings of the charts and the explanation, while playing
const FOR_EVER = 1e9; // minutes
const [USUAL_SPEED, CALM_SPEED] = [2, 0.5]; // minutes a second

export class Page {
  sides = []; // for each run: its tape, its map and the frame that is shown
  active = 0; // the side that settings and explanations refer to
  picked = null; // its kind and number, and once it has come, its explanation
  shading = "queue";
  summary = null; // it comes with the last samples
  tally = { drawn: 0 };

  // `place` is "dashboard", "notebook" or "replay".
  constructor(send, place) {
    Object.assign(this, { send, place });
    this.player = new Player((until) => send("need", { until }), isCalm() ? CALM_SPEED : USUAL_SPEED);
    this.message = make("div.message", { role: "status", onclick: () => this.say("") });
    this.editor = place === "dashboard" ? new Editor(this) : null;
    this.timeline = new Timeline(this);
    this.presenter = new Presenter(this);
    this.panels = new Panels(this);
    this.node = this.layOut();
    this.node.tally = this.tally;
    this.editor?.listen(this.node);
    new ResizeObserver(() => this.redraw()).observe(this.panels.charts.node);
    this.say("Starting…", "busy");
  }

  layOut() {
    const { panels, editor } = this;
    this.maps = make("div.maps");
    this.working = make("div.working", { role: "status", hidden: "" });
    const shadings = Object.entries(SHADINGS).map(([value, { name }]) => [value, name]);
    const shade = menu("Zones show", shadings, this.shading, (shading) => this.redraw({ shading }));
    const header = make("header.controls", {}, this.timeline.node, make("div.toolbar", {}, ...(editor?.toolbar.nodes ?? []), this.presenter.button));
    const body = make(
      this.place === "replay" ? "main.body" : "div.body",
      {},
      make("div.intro", {}, panels.about, panels.toLessons, panels.lesson.node),
      make("div.stage", {}, this.maps, this.working),
      panels.summary.node,
      make("div.beside", { tabindex: 0, role: "region", "aria-label": "Figures and key" }, panels.figures.node, panels.legend.node),
      make("div.foot", {}, make("div.tools", {}, shade, editor?.add ?? ""), panels.notes.node),
      panels.sidebar.node,
    );
    return make(`div.bimodal.${this.place}`, {}, make("div.layout", {}, header, body), this.message);
  }

  receive(message, buffers = []) {
    const handlers = {
      form: () => this.editor.setForm(message),
      values: () => this.editor.showValues(message.sides),
      setup: () => this.setUp(message),
      samples: () => this.addSamples(message),
      explanation: () => this.explain(message),
      go: () => this.go(message.time),
      say: () => this.say(message.text, message.tone),
      file: () => {
        const href = URL.createObjectURL(new Blob(buffers));
        make("a", { href, download: message.name }).click();
        setTimeout(() => URL.revokeObjectURL(href), 60000);
      },
    };
    handlers[message.kind]();
  }

  setUp(setup) {
    const { sides, tick, labels, at, pick } = setup;
    const kept = sides.length === this.sides.length;
    const mapOf = (k) => (kept ? this.sides[k].map : new CityMap((point) => this.clicked(k, point), () => this.redraw()));
    this.sides = sides.map((scenery, k) => ({ tape: new Tape(scenery, tick), map: mapOf(k) }));
    if (!kept) this.maps.replaceChildren(...this.sides.map(({ map }) => map.node));
    this.node.classList.toggle("comparing", sides.length > 1);
    this.redraw({ picked: null, summary: null, wantsNext: false, active: kept ? this.active : sides.length - 1 });
    this.showWorking(setup.working);
    this.panels.setUp(setup);
    this.sides.forEach(({ map, tape }, k) => {
      map.setTape(tape);
      setText(map.tag, sides.length > 1 ? [SIDE_NAMES[k], labels[k]].filter(Boolean).join(": ") : "");
    });
    this.player.reset(tick);
    this.player.seek(at ?? 0);
    if (pick) this.pick(pick[1], pick[2]);
    this.editor?.restarted(setup);
  }

  addSamples({ ticks, ended, summary }) {
    for (const samples of ticks) samples.forEach((sample, k) => this.sides[k].tape.add(sample));
    this.player.received(ticks.length, ended);
    if (!this.working.hidden) this.showWorking("");
    this.redraw({ summary });
    if (this.wantsNext) this.nextRequest();
  }

  // Until a run's first sample comes, the map and the figures are empty, or those of the run before.
  showWorking(text) {
    this.working.replaceChildren(make("p", {}, text), make("progress", { "aria-label": "Working" }));
    this.working.hidden = !text;
    this.node.classList.toggle("starting", Boolean(text));
  }

  // Runs once for each frame of the screen, and not at all in a hidden tab.
  tick(now) {
    const { player, sides } = this;
    const seconds = (now - (this.tickedAt ?? now)) / 1000;
    this.tickedAt = now;
    if (!sides.length) return;
    player.advance(seconds);
    if (player.known < 0) return;
    const tapes = sides.map(({ tape }) => tape);
    player.followCallers((Math.min(...tapes.map(({ callers }) => callers.length)) - 1) * player.tick, Math.max(...tapes.map(({ marks }) => marks)));
    const { time, playing } = player;
    if (time !== this.shownTime) {
      for (const side of sides) side.frame = side.tape.frameAt(time);
      Object.assign(this, { shownTime: time, panelsStale: true });
    }
    // Both sides are shaded on one scale.
    const most = roundUp(largest(sides.flatMap(({ frame }) => frame.zones[this.shading]), SHADINGS[this.shading].least));
    const drawn = sides.map(({ map, frame }, k) => map.draw(frame, { shading: this.shading, most, playing, picked: k === this.active ? this.picked : null }));
    this.tally.drawn += drawn.some(Boolean);
    if (this.panelsStale && !(playing && now - this.panelsAt < PANELS_MS)) {
      Object.assign(this, { panelsStale: false, panelsAt: now });
      this.timeline.show(player, sides[0].tape.scenery);
      this.panels.show();
    }
  }

  redraw(changes = {}) {
    Object.assign(this, changes, { panelsStale: true, shownTime: null });
  }

  // At the end it plays the same run again, and so loses nothing.
  play() {
    const { player } = this;
    if (player.playing) player.pause();
    else {
      if (player.atEnd) player.seek(0);
      player.playing = true;
      this.panels.playing();
    }
    this.redraw({ wantsNext: false });
    setText(this.timeline.play, player.playing ? "Pause" : "Play");
  }

  go(time) {
    this.player.playing = false;
    this.player.seek(this.player.after(Math.min(time, FOR_EVER)));
    this.redraw({ wantsNext: false });
  }

  nextRequest() {
    const { player, picked } = this;
    if (!this.sides.length) return;
    const { news } = this.sides[this.active].tape;
    const isCall = ({ pick }) => pick[0] === "passenger";
    // Several may call between two samples.
    const shown = news.findIndex((item) => isCall(item) && item.pick[1] === picked?.number && Math.abs(item.shown - player.time) < 1e-6);
    const later = (item, k) => (shown >= 0 ? k > shown : item.shown > player.time + 1e-6 || (!player.time && !picked));
    const next = news.find((item, k) => isCall(item) && later(item, k));
    this.go(next?.shown ?? player.time);
    if (next) this.pick(...next.pick);
    else if (player.ended) this.say("No request is left.");
    else {
      this.wantsNext = true;
      player.askFor(player.known + 5 * Math.max(player.tick, 1));
    }
  }

  stopAt({ side, kind, number, minute }) {
    this.activate(side);
    this.go(minute);
    this.pick(kind, number);
  }

  find(kind, text) {
    const count = this.sides[this.active].tape.scenery.counts[kind];
    if (!/^\s*\d+\s*$/.test(text) || Number(text) >= count) return this.say(count ? `Give a ${kind}'s number, from 0 to ${count - 1}.` : `There is no ${kind}.`, "error");
    this.say("");
    this.pick(kind, Number(text), true);
  }

  pick(kind, number, revealing = false) {
    this.redraw({ picked: kind ? { kind, number } : null, revealing });
    if (kind) this.panels.picked();
    this.send("pick", { side: this.active, kind, number });
  }

  explain({ side, explanation }) {
    const { picked } = this;
    if (side !== this.active || explanation.kind !== picked?.kind || explanation.number !== picked.number) return;
    if (this.revealing) this.sides[side].map.reveal(explanation);
    this.redraw({ picked: explanation, revealing: false });
  }

  // The same passenger, vehicle or zone is then explained on the other side.
  activate(active) {
    if (active === this.active) return;
    const { kind, number } = this.picked ?? {};
    const picked = number < this.sides[active].tape.scenery.counts[kind] ? { kind, number } : null;
    this.redraw({ active, picked });
    this.send("pick", { side: active, ...picked });
    this.editor?.showValues();
  }

  clicked(side, point) {
    this.activate(side);
    if (this.editor?.adding) this.editor.addPoint(side, point);
    else this.pick(...this.sides[side].map.pick(point));
  }

  // News fades; errors and notices stay until they are clicked or replaced.
  say(text, tone = "news") {
    clearTimeout(this.fading);
    this.message.textContent = text;
    this.message.dataset.tone = tone;
    if (tone === "news") this.fading = setTimeout(() => (this.message.textContent = ""), 3500);
  }

  // Returns a function that stops it.
  animate() {
    const tick = (now) => {
      request = requestAnimationFrame(tick);
      this.tick(now);
    };
    let request = requestAnimationFrame(tick);
    const stopListening = onThemeChange(() => {
      forgetSprites();
      for (const { map } of this.sides) map.forget();
      this.redraw();
    });
    return () => {
      cancelAnimationFrame(request);
      stopListening();
    };
  }
}
