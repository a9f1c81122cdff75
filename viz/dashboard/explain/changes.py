"""How a passenger's way changed after it was chosen, worked out from what they really did."""

import math
from typing import NamedTuple

from bimodal.agents.support.record import Journey
from bimodal.agents.trips.option import Option
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.deadlines import is_timed_backwards
from bimodal.viz.dashboard.samples.history import History


class Change(NamedTuple):
    time_min: float
    option: Option  # the new way. If it takes no train after all, its exit is its entry.
    why: str  # "exit chosen again", "no train left" or "missed"


def change_of(history: History, row: Journey) -> Change | None:
    """None if the stations are still those that were chosen, even if the train is a later one."""
    model = history.model
    chosen = model.dispatcher.choices.get(row.passenger_id)
    if not (chosen and row.mode) or row.exit_station == chosen.exit:
        return None
    if _left_after_a_miss(history, row):
        time_min = row.rides[-1].alight_min if row.rides else row.entry_min
        on_foot = _walks_on(history, row, time_min)
        return Change(time_min, _new_option(model, row, on_foot), "missed")
    why = "no train left" if row.exit_station < 0 else "exit chosen again"
    return Change(row.entry_min, _new_option(model, row, on_foot=False), why)


def missed_min(history: History, row: Journey) -> float:
    """When the latest miss became known: at the entry, or on getting off to change."""
    seen_min = history.misses[row.passenger_id].time_min
    changes_min = [ride.alight_min for ride in row.rides[:-1] if ride.alight_min <= seen_min]
    return max([row.entry_min, *changes_min])


def _left_after_a_miss(history: History, row: Journey) -> bool:
    miss, setup = history.misses.get(row.passenger_id), history.model.dispatcher.setup
    if miss is None:
        return False
    if setup.promises or not setup.rechoose_exit or row.exit_station < 0:
        return True
    # Someone who rode on after the miss had their exit chosen again before it.
    return any(
        ride.stations[-1] == row.exit_station and ride.alight_min <= miss.time_min
        for ride in row.rides
    )


def _walks_on(history: History, row: Journey, since_min: float) -> bool:
    """Someone who is driven on after a miss has that vehicle booked at once."""
    bookings = history.bookings_of(row.passenger_id)
    return not any(each.leg.after_train and each.time_min >= since_min - 1e-9 for each in bookings)


def _new_option(model: BimodalModel, row: Journey, on_foot: bool) -> Option:
    """Timed as the first was, as if vehicles came at once, so that the two can be compared."""
    dispatcher, number = model.dispatcher, row.passenger_id
    trip, chosen = dispatcher.trips[number], dispatcher.choices[number]
    whole, entry_min = trip.door_to_door, trip.start_min(chosen) + chosen.access_min
    exit, train_min = chosen.entry, 0.0
    if row.exit_station >= 0:
        exit = row.exit_station
        train_min = _train_min(model, row, entry_min)
    kerb, dropoff = model.stations[exit].kerb, None if on_foot else chosen.dropoff
    if on_foot:
        egress_min = dispatcher.setup.walking.straight_min(kerb, whole.dest)
    else:
        end, walk_min = (dropoff.place, dropoff.walk_min) if dropoff else (whole.dest, 0.0)
        egress_min = model.fleet.space.minutes(kerb, end, entry_min + train_min) + walk_min
    wait_min = 0.0 if on_foot else chosen.exit_wait_min
    if is_timed_backwards(trip, chosen):  # it still ends at the deadline, with less to spare
        wait_min = chosen.total_min - chosen.access_min - train_min - egress_min
    return chosen._replace(
        total_min=chosen.access_min + train_min + wait_min + egress_min,
        exit=exit,
        train_min=train_min,
        exit_wait_min=wait_min,
        egress_min=egress_min,
        walks_last=on_foot,
        dropoff=dropoff,
    )


def _train_min(model: BimodalModel, row: Journey, entry_min: float) -> float:
    """From kerb to kerb. If no train would do at the estimated time, one did at the real time."""
    trains = model.dispatcher.setup.trains
    for start_min in (entry_min, row.entry_min):
        (exit_min,) = trains.arrivals(row.entry_station, start_min, [row.exit_station])
        if exit_min < math.inf:
            return exit_min - start_min
    return row.rides[-1].alight_min + trains.station_min - row.entry_min  # a late one
