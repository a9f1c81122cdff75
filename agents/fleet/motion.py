"""Where each vehicle is. A position is worked out from the current drive when it is asked for."""

from typing import Protocol

import numpy as np

from bimodal.agents.fleet.arrays import Anchors
from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.space import Located


class Motion(Protocol):
    size: int

    @property
    def starts_min(self) -> Floats:
        """When each vehicle's current drive starts."""

    @property
    def ends_min(self) -> Floats:
        """When it ends: the same, for one that stands."""

    def steer(self, vehicle: int, now: float, target: Located, kind: int, load: int) -> float:
        """Record the drive so far, and head for the target. Returns the time of arrival."""

    def halt(self, vehicle: int, now: float, until: float) -> None:
        """Record the drive so far, and stand, at least until the given time."""

    def fill_anchors(self, now: float, anchors: Anchors) -> None:
        """Write where and when each vehicle can next turn."""

    def positions(self, now: float) -> Floats:
        """Each vehicle's x and y."""

    def unrecorded(self, vehicle: int, now: float) -> bytes:
        """The record's moves for the part of the current drive that is done."""

    def ahead(self, vehicle: int, now: float) -> Floats:
        """The points still to pass on the current drive."""

    def streets(self, now: float) -> Ints:
        """For each vehicle, the road nodes behind it and ahead of it; -1 on the plane."""


def unrecorded_min(motion: Motion, now: float) -> float:
    """The minutes driven so far on the fleet's current drives."""
    return float(np.maximum(np.minimum(motion.ends_min, now) - motion.starts_min, 0).sum())
