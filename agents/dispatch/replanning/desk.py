"""The arrays in which tours are planned again, and the kernel that times one of them.

The search works on *stretches*: the parts of a few vehicles' tours around one time of day. A
stretch begins and ends where its vehicle is empty, so no ride crosses its ends, and the work does
not grow with the fleet or with the length of the day.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.fleet.arrays import SHIFT
from bimodal.agents.fleet.cost import Rules, eq3
from bimodal.agents.fleet.schedule import STEP, start_afresh, time_stops
from bimodal.agents.fleet.stops import DROPOFF, STOP
from bimodal.agents.support.arrays import EPS, Floats, Ints, Records, record_type
from bimodal.agents.support.compiling import inline_kernel, inner_kernel
from bimodal.agents.support.travel import Metric, arrival, travel

MOST_VEHICLES = 16
MOST_NEW_LEGS = 2  # those of one trip
LONGEST_STRETCH = 160  # stops
_MOST_STOPS = MOST_VEHICLES * (LONGEST_STRETCH + 2) + 2 * MOST_NEW_LEGS
PLACINGS_KEPT = 4
FIXED = -1  # in place of a leg, for a stop that must stay with its vehicle

_STRETCH = record_type(
    ("vehicle", "i8"),
    # The positions in its tour from `first` up to `end`, which may grow to `most_stops`.
    ("first", "i8"),
    ("end", "i8"),
    ("most_stops", "i8"),
    # Places in `Desk.stops`: where it sets out from, and the next stop or the depot after it.
    ("start", "i8"),
    ("goal", "i8"),
    ("has_goal", "?"),
    ("touched", "?"),  # in this round
    ("other_min", "f8"),  # Eq. 3's T for the rest of the tour
)
# The times are narrowed by each other: a ride limit and a drop-off's window limit the pick-up.
_LEG = record_type(
    ("pickup", "i8"),
    ("dropoff", "i8"),
    ("ready", "f8"),
    ("direct", "f8"),
    ("barred", "i8"),
    ("misses", "i8"),  # how often it has been left out
    ("is_out", "?"),
)
_NOTE = record_type(("leg", "i8"), ("latest", "f8"), ("position", "i8"))
# The gap before each stop of an order, and before its goal. It tells at a glance what may fit.
_GAP = record_type(
    ("drive", "f8"),
    ("latest", "f8"),  # for that stop, so that all after it are still in time
    ("longest_detour", "f8"),  # that the ride limits of those aboard allow
    ("delayed", "f8"),  # the drop-offs from here until the vehicle next stands
)
_TOTALS = record_type(("stops", "i8"), ("tour_min", "f8"), ("cost", "f8"))
# A leg's pick-up before position `i` of a stretch, and its drop-off before `j`.
_PLACING = record_type(("cost", "f8"), ("stretch", "i8"), ("i", "i8"), ("j", "i8"))
_TALLY = record_type(
    *((name, "i8") for name in ("stretches", "stops", "legs", "out", "absent")),
    ("best_cost", "f8"),
    ("dice", "u8"),
)


class Draft(NamedTuple):
    """One version of every stretch. Each array has a row for each."""

    orders: Ints  # places in `Desk.stops`, with the goal after the last
    steps: Records
    gaps: Records
    totals: Records

    @classmethod
    def empty(cls) -> "Draft":
        shape = MOST_VEHICLES, LONGEST_STRETCH + 1
        orders, totals = np.zeros(shape, np.int64), np.zeros(MOST_VEHICLES, _TOTALS)
        return cls(orders, np.zeros(shape, STEP), np.zeros(shape, _GAP), totals)


class Desk(NamedTuple):
    stops: Records
    notes: Records  # for each of the stops
    legs: Records  # those that may move. Any new ones are the first.
    stretches: Records
    shifts: Records  # for each stretch
    out: Ints  # the legs that this round has taken out
    absent: Ints  # those that the kept draft has no place for
    placings: Records  # the cheapest found for a leg, in order
    tally: Records  # one record, with how many there are of each of those

    @classmethod
    def empty(cls) -> "Desk":
        return cls(
            stops=np.zeros(_MOST_STOPS, STOP),
            notes=np.zeros(_MOST_STOPS, _NOTE),
            legs=np.zeros(_MOST_STOPS // 2, _LEG),
            stretches=np.zeros(MOST_VEHICLES, _STRETCH),
            shifts=np.zeros(MOST_VEHICLES, SHIFT),
            out=np.zeros(_MOST_STOPS // 2, np.int64),
            absent=np.zeros(_MOST_STOPS // 2, np.int64),
            placings=np.zeros(PLACINGS_KEPT, _PLACING),
            tally=np.zeros(1, _TALLY),
        )


@inline_kernel
def chance(tally: Any) -> float:
    """A random number from 0 up to 1. Kernels that make no arrays cannot hold NumPy's generators,
    so this is a linear congruential one, with Knuth's constants."""
    tally.dice = tally.dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (tally.dice >> np.uint64(11)) / 2.0**53


