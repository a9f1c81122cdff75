// A lesson's card: its question, then the decision worth seeing, and at the end its answer.

import { make } from "../dom.js";

export class LessonCard {
  constructor(act) {
    this.act = act;
    this.node = make("section.lesson", { hidden: "", tabindex: -1, "aria-label": "The lesson", "aria-live": "polite" });
  }

  set(lesson) {
    Object.assign(this, { lesson, guess: null, stage: null });
    this.node.hidden = !lesson;
    if (lesson) this.show(lesson.question ? "question" : "changed");
  }

  update(finished) {
    if (finished && this.guess !== null) this.show("answer");
  }

  show(stage) {
    if (stage === this.stage) return;
    const { title, question, guesses, right, stop, look, answer, more } = this.lesson;
    const guessed = (guess) => {
      this.guess = guess;
      this.show("look");
      this.node.focus({ preventScroll: true });
      this.act.stopAt(stop);
    };
    const button = (text, onclick) => make("button", { onclick }, text);
    const stages = {
      question: () => [question, ...guesses.map((text, k) => button(text, () => guessed(k)))],
      look: () => [look, button("Show the answer", () => (this.node.focus({ preventScroll: true }), this.act.toEnd()))],
      answer: () => [`${this.guess === right ? "Right:" : `You guessed “${guesses[this.guess]}”. It is`} “${guesses[right]}”. ${answer} Next: ${more}`],
      changed: () => [`The settings are now your own. ${more}`],
    };
    const [text, ...buttons] = stages[(this.stage = stage)]();
    this.node.replaceChildren(make("p", {}, make("b", {}, `${title} `), text), ...buttons);
  }
}
