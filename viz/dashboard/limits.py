"""How large a run the page takes."""

from bimodal.model import InputError
from bimodal.model.scenario.checks import Number

MAX_VEHICLES, MAX_REQUESTS = 20_000, 200_000
# These stand in for the wider limits of a scenario file.
_NARROWER = {
    "fleet.size": Number(1, MAX_VEHICLES, whole=True),
    "demand.per_hour": Number(0, MAX_REQUESTS),
}


def check_typed(key: str, value: object) -> None:
    if key in _NARROWER and (value != "" or key == "fleet.size"):  # a blank rate is the usual one
        try:
            _NARROWER[key](value)
        except ValueError as error:
            raise InputError(f"{key} is {value!r:.80}, but must be {error}") from None


def check_size(vehicles: int, requests: float) -> None:
    if vehicles > MAX_VEHICLES or requests > MAX_REQUESTS:
        raise InputError(
            f"The page shows up to {MAX_VEHICLES:,} vehicles and {MAX_REQUESTS:,} requests in all. "
            "Ask for fewer, or run it without the page: bimodal run."
        )
