"""How a scenario key is declared and checked.

A check returns the value in its normal form, or raises ValueError saying what was expected.
"""

import difflib
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import numpy as np

from bimodal.agents.support.errors import InputError
from bimodal.model.scenario.conditions import Condition
from bimodal.model.scenario.marks import Mark

Check = Callable[[Any], Any]


def key(
    default: Any,
    check: Check,
    help: str,
    mark: Mark,
    *,
    optional: bool = False,
    applies: Sequence[Condition] = (),
) -> Any:
    """Declare a key. Its mark says whether it is everyday or advanced, and whom it is for.

    A key that is optional, or whose default is None, may be unset. A key has an effect only where
    all the conditions of `applies` hold.
    """
    optional |= default is None
    metadata = {
        "check": check,
        "help": help,
        "mark": mark,
        "optional": optional,
        "applies": applies,
    }
    return field(default=default, metadata=metadata)


def suggestion(word: str, choices: Iterable[str]) -> str:
    close = difflib.get_close_matches(word.lower(), list(choices), n=1)
    return f" Did you mean {close[0]}?" if close else ""


@dataclass(frozen=True)
class Section:
    """A table of the scenario file, which checks its own values."""

    prefix: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for item in fields(self):
            if "check" not in item.metadata:
                continue
            value = getattr(self, item.name)
            if item.metadata["optional"] and _means_unset(value):
                checked = None
            else:
                try:
                    checked = item.metadata["check"](value)
                except ValueError as error:
                    raise InputError(
                        f"{self.prefix}{item.name} is {value!r:.80}, but must be {error}"
                    ) from None
            object.__setattr__(self, item.name, checked)


def _means_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() in ("", "none"))


@dataclass(frozen=True)
class Number:
    low: float = -1e9
    high: float = 1e9
    whole: bool = False
    exclusive: bool = False

    def __call__(self, value: Any) -> float:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            number: Any = value
            inside = self.low <= number <= self.high
            on_edge = self.exclusive and number in (self.low, self.high)
            if inside and not on_edge and not (self.whole and number != math.floor(number)):
                return int(number) if self.whole else float(number)
        kind = "a whole number" if self.whole else "a number"
        words = ("above", "and below") if self.exclusive else ("from", "to")
        low, high = (f"{v:,.0f}" if v == int(v) else f"{v:g}" for v in (self.low, self.high))
        raise ValueError(f"{kind} {words[0]} {low} {words[1]} {high}.")


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if isinstance(value, str) and value in self.options:
            return value
        raise ValueError(f"one of {', '.join(self.options)}.{suggestion(str(value), self.options)}")


@dataclass(frozen=True)
class PolicyName(Choice):
    """A built-in policy, or a user's own as `file.py:Name` or `module:Name`."""

    def __call__(self, value: Any) -> str:
        if isinstance(value, str):
            source, _, name = value.rpartition(":")
            if value in self.options or (source and name.isidentifier()):
                return value
        raise ValueError(
            f"one of {', '.join(self.options)}, or your own as file.py:Name."
            + suggestion(str(value), self.options)
        )


def parameters(value: Any) -> dict[str, Any] | None:
    """Those that are None are unset."""

    def plain(each: Any) -> Any:
        if isinstance(each, list | tuple | np.ndarray):
            return tuple(map(plain, each))
        each = each.item() if isinstance(each, np.generic) else each
        if isinstance(each, int | float | str) and each == each:  # which NaN is not
            return each
        raise ValueError(expected)

    expected = "a table of names, each with a number, text, true, false or a list of those."
    if not isinstance(value, Mapping) or not all(str(name).isidentifier() for name in value):
        raise ValueError(expected)
    return {name: plain(each) for name, each in value.items() if each is not None} or None


def flag(value: Any) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    raise ValueError("true or false.")


def text(value: Any) -> str:
    if isinstance(value, str):
        return value
    raise ValueError("text, in quotes.")


def path(value: Any) -> str:
    if isinstance(value, str | os.PathLike) and "\0" not in os.fspath(value):
        return os.fspath(value)
    raise ValueError("a path, in quotes.")


def paths(value: Any) -> str | tuple[str, ...]:
    """One path, or several."""
    if isinstance(value, str | os.PathLike):
        return path(value)
    expected = "a path in quotes, or a list of different ones."
    found = listed(value, path, expected)
    if not found or not all(found) or len(set(found)) < len(found):
        raise ValueError(expected)
    return found if len(found) > 1 else found[0]


def listed(value: Any, item: Check, expected: str, length: int | None = None) -> tuple[Any, ...]:
    """A list whose items all pass a check, as a tuple."""
    if isinstance(value, list | tuple | np.ndarray) and length in (None, len(value)):
        try:
            return tuple(item(each) for each in value)
        except ValueError:
            pass
    raise ValueError(expected)
