"""The tables of passengers, trains and zones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.support.record import Journey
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
    """Name the stations and stops, and split each journey into its parts."""
    table = pd.DataFrame(journeys, columns=Journey._fields).drop(columns="rides")
    numbers = [name for name in table if name.endswith(("_min", "_x", "_y", "fare"))]
    table = table.astype(dict.fromkeys(numbers, float))
    stop_names = world.service.stops.names if world.service.stops else []
    for columns, names in (
        (("entry_station", "exit_station"), station_keys(world)),
        (("pickup_stop", "dropoff_stop"), stop_names),
    ):
        for name in columns:
            table[name] = np.array([*names, None], dtype=object)[table[name].to_numpy(int)]
    for name in ("vehicle_id", "second_vehicle_id"):
        table[name] = table[name].astype("Int64").mask(table[name] < 0)
    for name in ("mode", "reason"):
        table[name] = table[name].mask(table[name] == "")
    table["warm_up"] = table.request_min < world.scenario.demand.warm_up_min

    on_trains = (trains.alight_min - trains.board_min).groupby(trains.passenger_id).sum()
    parts = journey_parts(
        table, table.passenger_id.map(on_trains), world.scenario.transit.station_min
    )
    if world.projection is not None:
        for end in ("origin", "dest"):
            xy = table[[f"{end}_x", f"{end}_y"]].to_numpy(float)
            parts[f"{end}_lon"], parts[f"{end}_lat"] = world.projection.to_lonlat(xy).T
    # Columns keep the places that they had in the first release.
    return pd.concat([table.loc[:, :"direct_min"], parts, table.loc[:, "reason":]], axis=1)


def journey_parts(times: pd.DataFrame, train_min: pd.Series, station_min: float) -> pd.DataFrame:
    """Each finished journey's minutes, and their parts. What is left over is on foot."""
    first_ride = times.entry_min.fillna(times.dropoff_min) - times.pickup_min
    at_exit_min = (times.alight_min + station_min).fillna(times.entry_min)
    parts = pd.DataFrame(
        {
            "wait_min": times.pickup_min - times.ready_min,
            "ride_min": first_ride.add(times.dropoff_min - times.second_pickup_min, fill_value=0),
            "train_min": train_min.astype(float),
            "exit_wait_min": times.second_pickup_min - at_exit_min,
        }
    )
    parts["platform_min"] = times.alight_min - times.entry_min - parts.train_min - station_min
    parts, journey_min = parts.fillna(0), times.arrival_min - times.request_min
    parts["walk_min"] = journey_min - parts.sum(axis=1)
    parts = parts.mask(parts.abs() < 1e-7, 0.0)[list(JOURNEY_PARTS)].where(journey_min.notna())
    parts.insert(0, "journey_min", journey_min)
    return parts


def station_keys(world: World) -> list[str]:
    return [site.key for site in world.transit.stations] if world.transit else []


def zone_table(passengers: pd.DataFrame, world: World) -> pd.DataFrame:
    zones = world.zones
    table = pd.DataFrame(zones.middles, columns=["x", "y"])
    table.insert(0, "name", list(zones.names))
    unserved = {status: passengers.status == status for status in ("rejected", "declined")}
    by_zone = passengers.assign(**unserved).groupby("zone")
    table["requests"] = by_zone.size().reindex(table.index, fill_value=0)
    table["rejected"] = by_zone.rejected.sum().reindex(table.index, fill_value=0)
    table["mean_wait_min"] = by_zone.wait_min.mean()
    table["p95_wait_min"] = by_zone.wait_min.quantile(0.95)
    table["mean_journey_min"] = by_zone.journey_min.mean()
    table["label"] = list(zones.labels)
    table["code"] = world.zone_codes
    table["declined"] = by_zone.declined.sum().reindex(table.index, fill_value=0)
    return table.rename_axis("zone").reset_index()
