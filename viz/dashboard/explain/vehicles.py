"""What a vehicle was doing at each moment, and its tour."""

import math
from typing import Any

import numpy as np

from bimodal.agents.fleet.shifts import Shift
from bimodal.viz.dashboard.explain.blocks import Block, during, table, text
from bimodal.viz.dashboard.explain.standing import standing
from bimodal.viz.dashboard.samples.history import History, TourSeen

_DOING = (
    "is idle",
    "is relocating",
    "is fetching a passenger",
    "is carrying passengers",
    "is off duty",
)


def explain_vehicle(history: History, number: int) -> dict[str, Any]:
    shift, seen, blocks = history.model.fleet.shifts[number], history.tours[number], []
    ends_min = [*(each.time_min for each in seen[1:]), math.inf]
    for each, until_min in zip(seen, ends_min, strict=False):
        blocks += during([_doing(each, shift)], each.time_min, until_min)
        blocks += standing(each.standing, until_min) if each.standing else []
        blocks += during(_tour(each), each.time_min, until_min)
    blocks += _no_shows(history, number)
    if shift.depot:
        until = (
            f"minute {shift.end_min:g}, when it must be at its depot"
            if shift.end_min < math.inf
            else "the end"
        )
        blocks += during([text(f"Its shift is from minute {shift.start_min:g} until {until}.")], 0)
    return {"blocks": blocks}


def _doing(seen: TourSeen, shift: Shift) -> Block:
    taken = f"{seen.load - seen.wheelchairs} of {shift.seats} seats"
    if spaces := shift.wheelchairs:
        taken += f" and {seen.wheelchairs} of {spaces} wheelchair space{'s' * (spaces > 1)}"
    return text(f"It {_DOING[seen.state]}, with {taken} taken.")


def _no_shows(history: History, number: int) -> list[Block]:
    blocks, wait_min = [], history.model.settings.fleet.no_show_min
    for row in history.done.values():
        if row.status == "no_show" and history.vehicle_left_waiting(row) == number:
            words = text(f"It waits for passenger {row.passenger_id}, who does not come.")
            blocks += during([words], row.cancelled_min, row.cancelled_min + wait_min)
    return blocks


def _tour(seen: TourSeen) -> list[Block]:
    if not len(seen.stops):
        return []
    passengers, seats, spaces, times_min = seen.stops.T
    loads, numbers = seen.load + np.cumsum(seats), passengers.astype(int).tolist()
    names = [
        f"{'Pick up' if change > 0 else 'Drop off'} {number}{' (wheelchair)' * bool(space)}"
        for number, change, space in zip(numbers, seats, spaces, strict=True)
    ]
    rows = [
        [name, float(time_min), int(load)]
        for name, time_min, load in zip(names, times_min, loads, strict=True)
    ]
    picks = [["passenger", number] for number in numbers]
    blocks = [table(["Its plan", "At minute", "Aboard after"], rows) | {"picks": picks}]
    if seen.stop_count > len(rows):
        blocks.append(text(f"These are the next {len(rows)} of its {seen.stop_count} stops."))
    return blocks
