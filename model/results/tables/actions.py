"""What each driver does, in order, as the waypoints show it."""

import numpy as np
import pandas as pd

FOR_PASSENGERS = ("pickup", "dropoff", "no_show")
_SAME_PLACE_KM = 1e-6


def action_table(waypoints: pd.DataFrame, from_depots: bool) -> pd.DataFrame:
    """The waypoints at which a driver does something, with `action`, `arrive_min` and `stand_min`.
    `km` becomes the distance from the action before."""
    points = _with_visits(waypoints)
    action_at = points.event.isin((*FOR_PASSENGERS, "relocate"))
    is_home = _comes_home(points) & from_depots
    home_visits = points.visit[is_home]
    leaves = points.last_of_visit & ~points.last_of_day
    leaves &= points.visit.isin(home_visits) | points.visit.isin(points.visit[points.first_of_day])
    busy_visits = points.visit[action_at | is_home | leaves]
    # As at the end of a relocation. A run that is still under way may end in mid-drive.
    waits = (points.event == "stop") | points.last_of_day
    waits &= points.first_of_visit & ~points.first_of_day & ~points.visit.isin(busy_visits)

    # Where one waypoint has several actions, they come in this order.
    kinds = [
        points[action_at & (points.event != "relocate")].assign(action=lambda own: own.event),
        points[is_home].assign(action="back_at_depot"),
        points[leaves].assign(action="leave_depot" if from_depots else "set_out"),
        points[points.event == "relocate"].assign(action="relocate"),
        points[waits].assign(action="wait"),
    ]
    actions = pd.concat(kinds).sort_index(kind="stable").reset_index(drop=True)
    actions["passenger_id"] = actions.passenger_id.where(actions.action.isin(FOR_PASSENGERS))
    return _timed(actions)


def _with_visits(waypoints: pd.DataFrame) -> pd.DataFrame:
    """A visit is the waypoints of one vehicle with no driving between them. Of those that it only
    drives through, which on roads are nearly all, none is kept."""
    vehicle, km = waypoints.vehicle_id.to_numpy(int), waypoints.km.to_numpy(float)
    first_of_day = np.diff(vehicle, prepend=-1) != 0
    first_of_visit = first_of_day | (km > 0)
    last_of_day, last_of_visit = np.roll(first_of_day, -1), np.roll(first_of_visit, -1)
    times_min, visit = waypoints.time_min.to_numpy(float), np.cumsum(first_of_visit) - 1
    driven_through = (waypoints.event == "turn").to_numpy() & first_of_visit & last_of_visit
    kept = ~driven_through | last_of_day
    added = {
        "visit": visit,
        "first_of_day": first_of_day,
        "last_of_day": last_of_day,
        "first_of_visit": first_of_visit,
        "last_of_visit": last_of_visit,
        "came_min": times_min[first_of_visit][visit],
        "left_min": np.where(last_of_day, np.nan, times_min)[last_of_visit][visit],
        "day_km": pd.Series(km).groupby(vehicle).cumsum().to_numpy(),
    }
    points = waypoints[kept].assign(**{name: column[kept] for name, column in added.items()})
    return points.reset_index(drop=True)


def _comes_home(points: pd.DataFrame) -> pd.Series:
    """Where a vehicle is back at the place at which it started: it has driven home, or its last
    stop was there. One on its way home may be called to a passenger instead."""
    days = points.groupby("vehicle_id")
    from_start = points[["x", "y"]] - days[["x", "y"]].transform("first")
    at_depot = (np.hypot(from_start.x, from_start.y) < _SAME_PLACE_KM) & (points.day_km > 0)
    errand = points.event.where(points.event.isin((*FOR_PASSENGERS, "relocate", "home", "start")))
    drove_home = at_depot & points.first_of_visit & (errand.ffill().shift() == "home")
    drove_home &= points.event.isin(("stop", "relocate"))
    ends_there = at_depot & points.last_of_day & ~points.visit.isin(points.visit[drove_home])
    return drove_home | ends_there


def _timed(actions: pd.DataFrame) -> pd.DataFrame:
    """Where there are several actions at one place, each has the time until the next begins."""
    starts_day = actions.vehicle_id != actions.vehicle_id.shift()
    drove_here = (actions.visit != actions.visit.shift()) & ~starts_day
    drives_on = actions.visit != actions.visit.shift(-1)
    arrive_min = actions.came_min.where(drove_here, actions.time_min)
    until_min = actions.left_min.where(drives_on, actions.time_min.shift(-1))
    return actions.assign(
        arrive_min=arrive_min,
        stand_min=until_min - arrive_min,
        km=actions.day_km.diff().where(~starts_day, actions.day_km),
    )
