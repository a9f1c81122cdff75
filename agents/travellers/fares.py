"""What a trip costs its passengers."""

import functools
from dataclasses import dataclass

from bimodal.agents.support.space import Space
from bimodal.agents.trips.itinerary import Itinerary


@dataclass(frozen=True)
class Fares:
    base: float = 0.0
    per_km: float = 0.0
    per_min: float = 0.0
    transit: float = 0.0
    train_discount: float = 0.0

    @functools.cached_property
    def any(self) -> bool:
        return bool(self.base or self.per_km or self.per_min or self.transit)

    def price(self, estimate: Itinerary, space: Space) -> float:
        """For one person. Km and minutes are those of the direct drives, so detours are free.
        A trip by train has one bundled fare, with one base however many vehicles it takes."""
        legs = [drive.leg for drive in estimate.drives]
        rides = self.base if legs else 0.0
        for leg in legs:
            if self.per_km:
                rides += self.per_km * space.km_between(leg.origin, leg.dest)
            rides += self.per_min * space.minutes(leg.origin, leg.dest, leg.ready_min)
        return self.transit + (1 - self.train_discount) * rides if estimate.transit else rides
