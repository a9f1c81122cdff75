"""The requests of a run."""

from dataclasses import dataclass

import numpy as np

from bimodal.agents.support.arrays import Floats, Ints, Records, record_type
from bimodal.agents.support.errors import InputError
from bimodal.model.support import limits

# What a request may state for itself. Times are minutes of the run, and NaN means not stated.
STATED = record_type(
    ("booked_min", "f8"),  # when the dispatcher hears of it, which may be before minute 0
    ("latest_pickup_min", "f8"),
    ("earliest_arrival_min", "f8"),
    ("latest_arrival_min", "f8"),
    ("max_ride_min", "f8"),
    ("boarding_min", "f8"),
    ("wheelchairs", "i4"),  # of the party, who are at least as many
    ("arrives_by", "?"),  # it has no earliest pick-up, so its `time_min` only places it in the run
)


@dataclass(frozen=True)
class Requests:
    """A row for each request, in order of time. Points are km."""

    time_min: Floats
    origin: Floats
    dest: Floats
    party: Ints
    # For a trip file: each request's place among its trips, which a party that is split shares.
    trip_number: Ints | None = None
    stated: Records | None = None  # of STATED; None where no request states anything
    request_id: np.ndarray | None = None  # the ids that a trip file gives, as text

    def __len__(self) -> int:
        return len(self.time_min)


def check_count(count: float, cure: str) -> None:
    if count > limits.MAX_REQUESTS:
        raise InputError(
            f"{count:,.0f} requests are over the limit of {limits.MAX_REQUESTS:,}. {cure}"
        )
