"""Makes a run's result from its record and its world."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bimodal.agents.dispatch.refusals import BY_PASSENGER
from bimodal.agents.support.arrays import Records
from bimodal.agents.support.record import EpochRow, Journey
from bimodal.model.readers.gtfs.schedule import AFTER_DEMAND_MIN, HORIZON_MIN
from bimodal.model.results.clock import clock_of
from bimodal.model.results.costs import cost_metrics
from bimodal.model.results.counting import Period
from bimodal.model.results.metrics import (
    count_metrics,
    detour_ratio,
    epoch_metrics,
    fair_metrics,
    fit_metrics,
    fleet_metrics,
    gain_metrics,
    journey_metrics,
    vehicle_hours,
    wait_metrics,
)
from bimodal.model.results.result import FORMAT_VERSION, Result
from bimodal.model.results.tables.passengers import passenger_table, station_keys, train_table
from bimodal.model.results.tables.places import station_table, zone_table
from bimodal.model.results.tables.promises import booking_metrics, promise_metrics
from bimodal.model.results.tables.waypoints import waypoint_table
from bimodal.model.results.wheelchairs import wheelchair_metrics
from bimodal.model.scenario.scenario import Scenario
from bimodal.model.support.version import VERSION
from bimodal.model.world import World

ENOUGH_FOR_BOOKINGS_MIN = 240  # the shortest period: see "Over what time" in docs/results.md
_LONG_LEAD_IN_MIN = 45  # before the first pick-up; more than a vehicle needs to get there


@dataclass(frozen=True)
class RunSoFar:
    """The record, with the journeys and drives that are still under way."""

    journeys: list[Journey]
    moves: Records
    epochs: list[EpochRow]
    now_min: float
    finished: bool
    simulation_s: float
    retired_min: Mapping[int, float]  # by vehicle
    own_classes: Sequence[str]  # of the model and its agents


def result_of(run: RunSoFar, world: World, scenario: Scenario) -> Result:
    journeys = sorted(run.journeys, key=operator.attrgetter("passenger_id"))
    trains = train_table(journeys, station_keys(world))
    passengers = passenger_table(journeys, trains, world)
    starts, _ = world.space.snap(world.starts)
    waypoints = waypoint_table(run.moves, starts)
    if world.projection is not None:
        xy = waypoints[["x", "y"]].to_numpy(float)
        waypoints["lon"], waypoints["lat"] = world.projection.to_lonlat(xy).T
    epochs = pd.DataFrame(run.epochs, columns=EpochRow._fields)

    period, fit = Period.of(scenario), world.speed_fit
    counted = passengers[~passengers.warm_up] if period.start_min else passengers
    served, moves = counted[counted.status == "served"], period.moves(run.moves)
    until_min = world.minutes if run.finished else min(run.now_min, world.minutes)
    zones, driving = zone_table(counted, world), fleet_metrics(moves, len(starts))
    ends_min = world.roster.end_min.astype(float)
    for vehicle, time_min in run.retired_min.items():
        ends_min[vehicle] = min(ends_min[vehicle], time_min)
    hours = vehicle_hours(
        moves, world.roster._replace(end_min=ends_min), period.start_min, until_min
    )
    bookings = booking_metrics(counted)
    summary = {
        "format_version": FORMAT_VERSION,
        "version": VERSION,
        **count_metrics(counted),
        "skipped_rows": sum(world.skipped.values()),
        **journey_metrics(served),
        "detour_ratio": detour_ratio(served, run.moves, world),
        **wait_metrics(counted),
        **promise_metrics(counted),
        **bookings,
        **fair_metrics(counted),
        **gain_metrics(counted, zones),
        **driving,
        **cost_metrics(passengers, hours, driving["vehicle_km"], scenario),
        **epoch_metrics(epochs[epochs.time_min >= period.start_min]),
        **(fit_metrics(fit.held_out) if fit else {}),
        **wheelchair_metrics(counted),
        "finished": run.finished,
        "simulation_s": run.simulation_s,
        "clock": clock_of(world),
        "retired_min": {str(vehicle): time_min for vehicle, time_min in run.retired_min.items()},
        "skipped_by_reason": dict(world.skipped),
        "unserved_by_reason": counted.reason.value_counts().to_dict(),
        "notes": [
            *world.notes,
            *_late_for_the_timetable(passengers, world),
            *_short_warm_up(served, period),
            *_short_for_bookings(bookings["booked_ahead"], period),
            *(_long_lead_in(passengers, period, scenario) if bookings["booked_ahead"] else []),
            *_changed_in_python(run, passengers),
        ],
    }
    return Result(
        scenario=scenario,
        summary={name: _plain(value) for name, value in summary.items()},
        passengers=passengers,
        waypoints=waypoints,
        trains=trains,
        zones=zones,
        epochs=epochs,
        speed_fit=fit.held_out.copy() if fit else None,
        stations=station_table(counted, world),
    )


def _late_for_the_timetable(passengers: pd.DataFrame, world: World) -> list[str]:
    """The timetable is read only so far past the last request."""
    very_late = passengers.entry_min > world.minutes + AFTER_DEMAND_MIN - HORIZON_MIN
    count = int((very_late & passengers.exit_station.isna()).sum())
    note = (
        f"{count:,} passengers reached a transit stop over four hours after the last request, and "
        "found no departure. The timetable may not have been read that far: raise fleet.size."
    )
    return [note] if count and world.scenario.transit.gtfs else []


def _short_warm_up(served: pd.DataFrame, period: Period) -> list[str]:
    if not 0 < period.start_min < (journey_min := served.journey_min.mean()):
        return []
    return [
        f"demand.warm_up_min is shorter than the mean journey of {journey_min:.0f} minutes, so the "
        "fleet was still filling up when counting began. Make it twice as long as that journey."
    ]


def _short_for_bookings(booked_ahead: float, period: Period) -> list[str]:
    """Work for a booking starts before its time, and the run has no bookings after its end."""
    minutes = period.end_min - period.start_min
    if not booked_ahead or minutes >= ENOUGH_FOR_BOOKINGS_MIN:
        return []
    return [
        f"Only {minutes:g} minutes are counted after the warm-up, and trips are booked ahead. A "
        "real fleet would already be working for later bookings, so the km and the trips may be "
        f"too low. Set demand.minutes to {period.start_min + ENOUGH_FOR_BOOKINGS_MIN:g} or more."
    ]


def _long_lead_in(passengers: pd.DataFrame, period: Period, scenario: Scenario) -> list[str]:
    """A day of bookings starts well before its first trip. With no shifts, that time is paid."""
    first_min = passengers[["pickup_min", "second_pickup_min"]].min(axis=None)
    minutes = first_min - period.start_min
    if scenario.fleet.shifts or not minutes >= _LONG_LEAD_IN_MIN:
        return []
    span = f"the first {minutes:,.0f} minutes" + " after the warm-up" * bool(period.start_min)
    return [
        f"No one is picked up in {span}, but the whole fleet is on duty. That is "
        f"{scenario.fleet.size * minutes / 60:,.1f} of the vehicle hours, and they count in any "
        "cost. To pay only for the drivers' real hours, state them in fleet.shifts."
    ]


def _changed_in_python(run: RunSoFar, passengers: pd.DataFrame) -> list[str]:
    cancelled = (passengers.reason == BY_PASSENGER).sum()
    changes = {
        f"classes of your own: {', '.join(run.own_classes)}": run.own_classes,
        f"vehicles retired: {len(run.retired_min):,}": run.retired_min,
        f"requests cancelled: {cancelled:,}": cancelled,
    }
    made = "; ".join(what for what, any_made in changes.items() if any_made)
    note = f"Python code changed this run ({made}). The scenario alone does not repeat it."
    return [note] if made else []


def _plain(value: Any) -> Any:
    """A value as JSON has it. The mean of nothing is null."""
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not np.isfinite(value) else value
