"""A rule of choice: the soonest arrival that the traveller can afford."""

from collections.abc import Sequence

from bimodal.agents import Offer, Traveller


def in_a_hurry(offers: Sequence[Offer], traveller: Traveller) -> Offer:
    budget = traveller.rng.uniform(2, 12)
    affordable = [offer for offer in offers if offer.price <= budget] or offers
    return min(affordable, key=lambda offer: offer.arrival_min)
