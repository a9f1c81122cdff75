"""Every train and bus that runs, sent once. The page works out where each is at any time."""

from typing import Any

import numpy as np

from bimodal.agents.support.transit import Ride
from bimodal.model import BimodalModel
from bimodal.model.chance import make_delays
from bimodal.model.space.projection import inside
from bimodal.viz.dashboard.samples.packing import Lattice
from bimodal.viz.dashboard.samples.tracks import Tracks

_MOST = 2**16 - 1  # a passenger's row names the train in 16 bits
_CLOSEST_MIN = 0.5  # with a shorter headway, trains would hide their line
_RUN_ON_MIN = 360  # after the last request. Later trains are drawn only with someone aboard.


class Trains:
    def __init__(self, model: BimodalModel, tracks: Tracks) -> None:
        self._tracks, self._rides = tracks, _running(model)
        self._numbers = {(ride.train, ride.trip): k + 1 for k, ride in enumerate(self._rides)}

    def number_of(self, ride: Ride) -> int:
        """Of the train that a passenger takes, counted from 1. It is 0 if that is not listed."""
        return self._numbers.get((ride.train, ride.trip), 0)

    def timetable(self, lattice: Lattice) -> dict[str, Any]:
        """Many trains share a course and the minutes between its stations, so those are listed
        once. Each train is then its timing, and the minute at which it sets out."""
        courses: dict[tuple[Any, ...], tuple[int, Ride]] = {}
        timings: dict[tuple[int, tuple[float, ...]], int] = {}
        trains = []
        for ride in self._rides:
            course, _ = courses.setdefault((ride.line, ride.stations), (len(courses), ride))
            minutes = tuple(round(time - ride.board_min, 2) for time in ride.times_min)
            timing = timings.setdefault((course, minutes), len(timings))
            trains.append((timing, round(ride.board_min, 3)))
        return {
            "courses": [self._course(ride, lattice) for _, ride in courses.values()],
            "timings": list(timings),
            "trains": trains,
        }

    def _course(self, ride: Ride, lattice: Lattice) -> dict[str, Any]:
        course = self._tracks.course(ride)
        drawn = {"line": self._tracks.line_of(ride), "points": lattice.lines([course.points])}
        return course._asdict() | drawn


def _running(model: BimodalModel) -> list[Ride]:
    """Those that call in the region, with their delays, the earliest first."""
    world, keys = model.world, model.settings.transit
    if not world.transit or (not keys.feeds and keys.headway_min < _CLOSEST_MIN):
        return []
    in_region = inside(np.array([site.xy for site in world.transit.stations]), world.bounds_km)
    rides = world.transit.trains(world.minutes + _RUN_ON_MIN)
    rides = [ride for ride in rides if in_region[list(ride.stations)].any()]
    rides = sorted(rides, key=lambda ride: ride.board_min)[:_MOST]
    return list(map(make_delays(world, world.transit).real, rides)) if keys.delay_min else rides
