"""The keys that describe the city: its region, its demand and its trains."""

from bimodal.model.scenario.demand_keys import PAPER_MINUTES, PAPER_PER_HOUR, DemandKeys
from bimodal.model.scenario.region_keys import PAPER_BOUNDS, RegionKeys
from bimodal.model.scenario.transit_keys import TransitKeys

__all__ = [
    "PAPER_BOUNDS",
    "PAPER_MINUTES",
    "PAPER_PER_HOUR",
    "DemandKeys",
    "RegionKeys",
    "TransitKeys",
]
