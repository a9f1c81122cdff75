"""Where each vehicle starts, and its seats and hours."""

import datetime as dt
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.demand.landing import Ground
from bimodal.model.demand.parties import Room
from bimodal.model.scenario.policy_keys import FleetKeys
from bimodal.model.space.projection import inside

_SHORTEST_MIN = 15  # a shorter shift is likely to be a mistake
_NIGHT_MIN = 8 * 60  # how near to the run a shift with no end must start, to be of another day


class Roster(NamedTuple):
    """A row for each vehicle."""

    starts: Floats  # where it starts, which in a shift is also its depot
    seats: Ints
    start_min: Floats
    end_min: Floats
    wheelchairs: Ints  # its spaces; -1 for all if no key gives any, and wheelchair users take seats


class WrittenShift(NamedTuple):
    """A shift of the scenario, however many vehicles the fleet's size leaves it."""

    seats: int
    start_min: float
    end_min: float
    depot: Floats | None  # None where each vehicle starts at a place of its own
    wheelchairs: int | None = None


def most_seats(keys: FleetKeys) -> int:
    return max(shift.get("seats", keys.capacity) for shift in keys.shifts or [{}])


def room_in(keys: FleetKeys) -> Room:
    if not gives_spaces(keys):
        return Room(most_seats(keys))
    accessible = [shift for shift in keys.shifts or [{}] if _spaces(keys, shift)]
    seats = [shift.get("seats", keys.capacity) for shift in accessible]
    return Room(most_seats(keys), max(seats, default=most_seats(keys)))


def gives_spaces(keys: FleetKeys) -> bool:
    """Whether any key says how many wheelchairs a vehicle holds, even if that is none."""
    return keys.wheelchairs is not None or any("wheelchairs" in each for each in keys.shifts or ())


def spaces_in(keys: FleetKeys) -> list[int]:
    """The numbers of wheelchair spaces that vehicles have. Empty if no key gives any."""
    spaces = {_spaces(keys, shift) for shift in keys.shifts or [{}]}
    return sorted(each for each in spaces if each is not None)


def _spaces(keys: FleetKeys, shift: Mapping[str, Any]) -> int | None:
    return shift.get("wheelchairs", keys.wheelchairs or 0) if gives_spaces(keys) else None


def build_roster(
    keys: FleetKeys,
    starts: Floats,
    ground: Ground,
    zero: dt.datetime,
    minutes: float,
    note: Callable[[str], None],
) -> tuple[Roster, list[WrittenShift]]:
    """`starts` are for the vehicles that are given no depot, and `zero` is minute 0."""
    size = keys.size
    roster = Roster(
        starts=starts.copy(),
        seats=np.full(size, keys.capacity),
        start_min=np.zeros(size),
        end_min=np.full(size, math.inf),
        wheelchairs=np.full(size, -1 if keys.wheelchairs is None else keys.wheelchairs),
    )
    if not keys.shifts:
        return roster, []
    sizes = [shift["size"] for shift in keys.shifts]
    counts = _shared_out(size, sizes)
    if counts != sizes:
        note(
            f"fleet.size is {size:,}, so the shifts have {counts} vehicles in place of {sizes}. "
            "To keep their own sizes, leave fleet.size out."
        )
    group, written = np.repeat(np.arange(len(sizes)), counts), []
    for k, shift in enumerate(keys.shifts):
        (start_min, end_min), *others = _occasions(shift, k + 1, zero, minutes)
        if start_min >= minutes:
            note(f"Shift {k + 1} begins at minute {start_min:,.0f}, after the last request.")
        elif end_min - start_min < _SHORTEST_MIN:
            note(
                f"Shift {k + 1} lasts {end_min - start_min:g} minutes. A number is minutes from "
                'demand.start; a time of day goes in quotes, as in "06:30".'
            )
        if isinstance(shift.get("start"), str) and not isinstance(shift.get("end"), str):
            _tell_of_its_day(k + 1, start_min, zero, note)
        for again_min, until_min in others[:1]:
            note(
                f"Shift {k + 1} is worked once, from minute {start_min:g}. To work it on another "
                f"day too, add a shift with start = {max(again_min, 0):g} and end = {until_min:g}."
            )
        own, seats = group == k, shift.get("seats", keys.capacity)
        roster.seats[own] = seats
        if (spaces := _spaces(keys, shift)) is not None:
            roster.wheelchairs[own] = spaces
        roster.start_min[own], roster.end_min[own] = max(start_min, 0), end_min
        depot = starts[0] if keys.start == "depot" else None
        if "depot" in shift:
            depot = roster.starts[own] = _depot(shift["depot"], k + 1, ground)
        written.append(WrittenShift(seats, max(start_min, 0), end_min, depot, spaces))
    return roster, written


