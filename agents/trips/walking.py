"""How far and how fast passengers walk, which they do not in the paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Walking:
    station_km: float = 0.0
    trip_km: float = 0.0
    speed_kmh: float = 4.8
    stop_km: float = 0.0
    compulsory: bool = True  # whether someone who can walk to a station is never driven to one
    station_min: float = 0.0  # between a station's kerb and its platform

    def minutes(self, a: Sequence[float], b: Sequence[float], limit_km: float) -> float | None:
        """The time of a walk, or None if it is too far."""
        if limit_km and (km := math.hypot(a[0] - b[0], a[1] - b[1])) <= limit_km:
            return km * 60 / self.speed_kmh
        return None

    def straight_min(self, a: Sequence[float], b: Sequence[float]) -> float:
        """The time of a walk, however far."""
        return math.hypot(a[0] - b[0], a[1] - b[1]) * 60 / self.speed_kmh
