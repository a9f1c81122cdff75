"""The lessons of lessons.toml, for the page and for the manual.

python -m bimodal.viz.dashboard.lessons > docs/lessons.md
"""

import sys
import textwrap
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from bimodal.model import Scenario, simulate
from bimodal.model.results.fields import FIELDS
from bimodal.viz.dashboard.controls import PRESETS
from bimodal.viz.reports.wording import shown

_SOURCE = tomllib.loads(Path(__file__).with_name("lessons.toml").read_text(encoding="utf-8"))


class Side(NamedTuple):
    name: str
    preset: str = ""
    values: dict[str, Any] | None = None


@dataclass(frozen=True)
class Lesson:
    title: str
    question: str
    guesses: list[str]
    right: int  # which of the guesses
    sides: list[Side]
    stop: dict[str, Any]  # the decision worth seeing: its side, kind, number and minute
    look: str
    answer: str
    more: str
    base: str = "paper"
    fields: tuple[str, ...] = ("mean_journey_min", "vehicle_min", "transit_share")

    def scenarios(self) -> tuple[Scenario, ...]:
        base = Scenario.load(self.base)
        return tuple(
            base.with_values(PRESETS.get(side.preset, {}) | (side.values or {}))
            for side in self.sides
        )

    def card(self, as_set: bool) -> dict[str, Any]:
        """For the page. Once the settings are changed, only the title and what to try hold."""
        names = [
            "title",
            "more",
            *(["question", "guesses", "right", "stop", "look", "answer"] if as_set else []),
        ]
        return {name: getattr(self, name) for name in names}


LESSONS = {
    name: Lesson(**(fields | {"sides": [Side(**side) for side in fields["sides"]]}))
    for name, fields in _SOURCE["lessons"].items()
}


def manual_page() -> str:
    """docs/lessons.md, with each lesson's figures from running it."""
    parts = ["# Lessons", _wrapped(_SOURCE["introduction"])]
    for name, lesson in LESSONS.items():
        rows = [["Side", *(FIELDS[field].label for field in lesson.fields)]]
        for letter, side, scenario in zip("AB", lesson.sides, lesson.scenarios(), strict=True):
            summary = simulate(scenario).summary
            rows.append(
                [
                    f"{letter}: {side.name}",
                    *(shown(field, summary[field]) for field in lesson.fields),
                ]
            )
        rows.insert(1, ["---"] * len(rows[0]))
        parts += [
            f"## {lesson.title}",
            _wrapped(
                f"{lesson.question} The guesses: {'; '.join(lesson.guesses)}. Its address ends in"
                f" `#lesson={name}`."
            ),
            _wrapped(f"**It stops** at minute {lesson.stop['minute']:g}. {lesson.look}"),
            "\n".join(f"| {' | '.join(row)} |" for row in rows),
            _wrapped(f"**The answer:** {lesson.answer}"),
            _wrapped(f"**Next:** {lesson.more}"),
        ]
    return "\n\n".join(parts) + "\n"


def _wrapped(text: str) -> str:
    return textwrap.fill(
        " ".join(text.split()), 100, break_on_hyphens=False, break_long_words=False
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(manual_page().encode())
