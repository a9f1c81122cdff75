"""Chooses the policies and the fleet of a first scenario."""

import math
from typing import NamedTuple

import numpy as np

from bimodal.agents.support.space import places
from bimodal.model.demand.stated import booked_ahead
from bimodal.model.starter.draft import Draft
from bimodal.model.world import World

POLICIES = {
    "fleet.start": ("random", "Spread over the city, and not at one depot."),
    "fleet.boarding_min": (0.1, ""),
    "fleet.stop_min": (0.4, ""),
    "dispatch.gamma": (
        0.3,
        "These are the policies of docs/anticipatory.md. The paper's suit a city less.",
    ),
    "dispatch.beta": (0, ""),
    "dispatch.tour": ("insertion", ""),
    "dispatch.mode_choice": ("marginal", ""),
    "dispatch.max_wait_min": (
        15,
        "The promise to passengers. A request that cannot have it is turned down.",
    ),
    "dispatch.max_ride_factor": (1.5, ""),
    "dispatch.max_ride_extra_min": (5, ""),
    "relocation.policy": (
        "coverage",
        "Idle vehicles move only where the waiting saved is worth the drive.",
    ),
    "costs.per_vehicle_hour": (40, "Guesses, for a van and its driver. Put in your own."),
    "costs.per_km": (0.3, ""),
}
_SAMPLE = 500
_FETCHING_MIN = 3  # the usual drive to a passenger
_POOLING = 1.2  # the trips that a busy vehicle makes in the time that one would take alone
_REACH_MIN = 6  # an idle vehicle covers the area within this drive


def choose_policies(draft: Draft) -> None:
    transit = draft.scenario.transit
    for key, (value, reason) in POLICIES.items():
        if key != "dispatch.mode_choice" or transit.gtfs or transit.lines:
            draft.choose(key, value, reason)


class UsualTrip(NamedTuple):
    drive_min: float
    km_per_min: float  # in a straight line
    vehicle_min: float  # how much of a busy vehicle's time it takes up


def usual_trip(world: World) -> UsualTrip:
    """The means over a sample of the requests."""
    requests, space, fleet = world.requests, world.space, world.scenario.fleet
    some = slice(None, None, max(len(requests) // _SAMPLE, 1))
    origins, dests = requests.origin[some], requests.dest[some]
    drives_min = np.array(list(map(space.minutes, places(space, origins), places(space, dests))))
    if world.pace:
        drives_min = world.pace.minutes(drives_min, requests.time_min[some])
    boarding_min = fleet.boarding_min
    if requests.stated is not None:
        boarding_min = np.nan_to_num(requests.stated["boarding_min"], nan=boarding_min).mean()
    alone_min = drives_min.mean() + 2 * (boarding_min + fleet.stop_min) + _FETCHING_MIN
    km_per_min = np.hypot(*(dests - origins).T).sum() / max(drives_min.sum(), 1e-9)
    return UsualTrip(drives_min.mean(), km_per_min, alone_min / _POOLING)


def choose_fleet(draft: Draft, world: World) -> None:
    """Enough to be busy with the busiest hour's trips, and more to be near the next."""
    requests, trip = world.requests, usual_trip(world)
    time_min, unbooked_share = requests.time_min, 1.0
    if (stated := requests.stated) is not None:
        # Where the window is at the arrival, the earliest pick-up may be hours before the trip.
        time_min = np.sort(np.fmax(time_min, stated["earliest_arrival_min"]))
        # Vehicles are sent to a booking in good time, so none need stand by for it.
        unbooked_share -= booked_ahead(requests).mean()
    within_an_hour = time_min.searchsorted(time_min + 60) - np.arange(len(requests))
    per_min = within_an_hour.max() / min(max(world.minutes, 1), 60)
    side_km = max(_REACH_MIN * trip.km_per_min * math.sqrt(2), 0.1)
    squares = np.unique(requests.origin // side_km, axis=0)
    size = math.ceil(per_min * trip.vehicle_min + unbooked_share * len(squares))
    reason = (
        f"A first guess, for {per_min * 60:,.0f} requests an hour that take "
        f"{trip.drive_min:.0f} minutes to drive."
    )
    draft.choose("fleet.size", int(float(f"{size:.2g}")), reason)
