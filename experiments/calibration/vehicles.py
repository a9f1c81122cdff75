"""Reads from the records how many vehicles were in service and when, and their seats."""

import math
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from bimodal.experiments.calibration.requests import (
    ENDS,
    PlacedRecords,
    can_be_served,
    clock_text,
)
from bimodal.experiments.calibration.settings import Setting
from bimodal.model.scenario.policy_keys import FleetKeys

_STEP_MIN = 30  # shifts start and end on the half hour
_UNSEEN_MIN = (5, 60)  # the least and the most that a vehicle is out before or after its stops
_LONGEST_IDLE_MIN = 120  # with no passenger for longer, it is taken to be out of service
_FINISHING_MIN = 180  # the last shifts may run this long after the last request, to finish
_CLOSED = 0.35  # of the usual share completed: with less, the service is not yet or no longer open
_FEWEST_REFUSED = 10  # requests, to show that
_VAN_SEATS = 8


def has_vehicle_ids(rows: pd.DataFrame) -> bool:
    return bool((timed_trips(rows).vehicle != "").mean() >= 0.5)


def shifts_from_ids(rows: pd.DataFrame, placed: PlacedRecords) -> list[dict[str, Any]]:
    """The vehicles that were usually in service in each half hour, as shifts."""
    steps = placed.days.minutes // _STEP_MIN
    in_service, asked = [], []
    for _, day in rows.groupby("date"):
        in_service.append(_vehicles_by_step(day, steps))
        # A day with shorter hours says nothing about the hours that it does not have.
        first, last = day.minute.quantile([0.01, 0.99]) // _STEP_MIN
        asked.append(len(day) * ((np.arange(steps) >= first) & (np.arange(steps) <= last)))
    usual = np.average(in_service, axis=0, weights=np.array(asked) + 1e-9)
    counts = np.floor(usual + 0.5).astype(int)
    is_open = slice(*_open_steps(rows, steps))
    counts[is_open] = counts[is_open].clip(min=1)

    spells: Counter[tuple[int, int]] = Counter()
    for level in range(1, counts.max() + 1):  # the first vehicle's hours, then the second's
        edges = np.flatnonzero(np.diff(np.concatenate([[0], counts >= level, [0]])))
        spells.update(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
    depot = _depot(rows, placed)
    return [{"size": size, **depot, **_hours(*spell, placed)} for spell, size in spells.items()]


def vehicles_by_date(rows: pd.DataFrame, minutes: int) -> pd.Series:
    """The most vehicles that were in service at once on each day, by their ids."""
    most = {
        date: round(_vehicles_by_step(day, minutes // _STEP_MIN).max())
        for date, day in rows.groupby("date")
    }
    return pd.Series(most)


def opening_hours(rows: pd.DataFrame, placed: PlacedRecords) -> dict[str, Any] | None:
    """A shift without its size, if people also ask before the service opens or after it closes."""
    steps = placed.days.minutes // _STEP_MIN
    first, end = _open_steps(rows, steps)
    if (first, end) == (0, steps):
        return None
    return _depot(rows, placed) | _hours(first, end, placed)


def timed_trips(rows: pd.DataFrame) -> pd.DataFrame:
    """The completed trips whose times are known."""
    trips = rows[rows.pickup_after_min.notna() & rows.ride_min.notna()]
    pickup_min = trips.minute + trips.pickup_after_min
    return trips.assign(pickup_min=pickup_min, dropoff_min=pickup_min + trips.ride_min)


def _vehicles_by_step(day: pd.DataFrame, steps: int) -> np.ndarray:
    edges, vehicles = np.arange(steps + 1) * _STEP_MIN, np.zeros(steps)
    trips = timed_trips(day[day.vehicle != ""]).sort_values("pickup_min", ignore_index=True)
    for _, own in trips.groupby("vehicle"):
        idle_min = own.pickup_min - own.dropoff_min.cummax().shift()
        for _, spell in own.groupby((idle_min > _LONGEST_IDLE_MIN).cumsum()):
            vehicles += np.diff(edges.clip(*_time_out(spell, trips.pickup_min))) / _STEP_MIN
    return vehicles


def _time_out(spell: pd.DataFrame, all_pickups_min: pd.Series) -> tuple[float, float]:
    """When a vehicle came into service, and left it. Both tables are numbered by pick-up.

    Records do not show an idle vehicle. If others made two pick-ups for each of its own, it is
    taken to be out from two pick-ups before its first, until its turn would have come again.
    """
    first, last = spell.index[0], spell.index[-1]
    others = max(round((last - first + 1) / len(spell)) - 1, 1)
    from_min, until_min = spell.pickup_min.min(), spell.dropoff_min.max()
    before_min = from_min - all_pickups_min.get(first - others, -np.inf)
    after_min = all_pickups_min.get(last + others + 1, np.inf) - until_min
    return from_min - np.clip(before_min, *_UNSEEN_MIN), until_min + np.clip(
        after_min, *_UNSEEN_MIN
    )


def _open_steps(rows: pd.DataFrame, steps: int) -> tuple[int, int]:
    """The first half hour of service, and the one after the last. They are those of the whole day,
    unless many ask before the usual first pick-up or after the usual last drop-off, in vain."""
    by_day = timed_trips(rows).groupby("date")
    first = int(by_day.pickup_min.min().quantile(0.25) // _STEP_MIN)
    end = math.ceil(by_day.dropoff_min.max().quantile(0.75) / _STEP_MIN)
    completed = rows.outcome == "completed"

    def is_closed(asked: pd.Series) -> bool:
        return (
            asked.sum() >= _FEWEST_REFUSED and completed[asked].mean() < _CLOSED * completed.mean()
        )

    return (
        first if is_closed(rows.minute < first * _STEP_MIN) else 0,
        end if is_closed(rows.minute >= end * _STEP_MIN) else steps,
    )


def _hours(first_step: int, end_step: int, placed: PlacedRecords) -> dict[str, Any]:
    start_min, end_min, days = first_step * _STEP_MIN, end_step * _STEP_MIN, placed.days
    if end_min >= days.minutes:
        end_min = days.minutes + _FINISHING_MIN
    if days.minutes + _FINISHING_MIN >= 1440:  # a time of day could then mean either of two days
        return {"start": start_min, "end": end_min}
    return {"start": clock_text(days, start_min), "end": clock_text(days, end_min)}


def _depot(rows: pd.DataFrame, placed: PlacedRecords) -> dict[str, Any]:
    """The middle of all pick-ups, rounded to about 500 m so that it is no one's address."""
    per_unit = 200 if placed.world.projection else 2
    middle = np.round(rows[ENDS[:2]].mean().to_numpy() * per_unit) / per_unit
    return {"depot": middle.tolist()} if can_be_served(middle[None], placed.world)[0] else {}


def read_seats(rows: pd.DataFrame, fleet: FleetKeys, size: int) -> Setting:
    """Records show only that a vehicle has at least so many seats."""
    trips, key = timed_trips(rows), "fleet.capacity"
    if by_vehicle := has_vehicle_ids(rows):
        groups = trips[trips.vehicle != ""].groupby(["date", "vehicle"])
        aboard = [_most_aboard(own) for _, own in groups]
    else:
        aboard = [math.ceil(_most_aboard(day) / size) for _, day in trips.groupby("date")]
    # Not the very most, which a drop-off that was recorded late would raise.
    seen = max(np.quantile(aboard, 0.95, method="lower"), trips.party.quantile(0.999, "lower"))
    shown = f"The records show at least {seen:.0f} aboard one vehicle."
    is_default = fleet.capacity == FleetKeys().capacity
    if fleet.capacity >= seen and (by_vehicle or not is_default):
        return Setting(key, fleet.capacity, f"Kept from the scenario. {shown}")
    guess = max(int(seen), _VAN_SEATS)
    return Setting(key, guess, f"A guess, in place of {fleet.capacity}. {shown}")


def _most_aboard(trips: pd.DataFrame) -> int:
    times = np.concatenate([trips.dropoff_min, trips.pickup_min])
    changes = np.concatenate([-trips.party, trips.party])
    return int(changes[times.argsort(kind="stable")].cumsum().max())
