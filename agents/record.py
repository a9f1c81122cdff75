"""What happened in a run. Results are worked out from it afterwards."""

import struct
from typing import Any

import numpy as np

from bimodal.agents.world import Floats

# A row is one straight drive, or one pick-up or drop-off, which starts and ends at one point.
ROW = ("vehicle", "kind", "t0", "x0", "y0", "t1", "x1", "y1", "km", "load", "passenger")
DRIVE, RELOCATE, PICKUP, DROPOFF = range(4)
_PACK = struct.Struct(f"{len(ROW)}d").pack


class Record:
    def __init__(self, zone_count: int) -> None:
        self.rows = bytearray()
        self.passengers: list[tuple[Any, ...]] = []  # `Passenger.row` of those who are done
        self.epochs: list[tuple[float, int, int, bool, float]] = []
        # Running totals, for the data collector.
        self.served = self.rejected = self.by_train = 0
        self.journey_min = self.driven_min = 0.0
        self.zone_queues = [0] * zone_count

    def add(self, *row: float) -> None:
        self.rows += _PACK(*row)

    def table(self) -> Floats:
        return np.frombuffer(bytes(self.rows)).reshape(-1, len(ROW))
