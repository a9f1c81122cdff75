"""Opens a teacher's own lesson, which is a TOML file."""

import os
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from bimodal.model import InputError
from bimodal.model.readers.text import Reading, read_text
from bimodal.model.scenario.checks import suggestion
from bimodal.model.support.limits import MAX_SCENARIO_BYTES
from bimodal.viz.dashboard.lesson import Lesson
from bimodal.viz.dashboard.lesson_keys import KEYS, Guard, Table, check_worlds, lesson_of
from bimodal.viz.dashboard.lessons import LESSONS


def load_lesson(source: str | os.PathLike[str]) -> Lesson:
    """A built-in lesson by its name, or a file."""
    if isinstance(source, str) and source in LESSONS:
        return LESSONS[source]
    if not os.path.isfile(source):
        raise InputError(
            f"There is no lesson file {source}. Give a TOML file, or one of the lessons "
            f"{', '.join(LESSONS)}.{suggestion(str(source), LESSONS)}"
        )
    return read_lesson(Path(source))


def load_lessons(sources: Iterable[str]) -> dict[str, Lesson]:
    """By name. A file takes no name that another lesson has."""
    lessons: dict[str, Lesson] = {}
    for source in dict.fromkeys(sources):
        lesson = load_lesson(source)
        name, count = lesson.name, 1
        while source not in LESSONS and name in LESSONS | lessons:
            name = f"{lesson.name}-{(count := count + 1)}"
        lessons[name] = replace(lesson, name=name)
    return lessons


def is_lesson(file: Path) -> bool:
    """Rather than a scenario, which has none of a lesson's keys."""
    try:
        table = tomllib.loads(read_text(file, MAX_SCENARIO_BYTES))
    except (InputError, ValueError, RecursionError):
        return False
    return any(key in table for key in (*KEYS, "lessons"))


def read_lesson(file: Path, guard: Guard | None = None) -> Lesson:
    """An upload comes with a `guard`."""
    name, table = f"opened/{file.stem}" if guard else file.stem, _table(file)
    try:
        lesson = lesson_of(name, table, file.parent, guard)
        check_worlds(lesson)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return lesson


def _table(file: Path) -> Table:
    try:
        table = tomllib.loads(_text(file))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Write key = value, with text in straight quotes "
            "and a point in decimals."
        ) from None
    if table and not any(key in table for key in KEYS):
        cure = "Give a scenario as its base."
        if "lessons" in table:  # it was copied from lessons.toml
            cure = "Keep one lesson in a file, and take out the line [lessons.NAME]."
        raise InputError(f"{file} is not a lesson, which has a title, a question and sides. {cure}")
    return table


def _text(file: Path) -> str:
    """A lesson is prose for a class to read, so its encoding is not guessed."""
    reading = Reading()
    unreadable = InputError(f"{file} is not UTF-8 text. Save it as plain text, in UTF-8.")
    if file.stat().st_size > MAX_SCENARIO_BYTES or not os.access(file, os.R_OK):
        raise InputError(f"Cannot read {file}. Give a small text file that you may open.")
    try:
        text = read_text(file, MAX_SCENARIO_BYTES, reading)
    except InputError:
        raise unreadable from None
    if reading.notes:  # which say what was guessed
        raise unreadable
    return text
