"""The tables of passengers and trains."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.record import JOURNEY_FIELDS, Journey
from bimodal.model.results.counting import outcomes, vehicle_waits
from bimodal.model.results.tables.promises import promise_columns
from bimodal.model.results.tables.without_fleet import without_fleet
from bimodal.model.world import World

JOURNEY_PARTS = ("wait_min", "ride_min", "platform_min", "train_min", "exit_wait_min", "walk_min")


class _TrainRow(NamedTuple):
    passenger_id: int
    line: str
    trip_id: str
    from_station: str
    board_min: float
    to_station: str
    alight_min: float


def plain_table(journeys: Sequence[Journey]) -> pd.DataFrame:
    """A row for each journey, with its fields as they are."""
    rows = list(map(operator.attrgetter(*JOURNEY_FIELDS), journeys))
    return pd.DataFrame(rows, columns=JOURNEY_FIELDS)


def train_table(journeys: Sequence[Journey], station_keys: Sequence[str]) -> pd.DataFrame:
    rows = [
        _TrainRow(
            passenger_id=journey.passenger_id,
            line=ride.line,
            trip_id=ride.trip,
            from_station=station_keys[ride.stations[0]],
            board_min=ride.board_min,
            to_station=station_keys[ride.stations[-1]],
            alight_min=ride.alight_min,
        )
        for journey in journeys
        for ride in journey.rides
    ]
    return pd.DataFrame(rows, columns=_TrainRow._fields)


def passenger_table(
    journeys: Sequence[Journey], trains: pd.DataFrame, world: World
) -> pd.DataFrame:
    """Name the stations and stops, and split each journey into its parts.

    The columns are plain arrays until the end, since a sweep of small runs would otherwise spend
    most of its time in pandas.
    """
    rows = plain_table(journeys)
    table: dict[str, Any] = {name: rows[name] for name in JOURNEY_FIELDS[:-1]}
    for name in (each for each in table if each.endswith(("_min", "_x", "_y", "fare"))):
        table[name] = table[name].to_numpy(float)
    stops = world.service.stops.names if world.service.stops else []
    for name in ("entry_station", "exit_station", "pickup_stop", "dropoff_stop"):
        names = stops if name.endswith("stop") else station_keys(world)
        table[name] = np.array([*names, None], dtype=object)[table[name].to_numpy(int)]
    for name in ("vehicle_id", "second_vehicle_id"):
        ids = table[name].to_numpy(np.int64)
        table[name] = pd.arrays.IntegerArray(ids, ids < 0)
    for name in ("mode", "reason"):
        table[name] = table[name].mask(table[name] == "")

    on_trains = (trains.alight_min - trains.board_min).groupby(trains.passenger_id).sum()
    train_min = on_trains.reindex(rows.passenger_id).to_numpy(float)
    added = _journey_parts(table, train_min, world.scenario.transit.station_min)
    origins, dests = (
        np.column_stack([table[f"{end}_x"], table[f"{end}_y"]]) for end in ("origin", "dest")
    )
    if world.projection is not None:
        for end, xy in (("origin", origins), ("dest", dests)):
            added[f"{end}_lon"], added[f"{end}_lat"] = world.projection.to_lonlat(xy).T
    table["warm_up"] = table["request_min"] < world.scenario.demand.warm_up_min
    table |= without_fleet(origins, dests, table["request_min"], world)
    # Someone who is not served gains nothing.
    table["gain_min"] = np.where(
        rows.reason == "", table["no_fleet_min"] - added["journey_min"], 0.0
    )
    # Columns keep the places that they had in the first release.
    first = JOURNEY_FIELDS[: JOURNEY_FIELDS.index("reason")]
    passengers = pd.DataFrame({name: table[name] for name in first} | added | table)
    passengers = passengers.assign(outcome=outcomes, vehicle_wait_min=vehicle_waits)
    passengers = passengers.assign(**promise_columns(passengers, world.scenario.dispatch))
    if (own_ids := world.requests.request_id) is not None:
        # A request that was added during the run is beyond the file's, and so has none.
        known = pd.Series(own_ids).reindex(passengers.passenger_id).to_numpy(object, na_value="")
        passengers["request_id"] = np.where(known == "", None, known)
    return passengers


def _journey_parts(
    at: Mapping[str, Floats], train_min: Floats, station_min: float
) -> dict[str, Floats]:
    """Each finished journey's minutes, and their parts. What is left over is on foot."""

    def known(first: Floats, otherwise: Floats | float) -> Floats:
        return np.where(np.isnan(first), otherwise, first)

    first_ride = known(at["entry_min"], at["dropoff_min"]) - at["pickup_min"]
    parts = {
        # Someone who sets out on foot has waited only for a batch, if at all.
        "wait_min": known(at["pickup_min"] - at["ready_min"], at["ready_min"] - at["request_min"]),
        "ride_min": known(first_ride, 0) + known(at["dropoff_min"] - at["second_pickup_min"], 0),
        "train_min": train_min,
        "exit_wait_min": at["second_pickup_min"]
        - known(at["alight_min"] + station_min, at["entry_min"]),
        "platform_min": at["alight_min"] - at["entry_min"] - train_min - station_min,
    }
    parts = {name: known(minutes, 0) for name, minutes in parts.items()}
    journey_min = at["arrival_min"] - at["request_min"]
    parts["walk_min"] = journey_min - sum(parts.values())
    found = {"journey_min": journey_min}
    for name in JOURNEY_PARTS:
        minutes = np.where(np.abs(parts[name]) < 1e-7, 0.0, parts[name])
        found[name] = np.where(np.isnan(journey_min), np.nan, minutes)
    return found


def station_keys(world: World) -> list[str]:
    return [site.key for site in world.transit.stations] if world.transit else []
