"""Table 1, steps 3 and 4: an option becomes a proposal, with a vehicle's plan for its drive.

The paper plans no further than the entry station. But where a request can be turned down, no one
may be turned down half way. A trip by train then has its trains and both its vehicles *promised*
at once. An option is timed as if its vehicle came at once; the real one comes later, and may miss
the train. So a promise is judged by the trains that its real plan catches.
"""

from collections.abc import Iterable, Iterator

from bimodal.agents.dispatch.assignment import checked_plan
from bimodal.agents.dispatch.quotes import Fleet
from bimodal.agents.dispatch.setup import DispatchSetup
from bimodal.agents.dispatch.stop_choice import StopChoice
from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.fleet.plans import Leg
from bimodal.agents.support.arrays import EPS
from bimodal.agents.support.transit import aboard_min
from bimodal.agents.trips.backwards import Backwards
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit, Walk
from bimodal.agents.trips.option import NO_WAY, Option
from bimodal.agents.trips.train_options import BEARABLE_LOSS_MIN
from bimodal.agents.trips.trip import Trip

TRAINS_TRIED = 4  # options, where door to door is not there to fall back on
TRIED_AFTER_A_MISS = 16  # neighbouring stops mostly share the connection that was missed


class Planner:
    def __init__(self, setup: DispatchSetup, fleet: Fleet) -> None:
        self._setup, self._fleet = setup, fleet
        self.backwards = Backwards(setup.train_options, setup.territory, fleet.rules)
        self._choose_stops = None
        if setup.territory and setup.territory.stops:
            self._choose_stops = StopChoice(setup.territory, setup.limits, fleet)

    def first_possible(self, trip: Trip, chosen: Option) -> Itinerary | None:
        """The way chosen; or else door to door; or, where that is not offered, other trains."""
        promised = self._setup.promises_to(trip.door_to_door.needs)
        if promised and (chosen.by_train or chosen is NO_WAY):
            others = trip.by_train[:TRAINS_TRIED] if trip.direct is NO_WAY else [trip.direct]
            return self.promise(trip, [chosen, *others])
        way = self.propose(trip, chosen)
        return self.propose(trip, trip.direct) if way is None and chosen.by_train else way

    def propose(
        self, trip: Trip, option: Option, held_min: float = 0.0, whole: bool = False
    ) -> Itinerary | None:
        """The option, planned as far as the entry station; or, if `whole`, as far as trains and
        vehicles can be found. None if no vehicle can take the first leg."""
        if option is NO_WAY:
            return None
        if trip.door_to_door.needs is not NO_NEEDS and trip.door_to_door.needs.has_window:
            return self._within_window(trip, self.at_best_stops(trip, option))
        if option.entry < 0 and option.pickup is None:  # door to door, which is most of the work
            drive = self.drive(self.limited(trip.door_to_door, held_min))
            return None if drive is None else Itinerary((drive,), option)
        return self._planned(trip.itinerary(self.at_best_stops(trip, option)), held_min, whole)

    def _within_window(self, trip: Trip, option: Option) -> Itinerary | None:
        """Planned whole. If no vehicle can meet the last trains that would do, earlier ones."""
        way, whole = None, trip.door_to_door
        for each in self.timings(trip, option):
            way = self._planned(trip.itinerary(each), 0.0, whole=True)
            if way and is_whole(way):
                if whole.needs.allows(way.end_min):
                    return self._with_window(way) if whole.needs.arrives_by else way
                way = None
        return way

    def timings(self, trip: Trip, option: Option) -> Iterator[Option]:
        return self.backwards.timings(trip.door_to_door, option, self._setup.limits.early_min)

    def _with_window(self, way: Itinerary) -> Itinerary:
        """Someone who named no time to leave is told when to be ready for their first vehicle."""
        segments = list(way.segments)
        for k, drive in enumerate(segments):
            if isinstance(drive, Drive) and drive.plan and not drive.leg.after_train:
                leg = self._setup.limits.told(drive.leg, drive.pickup_min)
                if self._fleet.allows(drive.plan, leg):  # which only changing speeds can prevent
                    segments[k] = drive = drive._replace(leg=leg)
                if isinstance(walk := segments[0], Walk):
                    # A moment sooner, so that rounding cannot bring the vehicle there first.
                    start_min = drive.start_min - walk.minutes - EPS / 2
                    segments[0] = walk.starting_at(max(start_min, self._fleet.now_min))
        return Itinerary(segments, way.option)

    def _planned(self, way: Itinerary, held_min: float, whole: bool) -> Itinerary | None:
        """Each segment starts when the one before it ends, by the plans made so far."""
        done: list[Segment] = []
        trains: Transit | None = None
        first_vehicle = -1
        for segment in way.segments:
            segment = segment.starting_at(done[-1].end_min if done else segment.start_min)
            if isinstance(segment, Transit) and whole:
                ends, walks = (segment.entry, segment.exit), way.option.walks_first
                rides = self._setup.trains.safe_journey(*ends, segment.start_min, walks)
                segment = trains = segment.taking(rides)
                if rides and isinstance(done[-1], Drive):
                    done[-1] = _in_time_for(trains, done[-1], self._setup.trains.margin_min)
            elif isinstance(segment, Drive) and not segment.leg.after_train:
                first = self.drive(self.limited(segment.leg, held_min))
                if not (first and first.plan):
                    return None
                segment, first_vehicle = first, first.plan.vehicle
            elif isinstance(segment, Drive) and trains and trains.rides:
                # Another vehicle, since the first one's plan would not hold once it had both legs.
                leg = self.limited(segment.leg._replace(barred=first_vehicle))
                segment = self.drive(leg) or segment
            done.append(segment)
        return Itinerary(done, way.option)

    def drive(self, leg: Leg) -> Drive | None:
        """Step 4: the dispatch policy chooses a vehicle for the leg, and its new tour."""
        plan = checked_plan(self._setup.choose_plan, leg, self._fleet)
        return None if plan is None else Drive(leg, *self._fleet.times(plan, leg), plan)

    def limited(self, leg: Leg, held_min: float = 0.0) -> Leg:
        """With its limits. The minutes for which it was held for a batch count as waiting."""
        limits, fleet = self._setup.limits, self._fleet
        if not held_min:
            return limits.on(leg, fleet)
        as_called = limits.on(leg._replace(ready_min=leg.ready_min - held_min), fleet)
        return as_called._replace(ready_min=leg.ready_min)

    def at_best_stops(self, trip: Trip, option: Option) -> Option:
        return self._choose_stops(trip, option) if self._choose_stops else option

    def promise(
        self, trip: Trip, options: Iterable[Option], held_min: float = 0.0
    ) -> Itinerary | None:
        """The first that the fleet can keep to. But once one misses its connection, or would leave
        the passenger far worse off than with no fleet, whichever way really arrives soonest."""
        for option in dict.fromkeys(options):
            if (way := self.propose(trip, option, held_min, whole=True)) is None:
                continue
            if (transit := way.transit) is None:
                return way
            if trip.door_to_door.needs.arrives_by:  # no train is missed, as it was planned for them
                if is_whole(way):
                    return way
                continue
            train_min = transit.end_min - transit.start_min
            if not transit.rides or train_min > option.train_min + BEARABLE_LOSS_MIN:
                return self._soonest(trip, option, held_min)
            if not is_whole(way):
                continue
            if _may_strand(way, transit) and way.end_min > self._latest_min(trip):
                return self._soonest(trip, option, held_min)
            return way
        return None

    def promise_again(self, way: Itinerary, whole: Leg) -> Itinerary | None:
        """The same way by later trains, for someone whose first vehicle has been retired."""
        again = self._planned(way, way.segments[0].start_min - whole.ready_min, whole=True)
        latest_min = max(
            way.end_min + BEARABLE_LOSS_MIN, self._setup.trains.latest_arrival_min(whole)
        )
        if again and not whole.needs.allows(again.end_min):
            return None
        return again if again and is_whole(again) and again.end_min <= latest_min else None

    def _latest_min(self, trip: Trip) -> float:
        return self._setup.trains.latest_arrival_min(trip.door_to_door)

    def _soonest(self, trip: Trip, tried: Option, held_min: float) -> Itinerary | None:
        """Rather none than a way by train that leaves the passenger clearly worse off."""
        latest_min, ways = self._latest_min(trip), []
        for option in dict.fromkeys([tried, trip.direct, *trip.by_train[:TRIED_AFTER_A_MISS]]):
            way = self.propose(trip, option, held_min, whole=True)
            if way and is_whole(way) and not (way.transit and way.end_min > latest_min):
                ways.append(way)
        return min(ways, key=lambda way: way.end_min, default=None)


def _in_time_for(transit: Transit, drive: Drive, margin_min: float) -> Drive:
    """Later passengers must not make this one miss the train, nor use up the margin."""
    deadline = max(drive.end_min, transit.rides[0].board_min - transit.station_min - margin_min)
    return drive._replace(leg=drive.leg._replace(latest_dropoff_min=deadline))


def is_whole(way: Itinerary) -> bool:
    """Whether it has a vehicle for each drive, and its trains."""
    return all(drive.plan for drive in way.drives) and bool(not way.transit or way.transit.rides)


def _may_strand(way: Itinerary, transit: Transit) -> bool:
    """Whether it has long waits for trains, or no vehicle that could make it worth the time."""
    on_platforms_min = transit.rides[-1].alight_min - (transit.start_min + transit.station_min)
    return on_platforms_min - aboard_min(transit.rides) > BEARABLE_LOSS_MIN or not way.drives
