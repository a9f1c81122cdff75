"""A scenario in the making, with the reason for each of its values."""

import os
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bimodal.model.scenario import Scenario
from bimodal.model.scenario.scenario import KEYS
from bimodal.model.scenario.writing import inline_toml

_HEADING = """\
# A first scenario, written by `bimodal init`. Each guess has its reason above it.
# `bimodal check` says what the files hold, and docs/scenarios.md lists every key.
"""


class Draft:
    def __init__(self, given: Mapping[str, Any]) -> None:
        """The values that are given stand, whatever is chosen later."""
        self.scenario = Scenario().with_values(given)
        defaults = Scenario().to_dict()
        changed = [key for key, value in self.scenario.to_dict().items() if value != defaults[key]]
        self._given = {*changed, *given} & KEYS.keys()
        self._reasons = dict.fromkeys(self._given, "")
        self._remarks: list[str] = []

    def is_open(self, key: str) -> bool:
        return key not in self._given

    def choose(self, key: str, value: Any, reason: str = "") -> None:
        if self.is_open(key):
            self.scenario = self.scenario.with_values({key: value})
            self._reasons[key] = reason

    def forget(self, key: str) -> None:
        """Take back a choice. Its reason, if it had one, goes with it."""
        if self.is_open(key):
            self.scenario = self.scenario.with_values({key: KEYS[key].default})
            self._reasons.pop(key, None)

    def remark(self, text: str) -> None:
        """Add a paragraph to the comment at the top of the file."""
        self._remarks += ["#", *(f"# {line}" for line in text.splitlines())]

    def trial(self, values: Mapping[str, Any] | None = None) -> Scenario:
        """The scenario with some keys changed, and without its trains, which are slow to build."""
        return self.scenario.with_values({**(values or {}), "transit.enabled": False})

    def text(self, folder: Path) -> str:
        """The file, for keeping in a folder. Its paths are from there."""
        files = self.scenario.input_files()
        scenario = self.scenario.with_files({k: _from(folder, file) for k, file in files.items()})
        lines, table = [_HEADING.rstrip(), *self._remarks], ""
        chosen = [key for key in KEYS if key in self._reasons and scenario.get(key) is not None]
        for key in sorted(chosen, key=_place):
            section, _, name = key.rpartition(".")
            if section != table:
                lines += ["", f"[{(table := section)}]"]
            lines += textwrap.wrap(
                self._reasons[key], 98, initial_indent="# ", subsequent_indent="# "
            )
            lines.append(f"{name} = {inline_toml(scenario.get(key))}")
        return "\n".join(lines) + "\n"


def _place(key: str) -> tuple[int, bool]:
    """Keys with no table come first, as TOML requires. In a table, the everyday keys lead."""
    tables = ["", *(each.rpartition(".")[0] for each in KEYS)]
    return tables.index(key.rpartition(".")[0]), not KEYS[key].metadata["mark"].is_everyday


def _from(folder: Path, file: Path) -> str:
    """Relative if the file is nearby, so that the two can be moved together."""
    try:
        relative = Path(os.path.relpath(file, folder))
    except ValueError:  # on another drive
        return file.as_posix()
    steps_up = relative.parts.count("..")
    nearby = steps_up <= 2 and steps_up < len(folder.absolute().parents)  # not by way of the root
    return (relative if nearby else file).as_posix()
