"""The facts of one passenger's trip. Every block of their explanation is made from these, so that
the tables, the bars, the words and the map agree."""

import math
from dataclasses import dataclass
from functools import cached_property

from bimodal.agents.fleet.needs import NO_NEEDS, Needs
from bimodal.agents.support.record import Journey
from bimodal.agents.travellers.market import Decision
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.trip import Trip
from bimodal.model import BimodalModel
from bimodal.viz.dashboard.explain.changes import Change, change_of
from bimodal.viz.dashboard.explain.deadlines import spare_min, until_arrival
from bimodal.viz.dashboard.explain.estimates import Estimate, estimate_of, in_tenths
from bimodal.viz.dashboard.explain.transit_words import Words, words_on
from bimodal.viz.dashboard.samples.history import History
from bimodal.viz.dashboard.samples.journeys import Part, parts_of


@dataclass(frozen=True)
class Story:
    history: History
    row: Journey

    @property
    def model(self) -> BimodalModel:
        return self.history.model

    @property
    def trip(self) -> Trip | None:
        """With its options. None until the answer, and for a trip that is too short to serve."""
        return self.model.dispatcher.trips.get(self.row.passenger_id)

    @property
    def needs(self) -> Needs:
        return self.trip.door_to_door.needs if self.trip else NO_NEEDS

    @property
    def decision(self) -> Decision | None:
        """Where travellers choose for themselves."""
        return self.model.dispatcher.decisions.get(self.row.passenger_id)

    @property
    def chosen(self) -> Option | None:
        """The way on which they were sent. None for someone who did not set out."""
        return self.model.dispatcher.choices.get(self.row.passenger_id) if self.row.mode else None

    @cached_property
    def change(self) -> Change | None:
        return change_of(self.history, self.row)

    @property
    def changed_min(self) -> float:
        return self.change.time_min if self.change else math.inf

    @property
    def way(self) -> Option | None:
        """The latest."""
        return self.change.option if self.change else self.chosen

    @property
    def held_min(self) -> float:
        """For how long a batch kept them from setting out."""
        if self.trip is None or self.row.arrives_by:  # whose time was set by the answer
            return 0.0
        return self.trip.door_to_door.ready_min - self.row.request_min

    @property
    def heard_min(self) -> float:
        """When the dispatcher got the request. Bookings from before the run come at minute 0."""
        return max(self.row.booked_min, 0.0)

    @property
    def is_for_a_batch(self) -> bool:
        """As in `Dispatcher.hear`: bookings, and travellers who choose, are answered at once."""
        model = self.model
        is_ahead = self.row.request_min > self.heard_min and model.fleet.rules.puts_off
        at_once = model.dispatcher.market or self.needs.has_window or is_ahead
        return bool(model.settings.dispatch.batch_s and self.trip and not at_once)

    @cached_property
    def answered_min(self) -> float:
        """At the call, or else at a batch. Infinity for someone who has had no answer."""
        row, keys = self.row, self.model.settings
        if not (self.trip or row.mode):
            return math.inf
        if not (keys.dispatch.batch_s and self.is_for_a_batch):
            return self.heard_min
        if self.held_min:
            return row.request_min + self.held_min
        bookings = self.history.bookings_of(row.passenger_id)
        if first := next((each for each in bookings if not each.leg.after_train), None):
            return first.time_min
        # The time of an answer is not kept. Unless it was put off, it came with the next batch.
        interval_min = keys.dispatch.batch_s / 60
        return max(math.ceil(self.heard_min / interval_min - 1e-9) * interval_min, self.heard_min)

    @cached_property
    def first_estimate(self) -> Estimate | None:
        """A traveller who chose was offered real waits. The dispatcher's estimate has none."""
        if self.decision and self.decision.proposal and self.chosen:
            return estimate_of(self.model, self.decision.proposal, self.row.request_min)
        return self.estimate(self.chosen) if self.chosen else None

    @cached_property
    def last_estimate(self) -> Estimate | None:
        return self.estimate(self.change.option) if self.change else self.first_estimate

    def estimate(self, option: Option) -> Estimate:
        assert self.trip is not None
        way = until_arrival(self.model, self.trip, option)
        estimate = estimate_of(self.model, way, self.row.request_min)
        return estimate._replace(spare_min=round(spare_min(self.model, self.trip, option), 1))

    @cached_property
    def parts(self) -> list[Part]:
        """The journey so far."""
        station_min = self.model.settings.transit.station_min
        return parts_of(self.row, station_min, self.model.now_min, self.way, self.held_min)

    @cached_property
    def shown(self) -> list[Part]:
        """The same for its bar. It is rounded only once it is over, or its parts would flicker."""
        is_over = self.row.passenger_id in self.history.done
        return in_tenths(self.parts) if is_over else self.parts

    @cached_property
    def words(self) -> Words:
        """For the trip as a whole."""
        lines = [ride.line for ride in self.row.rides]
        planned = self.first_estimate.lines if self.first_estimate else []
        return words_on(self.model.world, lines or planned)

    def what(self, part: Part) -> str:
        """What the passenger is doing in it, as in "on the bus"."""
        words = words_on(self.model.world, [part.line]) if part.line else self.words
        only_vehicle = self.chosen and self.chosen.walks_first
        return words(part.what.replace("second ", "") if only_vehicle else part.what)

    def station(self, number: int) -> str:
        return self.model.stations[number].site.name
