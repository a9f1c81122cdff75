"""The table of manifests: each vehicle's day, as a dispatcher would read it.

It is worked out from the other tables, so a run that was saved without it can still give one.
"""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from bimodal.model.results.clock import clock_texts
from bimodal.model.results.tables.actions import FOR_PASSENGERS, action_table

# The columns of passengers.csv that are needed. Runs of an earlier version lack some.
_NUMBERS = [
    "party",
    "wheelchairs",
    "pickup_min",
    "entry_min",
    "window_start_min",
    "window_end_min",
    "latest_arrival_min",
]
_NAMES = ["pickup_stop", "dropoff_stop", "entry_station", "exit_station", "request_id"]


def manifest_table(
    waypoints: pd.DataFrame,
    passengers: pd.DataFrame,
    stations: pd.DataFrame | None,
    from_depots: bool,
    zero: dt.datetime | None,
) -> pd.DataFrame:
    """A row for each thing that a driver does. `zero` is minute 0, if the run has a clock."""
    actions = action_table(waypoints, from_depots)
    ids = actions.passenger_id.to_numpy(np.int64, na_value=-1)
    people = passengers.set_index("passenger_id").reindex(columns=[*_NUMBERS, *_NAMES])
    people = people.astype(dict.fromkeys(_NUMBERS, float) | dict.fromkeys(_NAMES, object))
    who = people.fillna({"wheelchairs": 0}).reindex(ids).reset_index(drop=True)

    gets_off = actions.action == "dropoff"
    is_met = actions.action.isin(FOR_PASSENGERS) & ~gets_off
    # A trip by train can have two rides, and so two pick-ups and two drop-offs.
    in_order = actions.assign(gets_off=gets_off, who=ids).sort_values("time_min", kind="stable")
    first_ride = in_order.groupby(["who", "gets_off"]).cumcount().sort_index() == 0
    from_station = ~first_ride | (who.pickup_min.isna() & who.entry_min.notna())
    to_station = ~from_station & who.entry_station.notna()

    names = {} if stations is None else dict(zip(stations.station, stations["name"], strict=True))
    entry, exit_ = (_named(who[f"{end}_station"], names) for end in ("entry", "exit"))
    places = [
        (is_met & from_station, exit_.where(exit_.notna(), entry)),  # the last train may have gone
        (is_met, who.pickup_stop),
        (gets_off & to_station, entry),
        (gets_off, who.dropoff_stop),
    ]
    place = np.full(len(actions), None, object)
    for rows, name in reversed(places):  # so the first that holds is the last to be written
        place[rows] = name[rows].to_numpy(object, na_value=None)

    times = {"time": actions.time_min, "arrive": actions.arrive_min}
    promises = {
        "window_start": who.window_start_min.where(is_met & first_ride),
        "window_end": who.window_end_min.where(is_met & first_ride),
        "latest_arrival": who.latest_arrival_min.where(gets_off & ~to_station),
    }
    boarding = who.wheelchairs.fillna(0) * ((actions.action == "pickup").astype(int) - gets_off)
    columns = {
        "vehicle_id": actions.vehicle_id,
        "action": actions.action,
        **_on_the_clock(times, zero),
        "stand_min": actions.stand_min,
        "passenger_id": actions.passenger_id,
        **({"request_id": who.request_id} if "request_id" in passengers else {}),
        "party": who.party.astype("Int64"),
        "wheelchairs": who.wheelchairs.astype("Int64"),
        "place": place,
        **{name: actions[name] for name in ("lon", "lat", "x", "y") if name in actions},
        **_on_the_clock(promises, zero),
        "load": actions.load,
        "wheelchairs_aboard": boarding.groupby(actions.vehicle_id).cumsum().astype(int),
        "km": actions.km,
    }
    return pd.DataFrame(columns)


def _named(keys: pd.Series, names: dict[str, Any]) -> pd.Series:
    """Stations by name. One that has none keeps its id."""
    found = keys.map(names).astype(object)
    return found.where(found.notna() & (found != ""), keys)


def _on_the_clock(times: dict[str, pd.Series], zero: dt.datetime | None) -> dict[str, Any]:
    """Columns of clock times, if there is a clock, and then the same in minutes."""
    minutes = {f"{name}_min": each for name, each in times.items()}
    if zero is None:
        return minutes
    return {name: clock_texts(zero, each.to_numpy(float)) for name, each in times.items()} | minutes
