"""Makes a run's result from its record and its world."""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Records
from bimodal.agents.support.record import EpochRow, Journey
from bimodal.model.readers.gtfs.schedule import AFTER_DEMAND_MIN, HORIZON_MIN
from bimodal.model.results.metrics import (
    epoch_metrics,
    fit_metrics,
    fleet_metrics,
    passenger_metrics,
)
from bimodal.model.results.result import FORMAT_VERSION, Result
from bimodal.model.results.tables import passenger_table, train_table, zone_table
from bimodal.model.results.waypoints import waypoint_table
from bimodal.model.scenario.scenario import Scenario
from bimodal.model.support.version import VERSION
from bimodal.model.world import World


@dataclass(frozen=True)
class RunSoFar:
    """The record, with the journeys and drives that are still under way."""

    journeys: list[Journey]
    moves: Records
    epochs: list[EpochRow]
    finished: bool
    simulation_s: float


def result_of(run: RunSoFar, world: World, scenario: Scenario) -> Result:
    journeys = sorted(run.journeys, key=operator.attrgetter("passenger_id"))
    station_keys = [site.key for site in world.transit.stations] if world.transit else []
    trains = train_table(journeys, station_keys)
    passengers = passenger_table(journeys, trains, station_keys)
    starts, _ = world.space.snap(world.starts)
    waypoints = waypoint_table(run.moves, starts)
    if world.projection is not None:
        for table, prefix in ((passengers, "origin_"), (passengers, "dest_"), (waypoints, "")):
            xy = table[[f"{prefix}x", f"{prefix}y"]].to_numpy(float)
            table[f"{prefix}lon"], table[f"{prefix}lat"] = world.projection.to_lonlat(xy).T
    epochs = pd.DataFrame(run.epochs, columns=EpochRow._fields)

    served, fit = passengers[passengers.status == "served"], world.speed_fit
    summary = {
        "format_version": FORMAT_VERSION,
        "version": VERSION,
        "requests": len(passengers),
        "served": len(served),
        "rejected": (passengers.status == "rejected").sum(),
        "skipped_rows": sum(world.skipped.values()),
        **passenger_metrics(served),
        **fleet_metrics(run.moves, len(starts)),
        **epoch_metrics(epochs),
        **(fit_metrics(fit.held_out) if fit else {}),
        "finished": run.finished,
        "simulation_s": run.simulation_s,
        "skipped_by_reason": dict(world.skipped),
        "notes": [*world.notes, *_late_for_the_timetable(passengers, world)],
    }
    return Result(
        scenario=scenario,
        summary={name: _plain(value) for name, value in summary.items()},
        passengers=passengers,
        waypoints=waypoints,
        trains=trains,
        zones=zone_table(passengers, world.zones),
        epochs=epochs,
        speed_fit=fit.held_out.copy() if fit else None,
    )


def _late_for_the_timetable(passengers: pd.DataFrame, world: World) -> list[str]:
    """The timetable is read only so far past the last request."""
    very_late = passengers.entry_min > world.minutes + AFTER_DEMAND_MIN - HORIZON_MIN
    count = int((very_late & passengers.exit_station.isna()).sum())
    note = (
        f"{count:,} passengers reached a station over four hours after the last request, and found "
        "no train. The timetable may not have been read that far: raise fleet.size."
    )
    return [note] if count and world.scenario.transit.gtfs else []


def _plain(value: Any) -> Any:
    """A value as JSON has it. The mean of nothing is null."""
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not np.isfinite(value) else value