@inline_kernel
def pick(tally: Any, count: int) -> int:
    """A random whole number below `count`."""
    return int(chance(tally) * count)


@inner_kernel
def retime(
    metric: Metric, rules: Rules, desk: Desk, draft: Draft, s: int, changed: int, now: float
) -> bool:
    """Time stretch s, whose order is new from position `changed` on. False if it breaks a limit."""
    stretch, order, steps, totals = (
        desk.stretches[s],
        draft.orders[s],
        draft.steps[s],
        draft.totals[s],
    )
    stops, count = desk.stops, totals.stops
    start, goal = stops[stretch.start], stops[stretch.goal]
    order[count] = stretch.goal
    while changed and steps[changed].load:  # a pick-up may be put off for a later drop-off
        changed -= 1
    start_afresh(steps, changed, count)
    if not time_stops(metric, start, stops, order, changed, count, steps, now, True, False):
        return False
    last, onward_min = steps[count], 0.0
    if stretch.has_goal:
        arrives = arrival(metric, last.leaves, stops[order[count - 1]] if count else start, goal)
        if arrives > goal.latest + EPS:
            return False
        onward_min = arrives - last.leaves
    # Unlike the paper's T, this has the drive to the depot, which is driving all the same.
    totals.tour_min = stretch.other_min + last.leaves - steps[0].leaves - last.standing + onward_min
    totals.cost = eq3(rules, totals.tour_min, last.riders)
    _measure_gaps(metric, desk, draft, s, changed, onward_min)
    return True


@inline_kernel
def _measure_gaps(
    metric: Metric, desk: Desk, draft: Draft, s: int, changed: int, onward_min: float
) -> None:
    """What a gap says is never too strict. Only `retime` can tell for certain."""
    stretch, order, steps, gaps = desk.stretches[s], draft.orders[s], draft.steps[s], draft.gaps[s]
    stops, notes, count = desk.stops, desk.notes, draft.totals[s].stops
    for k in range(changed, count + 1):
        gaps[k].drive = steps[k + 1].arrives - steps[k].leaves if k < count else onward_min
        if len(metric.factors) and (k < count or stretch.has_goal):  # at the best of the speeds
            before = stops[order[k - 1] if k else stretch.start]
            gaps[k].drive = travel(metric, before, stops[order[k]])
        gaps[k].longest_detour, notes[order[k]].position = math.inf, k
        if k < count and stops[order[k]].max_ride < math.inf and notes[order[k]].leg != FIXED:
            boarded, ride_min = notes[desk.legs[notes[order[k]].leg].pickup].position, 0.0
            for passed in range(boarded, k):
                ride_min += stops[order[passed]].duration + gaps[passed + 1].drive
            spare_min = stops[order[k]].max_ride - ride_min
            for passed in range(boarded + 1, k + 1):
                gaps[passed].longest_detour = min(gaps[passed].longest_detour, spare_min)

    gaps[count].latest, gaps[count].delayed = stops[stretch.goal].latest, 0.0
    for k in range(count - 1, -1, -1):
        stop, after = stops[order[k]], gaps[k + 1]
        gaps[k].latest = min(notes[order[k]].latest, after.latest - after.drive - stop.duration)
        carries_on = k + 1 < count and steps[k + 2].time == steps[k + 2].arrives
        gaps[k].delayed = (stop.kind == DROPOFF) + after.delayed * carries_on


@inner_kernel
def copy_stretch(source: Draft, target: Draft, s: int) -> None:
    target.totals[s] = source.totals[s]
    for k in range(source.totals[s].stops + 1):
        target.orders[s, k] = source.orders[s, k]
        target.steps[s, k] = source.steps[s, k]
        target.gaps[s, k] = source.gaps[s, k]


@inline_kernel
def first_not_before(times: Floats, count: int, time: float) -> int:
    """Among the first `count` times, which are in order; or `count`, if all are before it."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        if times[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


@inline_kernel
def position_at(steps: Records, count: int, time: float) -> int:
    """That of a stretch's first stop which is not before the time."""
    return first_not_before(steps[1:]["time"], count, time)
