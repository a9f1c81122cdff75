"""A trip as it is planned: a timed sequence of walks, drives and transit. What really happens to
a passenger is kept apart, in a `Journey`."""

from collections.abc import Sequence
from typing import NamedTuple

from bimodal.agents.fleet.plans import Leg, Plan
from bimodal.agents.support.space import Place
from bimodal.agents.support.transit import Ride
from bimodal.agents.trips.option import Option


class Walk(NamedTuple):
    """A segment on foot."""

    start_min: float
    minutes: float
    to: Place
    stop: int = -1  # the fixed stop that it leads to or from

    @property
    def end_min(self) -> float:
        """When it is over."""
        return self.start_min + self.minutes

    def starting_at(self, time_min: float) -> "Walk":
        """The same, but later or sooner."""
        return Walk(time_min, self.minutes, self.to, self.stop)


class Drive(NamedTuple):
    """A segment in a vehicle, with the wait for it."""

    leg: Leg
    pickup_min: float
    end_min: float
    plan: Plan | None = None  # the vehicle's, as it was proposed

    @property
    def start_min(self) -> float:
        """When the passenger is ready."""
        return self.leg.ready_min

    def starting_at(self, time_min: float) -> "Drive":
        """The same, but later or sooner."""
        delay = time_min - self.leg.ready_min
        return Drive(
            self.leg.without_limits(time_min), self.pickup_min + delay, self.end_min + delay
        )


class Transit(NamedTuple):
    """A segment by train, from the kerb of the entry station to that of the exit."""

    start_min: float
    end_min: float
    entry: int
    exit: int
    station_min: float  # between a kerb and its platform
    rides: Sequence[Ride] = ()  # the trains, once they are known

    def starting_at(self, time_min: float) -> "Transit":
        """The same, but later or sooner."""
        end_min = self.end_min + time_min - self.start_min
        return Transit(time_min, end_min, self.entry, self.exit, self.station_min)

    def taking(self, rides: Sequence[Ride]) -> "Transit":
        """The same, by these trains. With none, its end stays an estimate."""
        end_min = rides[-1].alight_min + self.station_min if rides else self.end_min
        return Transit(self.start_min, end_min, self.entry, self.exit, self.station_min, rides)


Segment = Walk | Drive | Transit


def in_sequence(segments: Sequence[Segment], start_min: float) -> list[Segment]:
    """The same, with each starting when the one before it ends."""
    timed: list[Segment] = []
    for segment in segments:
        timed.append(segment.starting_at(timed[-1].end_min if timed else start_min))
    return timed


class Itinerary(NamedTuple):
    """One way to make a trip. Once its drives have plans it is a *proposal*, which changes
    nothing until it is committed, and holds until any tour changes."""

    segments: Sequence[Segment]
    option: Option  # the estimate by which it was chosen

    @property
    def end_min(self) -> float:
        """When the passenger arrives."""
        return self.segments[-1].end_min

    @property
    def leaving_min(self) -> float:
        """The latest time at which the passenger could set out, with no wait at the start."""
        for each in self.segments:
            if type(each) is Drive and not each.leg.after_train:
                return self.segments[0].start_min + each.pickup_min - each.start_min
        return self.segments[0].start_min

    @property
    def drives(self) -> list[Drive]:
        """The segments in vehicles."""
        return [each for each in self.segments if type(each) is Drive]

    @property
    def transit(self) -> Transit | None:
        """The segment by train, if there is one."""
        for each in self.segments:
            if type(each) is Transit:
                return each
        return None

    @property
    def plans(self) -> list[tuple[Leg, Plan]]:
        """What a commit would book."""
        return [
            (each.leg, each.plan) for each in self.segments if type(each) is Drive and each.plan
        ]
