"""The lessons of lessons.toml, for the page and for the manual.

python -m bimodal.viz.dashboard.lessons > docs/lessons.md
"""

import sys
import textwrap
import tomllib
from pathlib import Path

from bimodal.model import simulate
from bimodal.model.results.fields import FIELDS
from bimodal.viz.dashboard.lesson import Lesson
from bimodal.viz.dashboard.lesson_keys import lesson_of
from bimodal.viz.reports.wording import shown

_SOURCE = tomllib.loads(Path(__file__).with_name("lessons.toml").read_text(encoding="utf-8"))
LESSONS = {name: lesson_of(name, table) for name, table in _SOURCE["lessons"].items()}


def manual_page() -> str:
    """docs/lessons.md, with each lesson's figures from running it."""
    manual = _SOURCE["manual"]
    parts = ["# Lessons", _wrapped(manual["introduction"])]
    for name, lesson in LESSONS.items():
        assert lesson.stop is not None
        parts += [
            f"## {lesson.title}",
            _wrapped(
                f"{lesson.question} The guesses: {'; '.join(lesson.guesses)}. Its address ends in"
                f" `#lesson={name}`."
            ),
            _wrapped(f"**It stops** at minute {lesson.stop.minute:g}. {lesson.look}"),
            _figures(lesson, manual["figures"].get(name, manual["figures"]["usual"])),
            _wrapped(f"**The answer:** {lesson.answer}"),
            _wrapped(f"**Next:** {lesson.more}"),
        ]
    return "\n\n".join([*parts, manual["your_own"].strip()]) + "\n"


def _figures(lesson: Lesson, fields: list[str]) -> str:
    rows = [["Side", *(FIELDS[field].label for field in fields)], ["---"] * (len(fields) + 1)]
    for letter, side in zip("AB", lesson.sides, strict=True):
        summary = simulate(side.scenario).summary
        rows.append([f"{letter}: {side.name}", *(shown(field, summary[field]) for field in fields)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _wrapped(text: str) -> str:
    return textwrap.fill(
        " ".join(text.split()), 100, break_on_hyphens=False, break_long_words=False
    )


if __name__ == "__main__":
    sys.stdout.buffer.write(manual_page().encode())
