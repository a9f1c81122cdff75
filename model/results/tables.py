"""The tables of passengers, trains and zones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.record import Journey
from bimodal.agents.support.space import Zones

JOURNEY_PARTS = ("wait_min", "ride_min", "platform_min", "train_min", "exit_wait_min", "walk_min")


class _TrainRow(NamedTuple):
    passenger_id: int
    line: str
    trip_id: str
    from_station: str
    board_min: float
    to_station: str
    alight_min: float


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
    journeys: Sequence[Journey], trains: pd.DataFrame, station_keys: Sequence[str]
) -> pd.DataFrame:
    """Name the stations, and split each journey into its parts."""
    table = pd.DataFrame(journeys, columns=Journey._fields).drop(columns="rides")
    numbers = [name for name in table if name.endswith(("_min", "_x", "_y"))]
    table = table.astype(dict.fromkeys(numbers, float))
    for name in ("entry_station", "exit_station"):
        table[name] = np.array([*station_keys, None], dtype=object)[table[name].to_numpy(int)]
    for name in ("vehicle_id", "second_vehicle_id"):
        table[name] = table[name].astype("Int64").mask(table[name] < 0)
    table["mode"] = table["mode"].mask(table["mode"] == "")

    on_trains = (trains.alight_min - trains.board_min).groupby(trains.passenger_id).sum()
    first_ride = table.entry_min.fillna(table.arrival_min) - table.pickup_min
    parts = pd.DataFrame(
        {
            "wait_min": table.pickup_min - table.request_min,
            "ride_min": first_ride.add(table.arrival_min - table.second_pickup_min, fill_value=0),
            "train_min": table.passenger_id.map(on_trains).astype(float),
            "exit_wait_min": table.second_pickup_min - table.alight_min.fillna(table.entry_min),
        }
    )
    parts["platform_min"] = table.alight_min - table.entry_min - parts.train_min
    parts = parts.fillna(0)
    table["journey_min"] = table.arrival_min - table.request_min
    parts["walk_min"] = table.journey_min - parts.sum(axis=1)
    parts = parts.mask(parts.abs() < 1e-7, 0.0)
    table[list(JOURNEY_PARTS)] = parts[list(JOURNEY_PARTS)].where(table.journey_min.notna())
    return table


def zone_table(passengers: pd.DataFrame, zones: Zones) -> pd.DataFrame:
    table = pd.DataFrame(zones.middles, columns=["x", "y"])
    table.insert(0, "name", list(zones.names))
    by_zone = passengers.assign(rejected=passengers.status == "rejected").groupby("zone")
    table["requests"] = by_zone.size().reindex(table.index, fill_value=0)
    table["rejected"] = by_zone.rejected.sum().reindex(table.index, fill_value=0)
    table["mean_wait_min"] = by_zone.wait_min.mean()
    table["p95_wait_min"] = by_zone.wait_min.quantile(0.95)
    table["mean_journey_min"] = by_zone.journey_min.mean()
    table["label"] = list(zones.labels)
    return table.rename_axis("zone").reset_index()
