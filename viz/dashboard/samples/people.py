"""The people on the map: where each is, what they are doing, and since when they have waited."""

from typing import NamedTuple

import numpy as np

from bimodal.agents.passenger import Passenger, State
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.samples.legs import Legs
from bimodal.viz.dashboard.samples.packing import packed
from bimodal.viz.dashboard.samples.trains import Trains

SEEN = {State.WAITING: 0, State.ON_TRAIN: 1, State.WALKING: 2, State.ON_PLATFORM: 3}
_WORD = 2**16


class _Row(NamedTuple):
    """It follows the person's x and y. page/tape.js reads it."""

    state: int
    number_high: int
    number_low: int
    since: int  # when the wait began, in tenths of a minute. It wraps round.
    line: int
    train: int  # as `Trains` numbers them


def held_for_a_batch(model: BimodalModel) -> list[Passenger]:
    """They wait as well, although the dispatcher has not answered them yet."""
    if not model.settings.dispatch.batch_s:
        return []
    unanswered = (each for each in model.passengers.values() if each.itinerary is None)
    return [each for each in unanswered if each.request_min <= model.now_min]


def booked_for_later(model: BimodalModel) -> int:
    """How many of the requests that are counted have a time that has not come."""
    times_min = (each.request_min for each in model.passengers.values())
    return sum(at > model.now_min and at >= model.record.warm_up_min for at in times_min)


def packed_people(people: list[Passenger], legs: Legs, trains: Trains) -> str:
    xy = legs.lattice.steps(np.reshape([each.position(()) for each in people], (-1, 2)))
    rows = [_row(each, legs, trains) for each in people]
    return packed(np.hstack([xy, np.reshape(rows, (-1, len(_Row._fields)))]))


def _row(person: Passenger, legs: Legs, trains: Trains) -> _Row:
    since = line = train = 0
    if person.state is State.ON_TRAIN:
        ride = person.trains_taken[-1]
        line, train = legs.tracks.line_of(ride), trains.number_of(ride)
    elif person.state is not State.WALKING:
        since = round(10 * _waiting_since_min(person)) % _WORD
    return _Row(
        SEEN.get(person.state, SEEN[State.WAITING]),
        *divmod(person.number, _WORD),
        since,
        line,
        train,
    )


def _waiting_since_min(person: Passenger) -> float:
    journey, taken = person.journey, person.trains_taken
    if not person.past_entry:
        return journey.ready_min
    station_min = person.model.dispatcher.setup.walking.station_min
    if person.state is State.ON_PLATFORM:
        return taken[-1].alight_min if taken else journey.entry_min + station_min
    return journey.alight_min + station_min if taken else journey.entry_min
