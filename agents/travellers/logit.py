"""A multinomial logit, on each way's cost in minutes of riding."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bimodal.agents.support.arrays import Floats
from bimodal.agents.travellers.offers import Offer, Traveller

# Each mode has its own draw, whatever else is on offer. Two that share one never meet.
_DRAW_OF = {"direct": 0, "bimodal": 1, "transit": 2, "walk": 2, "car": 3, "stay": 3}


@dataclass(frozen=True)
class Logit:
    scale_per_min: float
    value_of_time: float  # money an hour
    wait_weight: float
    walk_weight: float
    change_min: float
    service_min: float  # a dislike of the pooled service as such
    stay_away_min: float

    def cost_min(self, offer: Offer) -> float:
        if offer.mode == "stay":
            return self.stay_away_min
        return (
            offer.ride_min
            + self.wait_weight * offer.wait_min
            + self.walk_weight * offer.walk_min
            + self.change_min * offer.changes
            + 60 * offer.price / self.value_of_time
            + self.service_min * (offer.mode in ("direct", "bimodal"))
        )

    def chances(self, offers: Sequence[Offer]) -> Floats:
        costs = np.array([self.cost_min(offer) for offer in offers])
        odds = np.exp(-self.scale_per_min * (costs - costs.min()))
        return odds / odds.sum()

    def __call__(self, offers: Sequence[Offer], traveller: Traveller) -> Offer:
        """The best way once a Gumbel draw is added to each, which gives just those chances. The
        draws do not depend on the offers, so a worse offer never wins anyone over."""
        tastes = traveller.rng.gumbel(size=4)
        return max(
            offers,
            key=lambda offer: (
                tastes[_DRAW_OF[offer.mode]] - self.scale_per_min * self.cost_min(offer)
            ),
        )
