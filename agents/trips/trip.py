"""A request with its options, and what each of them means in legs and segments."""

from collections.abc import Sequence
from typing import NamedTuple

from bimodal.agents.fleet.needs import NO_NEEDS
from bimodal.agents.fleet.plans import Leg, leg_id
from bimodal.agents.support.space import Place
from bimodal.agents.trips.itinerary import Drive, Itinerary, Segment, Transit, Walk
from bimodal.agents.trips.option import Option


class Trip(NamedTuple):
    """A request, as a mode-choice policy sees it."""

    door_to_door: Leg
    direct: Option  # of infinite time, where the service does not offer it
    by_train: list[Option]  # the fastest first
    kerbs: Sequence[Place]  # where vehicles stop, for each station
    station_min: float = 0.0  # between a station's kerb and its platform

    def start_min(self, option: Option) -> float:
        """When the passenger would set out, if vehicles came at once and made no detour."""
        needs = self.door_to_door.needs
        if needs.arrives_by and option.by_train:
            return needs.latest_arrival_min - option.total_min
        return self.door_to_door.ready_min

    def first_leg(self, option: Option) -> Leg:
        """Table 1, step 3: the leg to the option's entry station, or else the whole trip."""
        leg = self.door_to_door
        if option.entry < 0 and option.pickup is None:
            return leg
        origin, start_min, walk_min = leg.origin, self.start_min(option), 0.0
        if option.pickup:
            origin, walk_min = option.pickup.place, option.pickup.walk_min
        dest = self.kerbs[option.entry] if option.by_train else self._last_kerb(option)
        if (needs := leg.needs) is not NO_NEEDS:
            needs = needs.between_walks(walk_min, option.last_walk_min)
            if option.by_train:
                needs = needs.before_transit(start_min + option.access_min)
        return Leg(leg.id, origin, dest, leg.seats, start_min + walk_min, needs=needs)

    def second_leg(self, option: Option, ready_min: float) -> Leg:
        """The leg from the option's exit station, for a passenger who is there at `ready_min`."""
        leg, ends = self.door_to_door, (self.kerbs[option.exit], self._last_kerb(option))
        if (needs := leg.needs) is not NO_NEEDS:
            needs = needs.between_walks(0.0, option.last_walk_min).after_transit()
        return Leg(leg_id(leg.passenger, True), *ends, leg.seats, ready_min, needs=needs)

    def legs(self, option: Option) -> list[Leg]:
        """The option's rides in vehicles, timed as the option is."""
        return [drive.leg for drive in self.itinerary(option).drives]

    def itinerary(self, option: Option) -> Itinerary:
        """The option as segments, timed as if vehicles came at once and made no detour."""
        start_min, dest = self.start_min(option), self.door_to_door.dest
        entry_min, pickup, dropoff = start_min + option.access_min, option.pickup, option.dropoff
        last_kerb_min = start_min + option.total_min - (dropoff.walk_min if dropoff else 0.0)
        by_train = option.entry >= 0
        segments: list[Segment] = []
        if option.walks_first:
            end = self.kerbs[option.entry] if by_train else dest
            segments.append(Walk(start_min, option.access_min, end))
        else:
            if pickup and pickup.stop >= 0:
                segments.append(Walk(start_min, pickup.walk_min, pickup.place, pickup.stop))
            leg = self.first_leg(option)
            segments.append(Drive(leg, leg.ready_min, entry_min if by_train else last_kerb_min))
        if by_train:
            exit_min = entry_min + option.train_min
            stations = option.entry, option.exit
            segments.append(Transit(entry_min, exit_min, *stations, self.station_min))
            if option.walks_last:
                segments.append(Walk(exit_min, option.egress_min, dest))
            else:
                leg = self.second_leg(option, exit_min)
                segments.append(Drive(leg, exit_min + option.exit_wait_min, last_kerb_min))
        if dropoff and dropoff.stop >= 0:
            segments.append(Walk(last_kerb_min, dropoff.walk_min, dest, dropoff.stop))
        return Itinerary(segments, option)

    def _last_kerb(self, option: Option) -> Place:
        return option.dropoff.place if option.dropoff else self.door_to_door.dest
