"""A lesson: a question, and the one or two scenarios that answer it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from bimodal.model import Scenario


class Side(NamedTuple):
    name: str
    scenario: Scenario


class Stop(NamedTuple):
    """Where the page pauses, and what it explains there."""

    side: int
    kind: str  # "passenger", "vehicle" or "zone"
    number: int
    minute: float


@dataclass(frozen=True)
class Lesson:
    name: str  # in the page's menu and address
    title: str
    question: str
    sides: tuple[Side, ...]
    guesses: tuple[str, ...] = ()
    right: int | None = None  # its place among the guesses
    stop: Stop | None = None
    look: str = ""
    answer: str = ""
    more: str = ""
    uploaded: bool = False  # only the tab that opened it knows it, so it has no address

    def scenarios(self) -> tuple[Scenario, ...]:
        return tuple(side.scenario for side in self.sides)

    def card(self, as_set: bool) -> dict[str, Any]:
        """For the page. Once the settings are changed, only the title and what to try hold."""
        card = {"title": self.title, "more": self.more}
        if not as_set:
            return card
        return card | {
            "question": self.question,
            "guesses": list(self.guesses),
            "right": self.right,
            "stop": self.stop._asdict() if self.stop else None,
            "look": self.look,
            "answer": self.answer,
        }
