"""The fleet's tours, in the arrays that kernels read. All times are minutes of the run."""

from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel
from bimodal.agents.support.hierarchy import LANDMARKS

MAX_STOPS = 2_000  # a tour this long means that the run would hardly end
# The id of a leg until it is adopted, since one that a policy makes up may share a planned leg's.
ON_OFFER = -1
SHIFT_LEAD_MIN = 15.0  # no one is made to wait longer than this for a shift to begin

STOP = record_type(
    ("x", "f8"),
    ("y", "f8"),
    ("node", "i4"),
    ("seats", "i4"),  # taken at a pick-up; negative at a drop-off
    ("leg", "i8"),
    ("ready", "f8"),  # not before this time
    ("latest", "f8"),  # not after this time
    ("max_ride", "f8"),
    ("dwell", "f8"),  # the stop time, which passes before the vehicle leaves for another place
    ("arrive", "f8"),  # when the vehicle gets there
    ("time", "f8"),  # when the stop is served: later, if the passenger is not ready
    ("soonest", "f8"),  # no order of the tour could serve the stop before this time
)
TOTALS = record_type(
    ("stops", "i4"),
    ("load", "i4"),
    ("dropoffs", "i4"),
    ("timed", "i2"),  # whether the tour may have a wait or a limit on a ride
    ("skip", "i2"),  # left out of searches
    ("end", "f8"),  # the time of the last stop
    # At the last stop served: when its boarding ended, and when its stop time ends.
    ("boarded", "f8"),
    ("closes", "f8"),
)
ANCHOR = record_type(("x", "f8"), ("y", "f8"), ("time", "f8"), ("dwell", "f8"), ("node", "i4"))
# The point is the depot, which the vehicle must reach by the end.
SHIFT = record_type(
    ("x", "f8"), ("y", "f8"), ("node", "i4"), ("seats", "i4"), ("start", "f8"), ("end", "f8")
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
    anchors: Anchors
    anchor_records: Records  # the same, for the vehicles that `take_anchor` has been called for
    summaries: Summaries
    landmarks: Any  # AnchorLandmarks, or None on the plane
    offer: Records  # the pick-up and the drop-off of the leg on offer
    # The rest is working space. An order lists positions in a row of `stops`.
    bounds: Floats
    times: Floats
    order: Ints
    best_order: Ints

    @classmethod
    def empty(cls, shifts: Records, on_roads: bool) -> "TourArrays":
        size = len(shifts)
        landmarks = AnchorLandmarks(
            np.full(size, -1), np.zeros((2 * LANDMARKS, size), np.int32), np.zeros(size, np.int32)
        )
        return cls(
            stops=np.zeros((size + 1, 8), STOP),  # the last row is working space
            totals=np.zeros(size, TOTALS),
            shifts=shifts,
            anchors=Anchors.blank(size),
            anchor_records=np.zeros(size, ANCHOR),
            summaries=Summaries(*np.zeros((len(Summaries._fields), size))),
            landmarks=landmarks if on_roads else None,
            offer=np.zeros(2, STOP),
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


@inline_kernel
def take_anchor(tours: TourArrays, v: int) -> Any:
    """A vehicle's anchor as a record, which `travel` takes like a stop."""
    anchor, at = tours.anchor_records[v], tours.anchors
    anchor.x, anchor.y, anchor.time, anchor.node = at.x[v], at.y[v], at.time[v], at.node[v]
    anchor.dwell = max(tours.totals[v].closes - anchor.time, 0.0)
    return anchor


@inline_kernel
def leg_on_offer(tours: TourArrays) -> tuple[Any, Any]:
    """Its pick-up and its drop-off."""
    return tours.offer[0], tours.offer[1]
