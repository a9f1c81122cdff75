// A lesson's card: its question, then the decision worth seeing, and at the end its answer.
// A teacher's own lesson may lack any of these but the question.

import { button, make } from "../dom.js";

export class LessonCard {
  constructor(page) {
    this.page = page;
    this.node = make("section.lesson", { hidden: "", tabindex: -1, "aria-label": "The lesson", "aria-live": "polite" });
  }

  set(lesson) {
    Object.assign(this, { lesson, guess: null, begun: false, stage: null });
    this.node.hidden = !lesson;
    if (lesson) this.show(lesson.question ? "question" : "changed");
  }

  // `arrived` says that the clock has got to where it was sent.
  update(arrived, finished) {
    if (finished && this.begun) this.show("answer");
    else if (arrived && this.stage === "going") this.show("look");
  }

  begin(guess) {
    const { page, lesson } = this;
    Object.assign(this, { guess, begun: true });
    this.show(lesson.stop ? "going" : "look");
    this.node.focus({ preventScroll: true });
    page.node.scrollTop = 0; // on a phone, what the lesson points at is now just below it
    if (lesson.stop) page.stopAt(lesson.stop);
    else if (!page.player.playing) page.play();
  }

  toEnd() {
    this.node.focus({ preventScroll: true });
    this.page.go(Infinity);
  }

  verdict() {
    const { guess, lesson } = this;
    if (guess === null) return "";
    const [guessed, right] = [lesson.guesses[guess], lesson.guesses[lesson.right]];
    return guessed === right ? `Right: “${right}”.` : `You guessed “${guessed}”.${right ? ` It is “${right}”.` : ""}`;
  }

  show(stage) {
    if (stage === this.stage) return;
    const { editor } = this.page;
    const { title, question, guesses, look, answer, more } = this.lesson;
    const choices = () => (guesses.length ? guesses.map((text, k) => button(text, () => this.begin(k))) : [button("Begin", () => this.begin(null))]);
    const stages = {
      question: () => [question, ...choices()],
      going: () => ["Running to a moment worth seeing…"],
      look: () => [look || question, button(answer || this.lesson.right !== null ? "Show the answer" : "Go to the end", () => this.toEnd())],
      answer: () => [`${this.verdict()} ${answer || question}`, more ? make("p.next", {}, make("b", {}, "Next: "), more) : ""],
      changed: () => [`The settings are now your own. ${more}`],
    };
    const [text, ...rest] = stages[(this.stage = stage)]();
    const leave = editor ? make("button.leave", { onclick: () => editor.chooseLesson("") }, "Leave the lesson") : "";
    this.node.replaceChildren(make("p", {}, make("b", {}, `${title} `), text), ...rest, leave);
  }
}
