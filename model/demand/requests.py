"""The requests of a run."""

from dataclasses import dataclass

from bimodal.agents.support.arrays import Floats, Ints
from bimodal.agents.support.errors import InputError
from bimodal.model.support import limits


@dataclass(frozen=True)
class Requests:
    """A row for each request, in order of time. Points are km."""

    time_min: Floats
    origin: Floats
    dest: Floats
    party: Ints
    # For a trip file: each request's place among its trips, which a party that is split shares.
    trip_number: Ints | None = None

    def __len__(self) -> int:
        return len(self.time_min)


def check_count(count: float, cure: str) -> None:
    if count > limits.MAX_REQUESTS:
        raise InputError(
            f"{count:,.0f} requests are over the limit of {limits.MAX_REQUESTS:,}. {cure}"
        )
