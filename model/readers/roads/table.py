"""A street network as it was read, whatever the file."""

from dataclasses import dataclass

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints


@dataclass(frozen=True)
class RoadTable:
    """Each edge is one direction of a street. What the file does not give is NaN."""

    points: Floats
    geographic: bool
    kerbs: np.ndarray  # by node: whether vehicles may stop there
    edges: Ints
    minutes: Floats
    km: Floats
    speed_kmh: Floats
    classes: Ints  # edges of one class of road have the same number
    shapes: np.ndarray  # a LineString, drawn either way; None for a straight edge
    at_limits: bool  # whether the speeds are mostly legal limits, and not the traffic's
