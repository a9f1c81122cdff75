"""Checks the keys of a lesson, be it one of ours or a teacher's own, and makes it from them."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from bimodal.model import InputError, Scenario
from bimodal.model.scenario.checks import suggestion
from bimodal.model.world import build_world
from bimodal.viz.dashboard.controls import PRESETS
from bimodal.viz.dashboard.lesson import Lesson, Side, Stop

KEYS = ("title", "question", "base", "guesses", "right", "stop", "look", "answer", "more", "sides")
_SIDE_KEYS = ("name", "preset", "values")
_KINDS = ("passenger", "vehicle", "zone")
_A_SIDE = 'Begin each with a line [[sides]], and then name = "More vehicles".'
_A_STOP = 'stop = { side = "A", passenger = 12, minute = 30 }'
_DRIVING_ON_MIN = 120  # a stop may be this long after the last call
# An editor may curl the quotes in one text and not in another, which is hard to see.
_STRAIGHT = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")

Table = dict[str, Any]
# Given a side's scenario and its base, refuses what an upload may not ask for.
Guard = Callable[[Scenario, Scenario], Scenario]


def lesson_of(name: str, table: Table, folder: Path = Path(), guard: Guard | None = None) -> Lesson:
    """Its paths are relative to `folder`. An upload comes with a `guard`."""
    _check_known(table, KEYS, "")
    title, question = (_text(table, key, required=True) for key in ("title", "question"))
    sides = _sides(table, folder, guard)
    guesses = _guesses(table)
    return Lesson(
        name=name,
        title=title,
        question=question,
        sides=sides,
        guesses=guesses,
        right=_right(table, guesses),
        stop=_stop(table["stop"], sides) if "stop" in table else None,
        look=_text(table, "look"),
        answer=_text(table, "answer"),
        more=_text(table, "more"),
        uploaded=guard is not None,
    )


def check_worlds(lesson: Lesson) -> None:
    """Read each side's files, and see that the stop is in its run."""
    for k, side in enumerate(lesson.sides):
        try:
            world = build_world(side.scenario)
        except InputError as error:
            raise InputError(f"side {'AB'[k]}: {error}") from None
        if not (stop := lesson.stop) or stop.side != k:
            continue
        count = {
            "passenger": len(world.requests) + len(side.scenario.demand.extra),
            "vehicle": len(world.starts),
            "zone": len(world.zones.names),
        }[stop.kind]
        if stop.number >= count:
            cure = f"Choose one from 0 to {count - 1}." if count else "It has none."
            raise InputError(
                f"stop.{stop.kind} is {stop.number}, but side {'AB'[k]} has no such {stop.kind}. "
                f"{cure}"
            )
        if stop.minute > world.minutes + _DRIVING_ON_MIN:
            raise InputError(
                f"stop.minute is {stop.minute:g}, but the calls end at minute {world.minutes:g}. "
                "Give the minutes since the start of the run."
            )


def _check_known(table: Table, known: Sequence[str], where: str) -> None:
    for key in table:
        if key not in known:
            hint = suggestion(key, known) or f" The keys are {', '.join(known)}."
            raise InputError(f"Unknown key {where}{key:.60}.{hint}")


def _text(table: Table, key: str, required: bool = False) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(f'{key} must be text in quotes, as in {key} = "Some words".')
    if required and not value.strip():
        raise InputError(f'{key} is missing. Add a line such as {key} = "Some words".')
    return _tidy(value)


def _tidy(text: str) -> str:
    """A long text may be written over several lines."""
    return " ".join(text.split())


def _base(table: Table, folder: Path, is_upload: bool) -> Scenario:
    base, names = _text(table, "base") or "paper", Scenario.builtin_names()
    if base not in names and is_upload:
        raise InputError(
            f"base is {base:.60}, but a lesson that is opened on the page may not read files. Use "
            f"one of {', '.join(names)}, or start the page with: bimodal dashboard --lesson FILE"
        )
    try:
        return Scenario.load(base if base in names else folder / base)
    except InputError as error:
        raise InputError(f"base: {error}") from None


