// Puts the page together, and plays what its source sends: a session, a notebook, or a saved file.

import { Editor } from "./controls/editor.js";
import { Timeline } from "./controls/timeline.js";
import { largest, make, menu, roundUp, setText } from "./dom.js";
import { Legend, SHADINGS } from "./map/legend.js";
import { CityMap } from "./map/map.js";
import { Charts } from "./panels/charts.js";
import { countsText, onTimeText } from "./panels/counts.js";
import { Inspector } from "./panels/inspector.js";
import { LessonCard } from "./panels/lesson.js";
import { Player } from "./player.js";
import { SIDES } from "./symbols.js";
import { Tape } from "./tape.js";

const PANELS_MS = 150; // between two drawings of the charts and the explanation, while playing
const FOR_EVER = 1e9; // minutes

export class Page {
  sides = []; // for each run: its tape, its map and the frame that is shown
  active = 0; // the side that settings and explanations refer to
  picked = null; // its kind and number, and once it has come, its explanation
  shading = "queue";
  tally = { drawn: 0 };

  // `place` is "dashboard", "notebook" or "replay".
  constructor(send, place) {
    this.send = send;
    this.player = new Player((until) => send("need", { until }));
    this.message = make("div.message", { role: "status", onclick: () => this.say("") });
    this.editor = place === "dashboard" ? new Editor(this) : null;
    const go = (time) => this.go(time);
    this.timeline = new Timeline({
      go,
      play: () => this.play(),
      step: () => go(Math.floor((this.player.goal ?? this.player.time) + 1e-6) + 1),
      next: () => this.nextRequest(),
      reset: () => {
        go(0);
        send("reset");
      },
      speed: (speed) => (this.player.speed = speed),
    });
    this.inspector = new Inspector({ go, pick: ([kind, number]) => this.pick(kind, number), find: (kind, text) => this.find(kind, text), swap: () => this.activate(1 - this.active) });
    this.lesson = new LessonCard({ stopAt: (stop) => this.stopAt(stop), toEnd: () => go(Infinity) });
    [this.charts, this.legend] = [new Charts(), new Legend()];
    this.node = this.layOut(place);
    this.node.tally = this.tally;
    this.editor?.listen(this.node);
    new ResizeObserver(() => this.redraw()).observe(this.charts.node);
    this.say("Starting…", "busy");
  }

  layOut(place) {
    [this.maps, this.counts, this.thinned] = [make("div.maps"), make("span.counts"), make("p.thinned")];
    const shadings = Object.entries(SHADINGS).map(([value, { name }]) => [value, name]);
    const shade = menu("Shade by", shadings, this.shading, (shading) => this.redraw({ shading }));
    const tools = make("div.tools", {}, shade, this.editor?.add ?? "", this.counts);
    const stage = make("div.stage", {}, this.lesson.node, tools, this.maps, this.charts.differences, this.legend.node, this.thinned, this.message);
    const report = make("div.report", {}, this.inspector.node, this.charts.node);
    const body = make(place === "replay" ? "main.body" : "div.body", {}, this.editor?.settings.node ?? "", stage, report);
    return make(`div.bimodal.${place}`, {}, make("div.layout", {}, this.timeline.node, this.editor?.toolbar.node ?? "", body));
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
    const { sides, tick, labels, lesson, thinned, at, pick } = setup;
    const kept = sides.length === this.sides.length;
    this.sides = sides.map((scenery, k) => ({ tape: new Tape(scenery, tick), map: kept ? this.sides[k].map : new CityMap((point) => this.clicked(k, point)) }));
    if (!kept) this.maps.replaceChildren(...this.sides.map(({ map }) => map.node));
    this.node.classList.toggle("comparing", sides.length > 1);
    this.legend.setSceneries(sides);
    if (!pick) this.lesson.set(lesson);
    setText(this.thinned, thinned?.length ? `Thinned to keep the file small. ${thinned.join(" ")}` : "");
    this.sides.forEach(({ map, tape }, k) => {
      map.setTape(tape);
      map.tag.textContent = sides.length > 1 ? `${SIDES[k].name}: ${labels[k]}` : "";
    });
    this.redraw({ picked: null, wantsNext: false, active: kept ? this.active : sides.length - 1 });
    this.player.reset(tick);
    this.player.seek(at ?? 0);
    if (pick) this.pick(pick[1], pick[2]);
    this.editor?.restarted(setup);
  }

  addSamples(message) {
    for (const samples of message.ticks) samples.forEach((sample, k) => this.sides[k].tape.add(sample));
    this.player.received(message.ticks.length, message);
    this.panelsStale = true;
    if (this.wantsNext) this.nextRequest();
  }

  // Runs once for each frame of the screen, and not at all in a hidden tab.
  tick(now) {
    const { player, sides } = this;
    const seconds = (now - (this.tickedAt ?? now)) / 1000;
    this.tickedAt = now;
    if (!sides.length) return;
    player.advance(seconds);
    if (player.known < 0) return;
    const { time, playing } = player;
    if (time !== this.shownTime) {
      for (const side of sides) side.frame = side.tape.frameAt(time);
      Object.assign(this, { shownTime: time, panelsStale: true });
    }
    // Both sides are shaded on one scale.
    const most = roundUp(largest(sides.flatMap(({ frame }) => frame.zones[this.shading]), SHADINGS[this.shading].least));
    const drawn = sides.map(({ map, frame }, k) => map.draw(frame, time, { shading: this.shading, most, playing, picked: k === this.active ? this.picked : null }));
    this.tally.drawn += drawn.some(Boolean);
    if (this.panelsStale && !(playing && now - this.panelsAt < PANELS_MS)) {
      Object.assign(this, { panelsStale: false, panelsAt: now });
      this.showPanels(most);
    }
  }

  showPanels(most) {
    const { player, sides, active } = this;
    const { tape, frame } = sides[active];
    const finished = player.atEnd && player.finished;
    const doing = player.goal !== null ? "Simulating… " : finished ? "Finished: " : "";
    setText(this.counts, frame.metrics.warming ? "Warming up" : doing + countsText(frame.metrics));
    this.counts.title = onTimeText(frame.metrics);
    this.timeline.show(player, tape.scenery);
    this.legend.showShading(this.shading, most);
    this.lesson.update(finished);
    this.inspector.show(this.picked, tape, player.time, sides.length > 1 ? SIDES[active].name : "");
    this.charts.draw(sides.map((side) => ({ ...side, scenery: side.tape.scenery, history: side.tape.historyBy(player.time) })), active);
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
    this.send("pick", { side: this.active, kind, number });
  }

  explain({ side, explanation }) {
    const { picked } = this;
    if (side !== this.active || explanation.kind !== picked?.kind || explanation.number !== picked.number) return;
    if (this.revealing) this.sides[side].map.reveal(explanation, this.player.time);
    this.redraw({ picked: explanation, revealing: false });
  }

  // The same passenger, vehicle or zone is then explained on the other side.
  activate(active) {
    if (active === this.active) return;
    const { picked } = this;
    this.redraw({ active });
    if (picked) this.pick(picked.number < this.sides[active].tape.scenery.counts[picked.kind] ? picked.kind : undefined, picked.number);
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
    return () => cancelAnimationFrame(request);
  }
}
