"""Writes keys and their values as TOML."""

from collections.abc import Mapping
from dataclasses import Field
from typing import Any

import tomli_w

_HEADING = """\
# A bimodal scenario, with every key. docs/scenarios.md says what each key means.
# Search for "changed" to find the keys that differ from their defaults.
# Write each key by its full name, as here, and add no [table] headings."""


def scenario_text(values: Mapping[str, Any], keys: Mapping[str, Field[Any]], version: int) -> str:
    """A scenario file for people to read, with the keys that matter most at the top.

    Keys go by their full names, since TOML lets a [table] appear only once, and most tables have
    both everyday and advanced keys.
    """
    everyday, changed, others = [], [], []
    for name, value in values.items():
        entry = _entry(name, value, keys[name].default)
        if keys[name].metadata["mark"].is_everyday:
            everyday.append(entry)
        elif value != keys[name].default:
            changed.append(entry)
        else:
            others.append(entry)
    parts = {
        "Everyday keys": everyday,
        "Advanced keys that differ from their defaults": changed,
        "Advanced keys that have their defaults": others,
    }
    paragraphs = [f"{_HEADING}\nformat_version = {version}"]
    paragraphs += [
        "\n".join([f"# --- {title} ---", *part]) for title, part in parts.items() if part
    ]
    return "\n\n".join(paragraphs) + "\n"


def _entry(name: str, value: Any, default: Any) -> str:
    if value is None and default is None:
        return f"# {name} is not set"
    note = ""
    if value != default:
        note = "  # changed" if default is None else f"  # changed from {_exactly(default)}"
    if value is None:
        value = "none"  # if it were left out, it would get its default back
    if isinstance(value, Mapping) and value:  # a line each, so that the user can add another
        return "\n".join(f"{name}.{_name(k)} = {_exactly(v)}{note}" for k, v in value.items())
    if isinstance(value, tuple) and len(value) > 1 and isinstance(value[0], tuple | Mapping):
        rows = [f"    {_exactly(row)}," for row in value]
        return "\n".join([f"{name} = [{note}", *rows, "]"])
    return f"{name} = {_exactly(value)}{note}"


def _exactly(value: Any) -> str:
    """3.0 stays a float, since a user's policy gets its params with the types that they have."""
    return inline_toml(value, keep_floats=True)


def inline_toml(value: Any, keep_floats: bool = False) -> str:
    """A value as it would be typed, on one line. 3.0 is written as 3, unless floats are kept."""
    if isinstance(value, tuple):
        return "[" + ", ".join(inline_toml(each, keep_floats) for each in value) + "]"
    if isinstance(value, Mapping):
        pairs = (
            f"{_name(name)} = {inline_toml(each, keep_floats)}" for name, each in value.items()
        )
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, float) and value.is_integer() and not keep_floats:
        value = int(value)
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def _name(name: str) -> str:
    """In quotes if TOML needs them, as it does for a letter with an accent."""
    return tomli_w.dumps({name: 0}).removesuffix(" = 0\n")
