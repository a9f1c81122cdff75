"""Makes what is left to chance on the way: people's reactions, traffic and trains' delays."""

from dataclasses import dataclass

import numpy as np

from bimodal.agents.fleet.traffic import Traffic
from bimodal.agents.lateness.delays import Delays
from bimodal.agents.support.arrays import Ints
from bimodal.agents.support.transit import TransitNetwork
from bimodal.agents.travellers.patience import Patience
from bimodal.model.scenario.conditions import reacting_keys
from bimodal.model.support.streams import stream
from bimodal.model.world import World


@dataclass(frozen=True)
class _Draws:
    """They depend on the date too. Or else the first caller would decline on every day of a trip
    file, and that luck would never average out."""

    seed: int
    day: int
    trip_numbers: Ints | None

    @classmethod
    def of(cls, world: World) -> "_Draws":
        day = world.start.toordinal() if world.start else 0
        return cls(world.scenario.seed, day, world.requests.trip_number)

    def for_passenger(self, number: int) -> np.random.Generator:
        """The size of the vehicles decides which parties are split, and so passengers' ids."""
        trips = self.trip_numbers
        if trips is None:
            return stream(self.seed, "patience", self.day, number)
        if number < len(trips):
            return stream(self.seed, "patience", self.day, trips.item(number))
        return stream(self.seed, "patience of added requests", self.day, number - len(trips))

    def for_vehicle(self, vehicle: int, block: int) -> np.random.Generator:
        return stream(self.seed, "traffic", self.day, vehicle, block)

    def for_train(self, train: str) -> np.random.Generator:
        return stream(self.seed, f"delay of {train}", self.day)


def make_patience(world: World) -> Patience | None:
    keys = world.scenario.travellers
    if not reacting_keys(world.facts):
        return None
    return Patience(
        decline=keys.decline_by_wait,
        cancel=keys.cancel_by_wait,
        no_show=keys.no_show_by_wait,
        cancel_after_min=keys.cancel_after_min,
        rng_of=_Draws.of(world).for_passenger,
    )


def make_traffic(world: World) -> Traffic | None:
    noise, size = world.scenario.region.speed_noise, world.scenario.fleet.size
    return Traffic(noise, size, _Draws.of(world).for_vehicle) if noise else None


def make_delays(world: World, transit: TransitNetwork) -> Delays:
    return Delays(world.scenario.transit.delay_min, transit, _Draws.of(world).for_train)
