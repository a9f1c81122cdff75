"""Finds or removes a saved run, and opens it together with its city, for maps."""

import json
import os
from pathlib import Path

from bimodal.agents.support.errors import InputError
from bimodal.model.results import derived
from bimodal.model.results.result import Result, files_of_run
from bimodal.model.world import World, build_world

CHOSEN_RUN = "run"  # the folder in which `bimodal size` keeps a run of the fleet that it found


def run_folder(folder: str | os.PathLike[str]) -> Path:
    """The folder itself, or for a sizing, that of the run of the fleet that it found."""
    answer = Path(folder, "size.json")
    if not answer.exists():
        return Path(folder)
    try:
        fleet_size = json.loads(answer.read_bytes())["fleet_size"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"Cannot read {answer}. Repeat the command that made it.") from None
    if not fleet_size:  # any run that is there was made for other targets
        raise InputError(
            f"The sizing in {folder} found no fleet that meets its targets, so it has no run. "
            "Repeat `bimodal size` with easier targets, or with a larger --max-size."
        )
    return Path(folder, CHOSEN_RUN)


def remove_run(folder: Path) -> None:
    """Remove a saved run, if there is one, with its report and exports. Other files stay."""
    if names := files_of_run(folder):
        for name in names:
            (folder / name).unlink(missing_ok=True)
        derived.discard(folder)
        if not any(folder.iterdir()):
            folder.rmdir()


def world_of(result: Result) -> World:
    """Read again from the run's input files."""
    world = build_world(result.scenario)
    if len(world.zones.names) != len(result.zones):
        raise InputError("The city's files have changed since the run. Run it again.")
    return world
