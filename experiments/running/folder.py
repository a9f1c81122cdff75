"""A sweep's folder: what it runs, a journal of finished runs, and the table made from that."""

import contextlib
import json
import logging
import os
import re
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

from bimodal.experiments.running.engines import Outcome
from bimodal.experiments.running.grid import Grid
from bimodal.model import InputError, Scenario
from bimodal.model.results import derived, storage
from bimodal.model.support.version import FIRST_VERSION, VERSION

FORMAT_VERSION = 1


def runs_table(grid: Grid, outcomes: Mapping[int, Outcome]) -> pd.DataFrame:
    table = pd.DataFrame([grid.labels(run) | outcomes[run] for run in sorted(outcomes)])
    errors = table.pop("error") if len(table) else None
    for name in table.columns[table.isna().all()]:
        table[name] = table[name].astype(float)
    return table.assign(error=errors)


class SweepFolder:
    def __init__(self, path: Path, grid: Grid) -> None:
        self.path, self.grid = path, grid
        self.outcomes: dict[int, Outcome] = {}
        self._table_due = 0.0
        self._changed = False
        self._made_with: dict[int, list[str]] = {}  # digests of the policy files, by run
        self._code: list[list[str]] = []  # the same as they are now, by setting
        with contextlib.suppress(FileNotFoundError):
            for line in (path / "journal.jsonl").read_bytes().splitlines():
                with contextlib.suppress(ValueError):  # a kill can cut a line short
                    run, self.outcomes[run], *self._made_with[run] = json.loads(line)
        for outcome in self.outcomes.values():
            if not outcome["error"]:
                outcome.setdefault("version", FIRST_VERSION)

    @classmethod
    def load(cls, path: Path) -> "SweepFolder":
        found = _read_description(path)
        base = Scenario().with_values(found["scenario"])
        return cls(path, Grid(base, found["settings"], found["seeds"]))

    @classmethod
    @contextlib.contextmanager
    def claimed(cls, path: Path, grid: Grid, keep_older: bool = True) -> Iterator["SweepFolder"]:
        """The folder, new or holding this same sweep, for this process alone."""
        wanted = _description(grid)
        try:
            path.mkdir(parents=True, exist_ok=True)
            begun_by = VERSION
            if (path / "sweep.json").exists():
                found = _read_description(path)
                _check_same(path, found, wanted)
                begun_by = found.get("version", FIRST_VERSION)
            elif any(not file.name.startswith(".") for file in path.iterdir()):
                raise InputError(f"{path} holds other files. Choose a new or empty folder.")
            with filelock.FileLock(path / ".lock", timeout=0):
                description = json.dumps(wanted | {"version": begun_by}, indent=1)
                storage.write_whole(path / "sweep.json", description)
                folder = cls(path, grid)
                folder._forget_outdated()
                folder._meet_other_versions(keep_older)
                try:
                    yield folder
                finally:
                    folder.write_table()
        except filelock.Timeout:
            raise InputError(f"A sweep is running in {path}. Wait for it, or stop it.") from None
        except OSError as error:
            raise InputError(f"Cannot write to {path}: {error.strerror or error}.") from None

    def grow(self, grid: Grid) -> None:
        """Take a grid with more settings after those so far, and the same files."""
        description = _read_description(self.path) | {"settings": grid.settings}
        storage.write_whole(self.path / "sweep.json", json.dumps(description, indent=1))
        self.grid = grid
        self._digest_code()

    def _digest_code(self) -> None:
        for scenario in self.grid.scenarios()[len(self._code) :]:
            files = scenario.input_files().values()
            digests = [storage.digest(file) for file in files if file.suffix == ".py"]
            self._code.append(digests + self.grid.functions.digests(scenario))

    def _forget_outdated(self) -> None:
        self._digest_code()
        for run, digests in self._made_with.items():
            if digests != self._code[run // len(self.grid.seeds)]:
                del self.outcomes[run]

    def _meet_other_versions(self, keep: bool) -> None:
        versions = {run: outcome.get("version", VERSION) for run, outcome in self.outcomes.items()}
        if not (others := sorted(set(versions.values()) - {VERSION})):
            return
        fate = (
            f"kept; this is {VERSION}. The column version tells them apart. Some figures differ in "
            "meaning between versions. To make all the runs again, choose another folder."
        )
        if not keep:
            fate = f"made again, so that all have the figures of {VERSION}."
            self.outcomes = {
                run: self.outcomes[run] for run in versions if versions[run] == VERSION
            }
        logging.getLogger("bimodal").warning(
            "Note: %s has runs of bimodal %s, which are %s", self.path, " and ".join(others), fate
        )

    def discard_derived(self) -> None:
        """At the first change to the results, remove what was made from the earlier ones."""
        if not self._changed:
            self._changed = True
            with contextlib.suppress(PermissionError):  # a spreadsheet may hold it open
                (self.path / "comparison.csv").unlink(missing_ok=True)
            derived.discard(self.path)

    def save(self, run: int, outcome: Outcome) -> None:
        self.discard_derived()
        with (self.path / "journal.jsonl").open("a", encoding="utf-8") as journal:
            code = self._code[run // len(self.grid.seeds)]
            journal.write("\n" + json.dumps([run, outcome, *code]))
            journal.flush()
            os.fsync(journal.fileno())
        self.outcomes[run] = outcome
        if (started := time.monotonic()) >= self._table_due:
            # A spreadsheet may hold the table open; the journal has the run in any case.
            with contextlib.suppress(PermissionError):
                self.write_table()
            self._table_due = started + 20 * (time.monotonic() - started)

    def write_table(self) -> None:
        storage.write_csv(runs_table(self.grid, self.outcomes), self.path / ".runs.part")
        (self.path / ".runs.part").replace(self.path / "runs.csv")


def input_files(grid: Grid) -> list[Path]:
    return sorted(
        {file for scenario in grid.scenarios() for file in scenario.input_files().values()}
    )


def _description(grid: Grid) -> dict[str, Any]:
    # A policy's file may change: the journal says which runs are then out of date.
    digests = {str(f): storage.digest(f) for f in input_files(grid) if f.suffix != ".py"}
    description = {
        "format_version": FORMAT_VERSION,
        "scenario": grid.base.to_dict(),
        "settings": grid.settings,
        "seeds": grid.seeds,
        "input files": digests,
    }
    return json.loads(json.dumps(description))


def _read_description(path: Path) -> dict[str, Any]:
    try:
        found = json.loads((path / "sweep.json").read_bytes())
        if found["format_version"] != FORMAT_VERSION:
            raise ValueError("it needs a newer bimodal")
        # Keys that came after the sweep was made have their defaults.
        found["scenario"] = json.loads(json.dumps(Scenario().to_dict())) | found["scenario"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"Cannot read {path / 'sweep.json'}: {error}. Use another folder."
        ) from None
    return found


def _check_same(path: Path, found: dict[str, Any], wanted: dict[str, Any]) -> None:
    start = wanted["scenario"]["demand.start"]
    if start and found["scenario"]["demand.start"] == re.sub(r"[+-]\d\d:\d\d$", "", start):
        found["scenario"]["demand.start"] = start  # the first version dropped a UTC offset
    if differences := [name for name in wanted if found.get(name) != wanted[name]]:
        raise InputError(
            f"{path} holds another sweep, which differs in its {' and '.join(differences)}. "
            "Choose another folder, or repeat that sweep's command to resume it."
        )
