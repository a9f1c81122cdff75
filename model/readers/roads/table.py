"""A street network as it was read, whatever the file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.model.readers.roads.osm_source import Extract


class RoadSource(NamedTuple):
    """What maps need to know of the roads' file."""

    class_names: tuple[str, ...] = ()  # by the number of the class, such as "primary"
    from_osm: bool = False
    extract: Extract | None = None  # which may have water, parks and places too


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
    source: RoadSource = field(default_factory=RoadSource)
    names: np.ndarray | None = None  # of each edge's street, where an extract gives them
