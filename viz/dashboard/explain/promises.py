"""What a passenger was told, and where the trip went otherwise."""

import math

from bimodal.agents.support.record import Journey
from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.samples.history import History
from bimodal.viz.dashboard.samples.promises import (
    broken_promises,
    first_wait_min,
    is_on_time,
    late_min,
)
from bimodal.viz.reports.wording import joined


def promises(history: History, row: Journey) -> list[Block]:
    blocks = _quote(history, row)
    if miss := history.misses.get(row.passenger_id):
        trains = "a planned train" if miss.trains == 1 else f"{miss.trains} planned trains"
        words = f"Missed {trains}. {_way_on(history, row)}"
        blocks += during([text(words, "caution")], miss.time_min)
    if row.status == "served" and (broken := broken_promises(row, history.model.settings)):
        words = f"A promise was broken: {joined(broken)}."
        blocks += during([text(words, "caution")], row.arrival_min)
    return blocks


def _quote(history: History, row: Journey) -> list[Block]:
    """Someone who declined it has it in the first line of their story."""
    bookings, keys = history.bookings_of(row.passenger_id), history.model.settings
    if math.isnan(row.quoted_wait_min) or row.status == "declined" or not bookings:
        return []
    where = " at the station" if all(each.leg.after_train for each in bookings) else ""
    quoted = f"Was quoted a wait of {row.quoted_wait_min:z.1f} min{where}"
    pickup_min = row.pickup_min if row.vehicle_id >= 0 else row.second_pickup_min
    if math.isnan(pickup_min):
        return during([text(f"{quoted}.")], bookings[0].time_min)
    verdict = f"on time (at most {ON_TIME_MIN:g} min more)"
    if not is_on_time(row, keys):
        verdict = f"{late_min(row, keys):.1f} min late"
    waited = f"{quoted}, and waited {first_wait_min(row, keys):z.1f}: picked up {verdict}."
    before = during([text(f"{quoted}.")], bookings[0].time_min, pickup_min)
    return before + during([text(waited)], pickup_min)


def _way_on(history: History, row: Journey) -> str:
    model = history.model
    setup, planned = model.dispatcher.setup, model.dispatcher.choices[row.passenger_id]
    exit_was_fixed = setup.promises or not setup.rechoose_exit
    if exit_was_fixed and row.exit_station == planned.exit:
        return "Goes on by a later train."
    passenger = model.passengers.get(row.passenger_id)
    if passenger and passenger.option:
        on_foot = passenger.option.walks_last
    else:  # a trip that was cut short was waiting for its vehicle
        on_foot = row.status == "served" and row.second_vehicle_id < 0
    how = "on foot" if on_foot else "in a vehicle"
    if row.exit_station < 0:
        entry = model.stations[row.entry_station].site.name
        return f"Takes no train, and goes on from {entry} {how}."
    return f"Leaves the trains at {model.stations[row.exit_station].site.name}, and goes on {how}."
