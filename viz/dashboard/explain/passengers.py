"""A passenger's explanation: what they are doing, and then each of the decisions behind it."""

import math
from typing import Any

import numpy as np

from bimodal.agents.dispatch import refusals
from bimodal.agents.trips.option import Option
from bimodal.viz.dashboard.explain.assignments import vehicles
from bimodal.viz.dashboard.explain.blocks import Block, during, text
from bimodal.viz.dashboard.explain.bookings import bookings
from bimodal.viz.dashboard.explain.choices import choices
from bimodal.viz.dashboard.explain.fares import fares
from bimodal.viz.dashboard.explain.outcomes import outcome
from bimodal.viz.dashboard.explain.promises import promises
from bimodal.viz.dashboard.explain.story import Story
from bimodal.viz.dashboard.samples.history import History

# No number of vehicles would serve these, so they are not told as rejected.
_WHY_OUTSIDE = {
    refusals.OUTSIDE_AREA: "it starts or ends outside the service area",
    refusals.BETWEEN_AREAS: "it goes from one service area to another",
    refusals.NO_STOP: "one of its ends has no stop within walking distance",
    refusals.NO_TRAIN: "it would have to go partly by train, and that does not help",
    refusals.OUTSIDE_HOURS: "no vehicle is on duty at that time",
    refusals.TOO_LONG: "even a direct ride would be longer than the limit",
    refusals.TOO_MANY: "the party is too large for the vehicles on duty",
    refusals.NO_SHIFT: "no vehicle could do it within its shift",
    refusals.NO_WINDOW: "even a vehicle that was already there could not keep the times asked for",
}


def explain_passenger(history: History, number: int) -> dict[str, Any]:
    row = history.row_of(number)
    called_min = max(row.booked_min, 0.0) if row else history.model.arrivals.known_min(number)
    blocks = during([text(f"This passenger calls at minute {called_min:.1f}.")], 0, called_min)
    if row is None:
        return {"blocks": blocks, "moment": called_min}
    story = Story(history, row)
    for section in (_status, bookings, promises, outcome, choices, fares, _notes, vehicles):
        blocks += section(story)
    rides = [
        [
            part.start_min,
            part.end_min,
            row.second_vehicle_id if "second" in part.what else row.vehicle_id,
        ]
        for part in story.parts
        if part.kind == "riding"
    ]
    told = {"blocks": blocks, "moment": called_min, "trip": _trip(story, story.way), "rides": rides}
    if story.change:
        told["planned"] = {"until": round(story.changed_min, 6), "trip": _trip(story, story.chosen)}
    return told


def _trip(story: Story, way: Option | None) -> list[float]:
    """The x and y of its start, its fixed stops and stations, and its end."""
    row, between = story.row, []
    if way:
        stations = dict.fromkeys([way.entry, way.exit] if way.by_train else [])
        first, last = (
            [point.place.xy] if point and point.stop >= 0 else []
            for point in (way.pickup, way.dropoff)
        )
        between = [*first, *(story.model.stations[at].site.xy for at in stations), *last]
    points = [(row.origin_x, row.origin_y), *between, (row.dest_x, row.dest_y)]
    return [round(value, 3) for point in points for value in point]


def _status(story: Story) -> list[Block]:
    """One line at any time, which begins with "Called"."""
    row, parts = story.row, story.parts
    called, cut_short = f"Called at minute {row.booked_min:.1f}", not math.isnan(row.cancelled_min)
    if row.booked_min < 0:
        called = f"Called {-row.booked_min:,.1f} min before minute 0"
    booked = text(f"{called}, for minute {row.request_min:.1f}.")
    start_min = row.request_min
    if row.arrives_by and not row.mode:  # only an answer gives them a time
        booked = text(f"{called}.")
    elif row.arrives_by and story.way and story.way.walks_first:
        booked = text(f"{called}, and is to set out at minute {start_min:.1f}.")
    elif row.arrives_by:  # they may be ready sooner, but their wait counts only from the quote
        booked, start_min = text(f"{called}, and has a window for the pick-up."), row.ready_min
    if not row.mode:  # they have not set out, and may never
        until_min = float(np.fmin(story.answered_min, row.cancelled_min))
        blocks = during([booked], row.booked_min, min(row.request_min, until_min))
        held = text(f"{called}, and is waiting for the batch.")
        blocks += during([held], row.request_min, until_min)
        if row.reason:
            ending = _why_cut_short(story) if cut_short else _why_not_carried(story)
            blocks += during([text(f"{called}{ending}.")], until_min)
        return blocks
    blocks = during([booked], row.booked_min, float(np.fmin(start_min, row.cancelled_min)))
    for part in parts:
        under_way = part is parts[-1] and math.isnan(row.arrival_min) and not cut_short
        blocks += during(
            [text(f"{called}, and is {story.what(part)}.")],
            max(part.start_min, start_min),
            math.inf if under_way else part.end_min,
        )
    if row.status == "served":
        arrived = f"{called}, and arrived after {row.arrival_min - row.request_min:.1f} min"
        if row.request_min > row.booked_min:
            arrived += f", counted from minute {row.request_min:.1f}"
        blocks += during([text(f"{arrived}.")], row.arrival_min)
    if cut_short:
        since_min = parts[-1].end_min if parts else row.request_min
        blocks += during([text(f"{called}, and has not arrived.")], since_min, row.cancelled_min)
        ended = text(f"{called}{_why_cut_short(story)}.")
        blocks += during([ended], max(row.cancelled_min, since_min if parts else 0))
    return blocks


def _why_not_carried(story: Story) -> str:
    row = story.row
    if row.reason in refusals.INELIGIBLE:
        why = _WHY_OUTSIDE.get(row.reason, row.reason)
        return story.words(f". The trip is outside the service: {why}")
    if row.reason == refusals.DECLINED_QUOTE:
        return f", and declined the quoted wait of {row.quoted_wait_min:z.1f} min"
    if row.status == "declined":
        return f", and declined the offer: they {row.reason}"
    if row.reason == refusals.NO_SPACE:
        return ", and was turned down: no vehicle on duty has enough spaces for wheelchairs"
    if row.reason == refusals.BY_POLICY:
        return ", and was turned down by the rule for choosing a vehicle"
    return f", and was turned down: {row.reason}"


def _why_cut_short(story: Story) -> str:
    row, why = story.row, f"the trip was cut short: {story.row.reason}"
    if row.status == "no_show":
        why = (
            f"vehicle {story.history.vehicle_left_waiting(row)} came, but they did not. It waits"
            f" {story.model.settings.fleet.no_show_min:g} min for them, and goes on"
        )
    elif row.reason == refusals.CANCELLED_QUOTE:
        why = "they cancelled, before their vehicle had picked them up"
    return f". At minute {row.cancelled_min:.1f} {why}"


def _notes(story: Story) -> list[Block]:
    row, notes = story.row, []
    if row.mode == "walk":
        notes.append("The trip is too short for the service, so they walk.")
    if row.booked_min < 0:
        notes.append("Calls from before minute 0 are answered at minute 0, the earliest first.")
    if story.held_min > 1e-7:
        every_s = story.model.settings.dispatch.batch_s
        notes.append(f"Calls are answered together, in a batch every {every_s:g} seconds.")
    if row.request_min < story.model.record.warm_up_min:
        notes.append("This trip is in the warm-up at the start, which the figures leave out.")
    return during(map(text, notes), row.booked_min)
