// All that the page says around its maps, kept in step with the page's clock.

import { make, setText } from "../dom.js";
import { Legend } from "../map/legend.js";
import { SIDE_NAMES } from "../theme.js";
import { Charts } from "./charts.js";
import { Figures } from "./figures.js";
import { Inspector } from "./inspector.js";
import { LessonCard } from "./lesson.js";
import { Notes } from "./notes.js";
import { Sidebar } from "./sidebar.js";
import { Start } from "./start.js";
import { Summary } from "./summary.js";

export class Panels {
  constructor(page) {
    const { editor } = page;
    this.page = page;
    this.about = make("p.about");
    // On a phone they are far down the page.
    this.toLessons = editor ? make("button.to-lessons", { onclick: () => this.showLessons() }, "Lessons and settings") : "";
    this.start = new Start(editor?.startNodes ?? []);
    [this.figures, this.legend, this.charts, this.summary, this.notes] = [new Figures(), new Legend(), new Charts(), new Summary(), new Notes()];
    this.inspector = new Inspector(page);
    this.lesson = new LessonCard(page);
    const tabs = { Start: this.start.node, Charts: this.charts.node, Decisions: this.inspector.node, ...(editor && { Settings: editor.settings.node }) };
    this.sidebar = new Sidebar(tabs, editor?.sideChoice ?? "", () => page.redraw());
  }

  setUp({ sides, lesson, thinned, pick }) {
    const { words, about } = sides.findLast(({ transit }) => transit) ?? sides[0]; // one side may have none
    this.words = words;
    setText(this.about, about);
    this.about.hidden = Boolean(lesson);
    this.notes.set([...new Set(sides.flatMap(({ notes }) => notes))], thinned ?? []);
    if (!pick) this.lesson.set(lesson);
  }

  // With no settings to try, there is no more to do at the start.
  playing() {
    if (!this.page.editor && this.sidebar.opened === "Start") this.sidebar.open("Charts");
  }

  showLessons() {
    this.sidebar.open("Start");
    this.start.node.scrollIntoView({ block: "center" });
  }

  picked() {
    this.sidebar.open("Decisions");
    this.summary.close();
  }

  show() {
    const { page, words } = this;
    const { player, sides, active, picked } = page;
    const finished = player.atEnd && Boolean(page.summary);
    // In a large run the model may not be far enough ahead yet. One side then shows the means of earlier
    // callers, if they are enough. Two do not, since early callers could favour the wrong side.
    const { tick } = sides[0].frame;
    const known = Math.min(tick, ...sides.map(({ tape }) => tape.callers.length - 1));
    const lagging = known < tick;
    const calledBy = lagging && (sides.length > 1 || known < tick / 2) ? null : known;
    const figures = sides.map(({ tape }) => tape.figuresAt(tick, calledBy));
    this.figures.tellWho(lagging, calledBy === null ? null : calledBy * player.tick);
    this.figures.show(figures, active, words, { finished, simulating: player.goal !== null });
    this.legend.show(sides, words, page.shading);
    this.lesson.update(player.goal === null, finished);
    this.summary.show(finished ? page.summary : null, sides.map(({ map }) => map.tag.textContent).filter((name) => name.length > 1));
    page.node.classList.toggle("picking", Boolean(picked));
    page.node.classList.toggle("pointing", Boolean(picked) && this.lesson.stage === "look");
    const tabs = {
      Start: () => this.start.show(sides, words),
      Charts: () => this.charts.draw(sides.map(({ tape }) => ({ scenery: tape.scenery, history: tape.historyBy(player.time) })), figures, active, words),
      Decisions: () => this.inspector.show(picked, sides[active].tape, player.time, sides.length > 1 ? SIDE_NAMES[active] : "", words),
    };
    tabs[this.sidebar.opened]?.();
  }
}
