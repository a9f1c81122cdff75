"""The fleet's tours, in the arrays that kernels read. All times are minutes of the run."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.fleet.schedule import STEP
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.fleet.stops import ANCHOR, DEPOT, STOP
from bimodal.agents.support.arrays import Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel
from bimodal.agents.support.hierarchy import LANDMARKS

MAX_STOPS = 2_000  # a tour this long means that the run would hardly end
SHIFT_LEAD_MIN = 15.0  # no one is made to wait longer than this for a shift to begin

TOTALS = record_type(
    ("stops", "i4"),
    ("load", "i4"),
    ("wheelchairs", "i4"),  # of the load
    ("dropoffs", "i4"),
    ("timed", "i2"),  # whether the tour may have a wait or a limit on a ride
    ("skip", "i2"),  # left out of searches
    ("end", "f8"),  # the time of the last stop
    # At the last stop served: when its boarding ended, and when its stop time ends.
    ("boarded", "f8"),
    ("closes", "f8"),
)
SHIFT = record_type(
    ("seats", "i4"), ("wheelchairs", "i4"), ("start", "f8"), ("end", "f8"), ("has_depot", "?")
)


class Anchors(NamedTuple):
    """Where and when each vehicle can next turn. Its tour starts there."""

    x: Floats
    y: Floats
    time: Floats
    node: Ints

    @classmethod
    def blank(cls, size: int) -> "Anchors":
        return cls(np.zeros(size), np.zeros(size), np.zeros(size), np.full(size, -1))


class Summaries(NamedTuple):
    """What the lower bounds read of every tour. Zeros for an idle vehicle."""

    end: Floats
    soonest_end: Floats  # in any order, with a new leg's two stops
    slack: Floats  # the most that a new order could take off the sum of Y


class AnchorLandmarks(NamedTuple):
    """On roads: the landmark times of every anchor, side by side for the pass over the fleet."""

    nodes: Ints  # those that the times are for
    times: np.ndarray  # by landmark and vehicle
    least: np.ndarray  # working space


class TourArrays(NamedTuple):
    stops: Records  # by vehicle and position, with two spare positions in which a leg is tried
    totals: Records
    shifts: Records
    depots: Records  # the stop that ends each vehicle's day
    anchors: Anchors
    anchor_records: Records  # the same as stops, for those that `take_anchor` was called for
    summaries: Summaries
    landmarks: Any  # AnchorLandmarks, or None on the plane
    offer: Records  # the pick-up and the drop-off of the leg on offer
    # The rest is working space. An order lists positions in a row of `stops`.
    steps: Records
    bounds: Floats
    times: Floats
    order: Ints
    best_order: Ints

    @classmethod
    def empty(cls, shifts: Sequence[Shift], on_roads: bool) -> "TourArrays":
        size = len(shifts)
        landmarks = AnchorLandmarks(
            np.full(size, -1), np.zeros((2 * LANDMARKS, size), np.int32), np.zeros(size, np.int32)
        )
        anchors, depots = np.zeros((2, size), STOP)
        anchors["kind"], depots["kind"] = ANCHOR, DEPOT
        depots[["x", "y", "node"]] = [tuple(each.depot or (0, 0, -1)) for each in shifts]
        depots["latest"] = [each.end_min for each in shifts]
        return cls(
            stops=np.zeros((size + 1, 8), STOP),  # the last row is working space
            totals=np.zeros(size, TOTALS),
            shifts=np.array(list(map(_shift_record, shifts)), SHIFT),
            depots=depots,
            anchors=Anchors.blank(size),
            anchor_records=anchors,
            summaries=Summaries(*np.zeros((len(Summaries._fields), size))),
            landmarks=landmarks if on_roads else None,
            offer=np.zeros(2, STOP),
            steps=np.zeros(MAX_STOPS + 3, STEP),
            bounds=np.zeros(size),
            times=np.zeros(MAX_STOPS + 2),
            order=np.zeros(MAX_STOPS + 2, np.int64),
            best_order=np.zeros(MAX_STOPS + 2, np.int64),
        )

    def widened(self, positions: int) -> "TourArrays":
        stops = np.zeros((len(self.stops), positions), STOP)
        # Rows of idle vehicles are left untouched, so that they take no memory.
        for vehicle in np.flatnonzero(self.totals["stops"]):
            count = self.totals["stops"][vehicle]
            stops[vehicle, :count] = self.stops[vehicle, :count]
        return self._replace(stops=stops)


def _shift_record(shift: Shift) -> tuple[int, int, float, float, bool]:
    return shift.seats, shift.wheelchairs or 0, shift.start_min, shift.end_min, bool(shift.depot)


@inline_kernel
def starts_in_time(shift: Any, pickup: Any) -> bool:
    """A call is not kept waiting long for a shift to begin, unless its own window allows that."""
    if pickup.own_window:
        return shift.start < math.inf  # which that of a retired vehicle is
    return shift.start <= pickup.ready + SHIFT_LEAD_MIN


@inline_kernel
def most_people(shift: Any, pickup: Any) -> int:
    """For a quick test of a vehicle's load. `visit` tells seats and wheelchair spaces apart."""
    return shift.seats + shift.wheelchairs if pickup.wheelchairs <= shift.wheelchairs else 0


@inline_kernel
def take_anchor(tours: TourArrays, v: int) -> Any:
    """A vehicle's anchor as a stop, whose `seats` are those already taken."""
    anchor, at = tours.anchor_records[v], tours.anchors
    anchor.x, anchor.y, anchor.time, anchor.node = at.x[v], at.y[v], at.time[v], at.node[v]
    anchor.seats, anchor.wheelchairs = tours.totals[v].load, tours.totals[v].wheelchairs
    anchor.dwell = max(tours.totals[v].closes - anchor.time, 0.0)
    return anchor


@inline_kernel
def leg_on_offer(tours: TourArrays) -> tuple[Any, Any]:
    """Its pick-up and its drop-off."""
    return tours.offer[0], tours.offer[1]


@inline_kernel
def last_ready_min(tours: TourArrays) -> float:
    """Until when a vehicle may have to stand for the leg on offer."""
    return max(tours.offer[0].ready, tours.offer[1].ready)
