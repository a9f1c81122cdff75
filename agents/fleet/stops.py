"""A stop of a tour, and what it does to the vehicle that makes it. Times are minutes of the run.

Whatever times a tour goes from stop to stop with `visit`. So the rule of a new kind of stop, or a
new limit, is written here alone.
"""

import math
import struct
from typing import Any

from bimodal.agents.fleet.cost import Rules
from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import record_type
from bimodal.agents.support.compiling import inline_kernel

# The kinds. The anchor is where a vehicle can next turn, and so where its tour starts.
# A no-show is never planned: it is what a pick-up may turn out to be.
STOP_KINDS = ("pickup", "dropoff", "depot", "anchor", "no_show")
PICKUP, DROPOFF, DEPOT, ANCHOR, NO_SHOW = range(len(STOP_KINDS))
# The id of a leg until it is adopted, since one that a policy makes up may share a planned leg's.
ON_OFFER = -1
NO_LEG = -2  # at a stop that is for no passenger

STOP = record_type(
    ("x", "f8"),
    ("y", "f8"),
    ("node", "i4"),
    ("seats", "i4"),  # the people who get in at a pick-up; negative at a drop-off
    ("leg", "i8"),
    ("ready", "f8"),  # not before this time
    ("latest", "f8"),  # not after this time
    ("max_ride", "f8"),
    ("dwell", "f8"),  # the stop time, which passes once before the vehicle leaves the place
    ("duration", "f8"),  # of this stop itself: for a passenger, the boarding time
    ("kind", "i8"),
    ("wheelchairs", "i4"),  # those of `seats` who take a wheelchair space instead, with its sign
    ("own_window", "?"),  # at a pick-up: whether the passenger named more than a time
    ("arrives_by", "?"),  # at a drop-off: whether the trip is planned back from it
    ("may_be_early", "?"),  # and whether its `ready` is only for planning
    # The plan, which is worked out again at each change to the tour and at each stop made.
    ("arrive", "f8"),  # when the vehicle gets there
    ("time", "f8"),  # when the stop can begin: later, if the passenger is not ready
    ("begins", "f8"),  # when it will: later still, if it is put off (see schedule.py)
    ("soonest", "f8"),  # no order of the tour could begin the stop before this time
    # The minutes by which `latest` and `max_ride` have given way: see lateness/kernels.py.
    ("overdue", "f8"),
    ("overlong", "f8"),
)
# The fields before the plan are packed, and the rest are left as zeros.
_GIVEN = (STOP.names or ())[: (STOP.names or ()).index("arrive")]
_LAYOUT = "".join(STOP[name].char for name in _GIVEN)
_pack = struct.Struct(f"{_LAYOUT}{STOP.itemsize - struct.calcsize(_LAYOUT)}x" * 2).pack


def stops_of(leg: Leg, leg_id: int, rules: Rules) -> bytes:
    """A leg's pick-up and drop-off, as two STOP records. NumPy is slower to fill them."""
    needs = leg.needs
    pickup = leg.seats, leg_id, leg.ready_min, leg.latest_pickup_min, math.inf
    dropoff = -leg.seats, leg_id, leg.earliest_dropoff_min, leg.latest_dropoff_min, leg.max_ride_min
    both = rules.stop_min, rules.boarding_min
    getting_in, getting_out = (PICKUP, 0, 0, 0, 0), (DROPOFF, 0, 0, 0, 0)
    if needs is not NO_NEEDS:
        both, wheelchairs = (rules.stop_min, rules.boarding_of(needs)), rules.spaces_for(needs)
        getting_in = PICKUP, wheelchairs, needs.has_window, False, False
        may_be_early = needs.arrives_by and needs.earliest_arrival_min == -math.inf
        getting_out = DROPOFF, -wheelchairs, False, needs.arrives_by, may_be_early
    return _pack(*leg.origin, *pickup, *both, *getting_in, *leg.dest, *dropoff, *both, *getting_out)


# A vehicle after a stop.
STATE_FIELDS = (
    ("time", "f8"),  # when the stop began
    ("leaves", "f8"),  # when it ended
    ("load", "i4"),  # people
    ("free_seats", "i4"),
    ("free_spaces", "i4"),  # for wheelchairs
    ("standing", "f8"),  # the minutes so far of waiting for passengers, which are not in Eq. 3's T
    ("riders", "f8"),  # Eq. 3's sum of Y so far
)
ALLOWED, TOO_LATE, TOO_LONG, TOO_FULL = range(4)


@inline_kernel
def set_out(state: Any, anchor: Any, shift: Any) -> None:
    """The state before the first stop."""
    state.time = state.leaves = anchor.time
    state.load = anchor.seats
    state.free_seats = shift.seats - (anchor.seats - anchor.wheelchairs)
    state.free_spaces = shift.wheelchairs - anchor.wheelchairs
    state.standing = state.riders = 0.0


@inline_kernel
def has_room(state: Any, pickup: Any) -> bool:
    seats = pickup.seats - pickup.wheelchairs
    return (seats <= state.free_seats) & (pickup.wheelchairs <= state.free_spaces)


@inline_kernel
def visit(state: Any, stop: Any, arrives: float, boarded: float, now: float, grace: float) -> int:
    """Take a vehicle over a stop, and say whether that keeps the limits, to within `grace`.

    `boarded` is the time of a drop-off's own pick-up, if that is in the tour; or else infinity.
    """
    fits = has_room(state, stop)
    state.time = max(arrives, stop.ready)
    state.leaves = state.time + stop.duration
    state.standing += state.time - arrives
    state.load += stop.seats
    state.free_seats -= stop.seats - stop.wheelchairs
    state.free_spaces -= stop.wheelchairs
    if stop.kind == DROPOFF:
        state.riders += state.time - now
    if state.time > stop.latest + grace:
        return TOO_LATE
    if state.time > boarded + stop.max_ride + grace:
        return TOO_LONG
    return ALLOWED if fits else TOO_FULL
