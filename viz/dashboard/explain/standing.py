"""Why a vehicle stands at its next stop and does not begin it."""

import math

from bimodal.agents.support.record import Journey
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.samples.history import History, Standing

_WHY = "Leaving sooner would only mean sitting in a standing vehicle, or arriving too early."


def standing(stop: Standing, until_min: float) -> list[Block]:
    """For the vehicle, whose tour stays as it is `until_min`."""
    who, until_min = f"passenger {stop.passenger}", min(until_min, stop.begins_min)
    early = f"It has come early for {who}, and stands until minute {stop.begins_min:.1f}."
    if not stop.is_pickup:
        early = f"It stands, since {who} is not to get out before minute {stop.begins_min:.1f}."
    blocks = during([text(early)], stop.from_min, min(stop.put_off_from_min, until_min))
    put_off = f"It stands, and puts off the pick-up of {who} until minute {stop.begins_min:.1f}."
    return blocks + during([text(f"{put_off} {_WHY}")], stop.put_off_from_min, until_min)


def at_the_door(history: History, row: Journey) -> list[Block]:
    """For a passenger who waits, although their vehicle is there."""
    blocks = []
    for vehicle, place in history.put_off.get(row.passenger_id, []):
        seen, *later = history.tours[vehicle][place : place + 2]
        assert seen.standing is not None
        stop, changed_min = seen.standing, later[0].time_min if later else math.inf
        # Tours are seen only at each tick, and the wait may have ended between two.
        ends_min = row.pickup_min, row.second_pickup_min, row.cancelled_min
        until_min = min(
            changed_min, stop.begins_min, *(at for at in ends_min if at > seen.time_min)
        )
        words = f"Vehicle {vehicle} is there, but the pick-up is put off until minute"
        words += f" {stop.begins_min:.1f}. {_WHY}"
        blocks += during([text(words)], stop.put_off_from_min, until_min)
    return blocks
