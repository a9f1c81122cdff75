"""Numbers and lists as a reader expects them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bimodal.model.results.fields import FIELDS


def shown(name: str, value: Any, currency: str = "", signed: bool = False) -> str:
    """A value of the summary's field, with its unit, and no more digits than mean something."""
    if value is None or pd.isna(value):
        return "\u2013"
    unit, digits = _unit(name), _digits(name, value)
    after = {"share": " points" if signed else "%", "money": f" {currency}", "count": ""}
    number = round(value * (100 if unit == "share" else 1), digits)
    sign = "\u2212" if number < 0 else "+" if signed and number else ""
    if signed and unit == "share" and number == round(number):
        digits = 0
    return f"{sign}{abs(number):,.{digits}f}{after.get(unit, f' {unit}')}".strip()


def as_shown(name: str, value: float) -> float:
    return round(value, _digits(name, value) + 2 * (_unit(name) == "share"))


def _unit(name: str) -> str:
    return FIELDS[name].unit if name in FIELDS else "min"


def _digits(name: str, value: float) -> int:
    unit, size = _unit(name), abs(value)
    if unit == "share":
        return int(0 < size < 0.0995 or 0.99 < size < 1)
    if unit == "money":
        return 2 if size < 100 else 0
    if unit in ("count", "km", "kg"):
        return int(size < 10 and size != round(size))
    return 1 if unit == "min" or size >= 3 else 2


def quoted(name: str) -> str:
    return f"\u201c{name}\u201d"


def more_or_less(ratio: float, more: str = "more", less: str = "less") -> str:
    """As in "14% fewer"; empty if the two are as good as equal."""
    return f"{abs(ratio - 1):.0%} {more if ratio > 1 else less}" if abs(ratio - 1) >= 0.005 else ""


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def label_of(field: str) -> str:
    return FIELDS[field].label
