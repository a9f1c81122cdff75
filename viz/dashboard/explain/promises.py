"""What a passenger was told, and where the trip went otherwise."""

import math

from bimodal.model.results.counting import ON_TIME_MIN
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.explain.changes import Change, missed_min
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.samples.promises import broken_promises, is_on_time
from bimodal.viz.reports.wording import joined


def promises(story: Story) -> list[Block]:
    row, change, blocks = story.row, story.change, _quote(story)
    if change:
        tone = "" if change.why == "exit chosen again" else "caution"
        blocks += during([text(_changed(story, change), tone)], change.time_min)
    if row.missed_trains and not (change and change.why == "missed"):
        words = f"{_missed(story)} Takes a later one."
        blocks += during([text(words, "caution")], missed_min(story.history, row))
    if row.status == "served" and (broken := broken_promises(row, story.model.settings)):
        words = f"A promise was broken: {joined(broken)}."
        blocks += during([text(words, "caution")], row.arrival_min)
    return blocks


def _quote(story: Story) -> list[Block]:
    """Someone who declined it has it in the first line of their story."""
    row, bookings = story.row, story.history.bookings_of(story.row.passenger_id)
    if math.isnan(row.quoted_wait_min) or row.status == "declined" or not bookings:
        return []
    at_station = all(each.leg.after_train for each in bookings)
    where, quoted_min = story.words(" at the station") * at_station, round(row.quoted_wait_min, 1)
    quoted = f"Was quoted a wait of {quoted_min:z.1f} min{where}"
    pickup_min = row.second_pickup_min if at_station else row.pickup_min
    if math.isnan(pickup_min):
        return during([text(f"{quoted}.")], bookings[0].time_min)
    waits = ["the second vehicle"] if at_station else ["the batch", "the vehicle"]
    parts = [part for part in story.shown if part.what.removeprefix("waiting for ") in waits]
    waited_min = round(sum(part.minutes for part in parts), 1)  # as its bar has it
    verdict = "on time" if waited_min <= quoted_min else f"on time (within {ON_TIME_MIN:g} min)"
    if not is_on_time(row, story.model.settings):
        verdict = f"{waited_min - quoted_min:.1f} min late"
    waited = f"{quoted}, and waited {waited_min:z.1f}: picked up {verdict}."
    if not math.isnan(row.window_end_min):  # the pick-up may move within it, and is judged by it
        waited = f"{quoted}, and waited {waited_min:z.1f}."
    before = during([text(f"{quoted}.")], bookings[0].time_min, pickup_min)
    return before + during([text(waited)], pickup_min)


def _missed(story: Story) -> str:
    count = story.row.missed_trains
    return "Missed a connection." if count == 1 else f"Missed {count} connections."


def _changed(story: Story, change: Change) -> str:
    """In words that suit a bus as well as a train."""
    assert story.chosen is not None
    way, planned = change.option, story.station(story.chosen.exit)
    here, how = story.station(way.exit), "on foot" if way.walks_last else "in a vehicle"
    opening = f"The way changed at minute {change.time_min:.1f}."
    if change.why == "exit chosen again":
        return (
            f"{opening} With the vehicles where they then were, it was better to get off at "
            f"{here} than at {planned}."
        )
    why = _missed(story)
    if change.why == "no train left":
        has_limit = story.model.settings.transit.longest_min is not None
        why = f"Nothing more ran to {planned}{' soon enough' * has_limit}."
    if way.exit == way.entry:
        return f"{opening} {why} Goes on from {here} {how}."
    return f"{opening} {why} Gets off at {here} in place of {planned}, and goes on {how}."
