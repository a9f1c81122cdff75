"""Opens a saved run together with its city, for maps."""

import os
from pathlib import Path

from bimodal.agents.support.errors import InputError
from bimodal.model.results.result import Result
from bimodal.model.world import World, build_world

CHOSEN_RUN = "run"  # the folder in which `bimodal size` keeps a run of the fleet that it found


def run_folder(folder: str | os.PathLike[str]) -> Path:
    return Path(folder, CHOSEN_RUN) if Path(folder, "size.json").exists() else Path(folder)


def world_of(result: Result) -> World:
    """Read again from the run's input files."""
    world = build_world(result.scenario)
    if len(world.zones.names) != len(result.zones):
        raise InputError("The city's files have changed since the run. Run it again.")
    return world