def _sides(table: Table, folder: Path, guard: Guard | None) -> tuple[Side, ...]:
    listed = table.get("sides")
    if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
        raise InputError(f"sides must list the one or two runs to show. {_A_SIDE}")
    if not 1 <= len(listed) <= 2:
        raise InputError(f"sides lists {len(listed)} runs. Give one or two. {_A_SIDE}")
    base, sides = _base(table, folder, is_upload=guard is not None), []
    for letter, keys in zip("AB", listed, strict=False):
        try:
            name, scenario = _side(keys, base, folder)
            sides.append(Side(name, guard(scenario, base) if guard else scenario))
        except InputError as error:
            raise InputError(f"side {letter}: {error}") from None
    if len({side.name for side in sides}) < len(sides):
        raise InputError("Both sides have the same name. Give each a name of its own.")
    return tuple(sides)


def _side(keys: Table, base: Scenario, folder: Path) -> Side:
    for key in keys:
        if key in KEYS:  # in TOML, all that follows [[sides]] belongs to that side
            raise InputError(f"{key} belongs to the lesson. Move it above the first [[sides]].")
        if any(name.partition(".")[0] == key.partition(".")[0] for name in base.to_dict()):
            raise InputError(f"{key:.60} is a setting. Write it as in values.fleet.size = 60.")
    _check_known(keys, _SIDE_KEYS, "")
    name, preset = _text(keys, "name", required=True), _text(keys, "preset")
    if preset and preset not in PRESETS:
        raise InputError(f'preset is "{preset:.60}", but must be one of {_quoted(list(PRESETS))}.')
    if not isinstance(values := keys.get("values", {}), dict):
        raise InputError("values must be settings, each on a line such as values.fleet.size = 60.")
    try:
        return Side(name, base.with_values(PRESETS.get(preset, {})).with_values(values, folder))
    except InputError as error:
        raise InputError(f"values: {error}") from None


def _guesses(table: Table) -> tuple[str, ...]:
    listed = table.get("guesses", [])
    are_texts = isinstance(listed, list) and all(type(g) is str and g.strip() for g in listed)
    if not are_texts or len(listed) == 1:
        raise InputError('guesses must be two or more texts, as in guesses = ["Yes", "No"].')
    guesses = tuple(map(_tidy, listed))
    if len(set(guesses)) < len(guesses):
        raise InputError("guesses has the same text twice. Make each different.")
    return guesses


def _right(table: Table, guesses: tuple[str, ...]) -> int | None:
    if "right" not in table:
        return None
    if not guesses:
        raise InputError('right needs guesses. Add them, as in guesses = ["Yes", "No"].')
    right, plain = table["right"], [guess.translate(_STRAIGHT) for guess in guesses]
    if not (isinstance(right, str) and _tidy(right).translate(_STRAIGHT) in plain):
        raise InputError(f"right must be the text of the right guess: one of {_quoted(guesses)}.")
    return plain.index(_tidy(right).translate(_STRAIGHT))


def _stop(keys: Any, sides: Sequence[Side]) -> Stop:
    if not isinstance(keys, dict):
        raise InputError(f"stop must say where to pause, as in {_A_STOP}.")
    _check_known(keys, ("side", *_KINDS, "minute"), "stop.")
    kinds = [kind for kind in _KINDS if kind in keys]
    if len(kinds) != 1:
        raise InputError(f"stop must name one passenger, vehicle or zone, as in {_A_STOP}.")
    kind, number, minute = kinds[0], keys[kinds[0]], keys.get("minute")
    if type(number) is not int or number < 0:
        raise InputError(f"stop.{kind} must be its number on the page, as in {kind} = 12.")
    if type(minute) not in (int, float) or not 0 <= keys["minute"] < math.inf:
        raise InputError("stop.minute must be the minutes since the start, as in minute = 30.")
    return Stop(_stop_side(keys, sides), kind, number, keys["minute"])


def _stop_side(keys: Table, sides: Sequence[Side]) -> int:
    """By its name, or else its letter. A number could be counted from 0 or from 1."""
    names, letters = [side.name for side in sides], list("AB"[: len(sides)])
    side = keys.get("side", "A" if len(sides) == 1 else None)
    if side in names:
        return names.index(side)
    if isinstance(side, str) and side.upper() in letters:
        return letters.index(side.upper())
    raise InputError(f"stop.side must be one of {_quoted([*letters, *names])}.")


def _quoted(texts: Sequence[str]) -> str:
    return ", ".join(f'"{each}"' for each in texts)