def _tell_of_its_day(
    number: int, start_min: float, zero: dt.datetime, note: Callable[[str], None]
) -> None:
    """With no end on the clock, the day on which a shift starts is a guess."""
    days = ((zero + dt.timedelta(minutes=start_min)).date() - zero.date()).days
    if days:
        day = "before" if days < 0 else "after"
        note(f"Shift {number} has no end on the clock, and is taken to start the day {day}.")
    elif start_min > 1440 - _NIGHT_MIN:
        note(
            f"Shift {number} starts at minute {start_min:,.0f}. If it began the evening before, "
            "give it an end, or start = 0."
        )


def _shared_out(total: int, sizes: list[int]) -> list[int]:
    """In proportion, by Sainte-Laguë's method: no shift shrinks as the total grows."""
    rounds = math.ceil(total / sum(sizes))
    turns = np.concatenate([(np.arange(rounds * size) + 0.5) / size for size in sizes])
    shift_of = np.repeat(np.arange(len(sizes)), np.multiply(sizes, rounds))
    return np.bincount(
        shift_of[turns.argsort(kind="stable")[:total]], minlength=len(sizes)
    ).tolist()


def _occasions(
    shift: Mapping[str, Any], number: int, zero: dt.datetime, minutes: float
) -> list[tuple[float, float]]:
    """Its start and end in minutes of the run. Times of day come round daily: the occasion that
    has most of the run comes first, and then any others that fall in it."""
    start, end = shift.get("start", 0.0), shift.get("end", math.inf)

    def minute(clock: str | float, days: int) -> float:
        if not isinstance(clock, str):
            return clock
        midnight = zero.replace(hour=0, minute=0, second=0, microsecond=0)
        later = dt.timedelta(days, hours=int(clock[:2]), minutes=int(clock[3:]))
        return ((midnight + later).timestamp() - zero.timestamp()) / 60

    if isinstance(start, str) and isinstance(end, str):
        daily = [(minute(start, day), minute(end, day + (end <= start))) for day in (-1, 0, 1)]
        daily = [(begins, ends) for begins, ends in daily if ends > 0]
        within = [(begins, ends) for begins, ends in daily if begins < minutes]
        return sorted(within, key=lambda each: max(each[0], 0) - min(each[1], minutes)) or daily[:1]
    start_min, end_min = minute(start, 0), minute(end, int(minute(end, 0) <= 0))
    # A shift that starts late last night, or just after the coming midnight, has the wrong date.
    last_night, tonight = minute(start, -1), minute(start, 1)
    if start_min >= minutes and -_NIGHT_MIN < last_night < 0:
        start_min = last_night
    elif 0 < tonight < min(_NIGHT_MIN, minutes, end_min):
        start_min = tonight
    if end_min <= start_min:
        raise InputError(
            f"fleet.shifts: shift {number} starts at minute {start_min:g}, but ends at minute "
            f'{end_min:g}. Give it a later end; a time of day goes in quotes, as in "18:00".'
        )
    return [(start_min, end_min)]


def _depot(point: tuple[float, float], number: int, ground: Ground) -> Floats:
    given, region = np.array([point]), ground.region
    if not (inside(given, region.bounds)[0] and ground.reachable(region.to_km(given))[0]):
        raise InputError(
            f"fleet.shifts: the depot of shift {number} is {list(point)}, but must lie within the "
            f"region {list(region.bounds)}, and near a road. Move it, or change region.bounds."
        )
    return region.to_km(given)[0]
