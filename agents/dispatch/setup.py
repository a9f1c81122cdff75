"""The policies and options with which the dispatcher works."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bimodal.agents.dispatch.assignment import DispatchPolicy
from bimodal.agents.dispatch.limits import Limits
from bimodal.agents.dispatch.mode_choice import ModeChoice
from bimodal.agents.fleet.needs import NO_NEEDS, Needs
from bimodal.agents.fleet.shifts import Shift
from bimodal.agents.support.space import Place
from bimodal.agents.trips.itinerary import Itinerary, Walk
from bimodal.agents.trips.option import Option
from bimodal.agents.trips.territory import Territory
from bimodal.agents.trips.train_options import TrainOptions
from bimodal.agents.trips.walking import Walking


@dataclass(frozen=True)
class DispatchSetup:
    choose_mode: ModeChoice
    choose_plan: DispatchPolicy
    train_options: TrainOptions | None
    limits: Limits
    walking: Walking
    book_exit: bool
    rechoose_exit: bool
    reassign: bool
    territory: Territory | None  # None where vehicles go from any door to any other
    # A row for each of the scenario's shifts, even one that a small fleet leaves with no vehicle.
    # Its depot is None where each vehicle has its own.
    shifts: Sequence[Shift]
    promises: bool  # whether a trip by train is booked whole when it is requested
    most_wheelchairs: float = math.inf  # that a vehicle holds, where there are no shifts

    @property
    def trains(self) -> TrainOptions:
        """`train_options`, for where a trip by train shows that there are any."""
        assert self.train_options is not None
        return self.train_options

    def promises_to(self, needs: Needs) -> bool:
        """`promises`; or else whether this passenger could be failed half way without them."""
        if self.promises or needs is NO_NEEDS:
            return self.promises
        return needs.has_window or needs.wheelchairs > self.most_wheelchairs

    def walk_instead(
        self, origin: Place, dest: Place, start_min: float, needs: Needs
    ) -> Itinerary | None:
        """The way on foot, for a trip that is too short for the service."""
        minutes = self.walking.minutes(origin, dest, self.walking.trip_km)
        if self.territory and self.territory.too_short(origin, dest):
            minutes = self.walking.straight_min(origin, dest)
        if minutes is None:
            return None
        if needs.arrives_by:
            last_start_min = min(needs.latest_arrival_min - minutes, needs.latest_pickup_min)
            start_min = max(last_start_min, needs.earliest_pickup_min)
        start_min = max(start_min, needs.earliest_arrival_min - minutes)
        if start_min > needs.latest_pickup_min or not needs.allows(start_min + minutes):
            return None
        return Itinerary(
            [Walk(start_min, minutes, dest)], Option(minutes, minutes, walks_first=True)
        )
