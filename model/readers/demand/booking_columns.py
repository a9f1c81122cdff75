"""The columns in which a trip states its own needs: its booking, windows and wheelchairs."""

from collections.abc import Mapping

from bimodal.model.readers.columns import Columns
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

# Each is a role for times on the clock, and with "_min" a role for minutes of the run.
STATED_TIMES = ("booked", "latest_pickup", "earliest_arrival", "latest_arrival")
STATED_MINUTES = [f"{role}_min" for role in STATED_TIMES]
# Only names that mean a wish. One such as dropoff_time says what really happened.
_TIME_NAMES = {
    "booked": "booked booking reservation",
    "latest_pickup": "latest_pickup pickup_latest late_pickup pickup_by latest_departure",
    "earliest_arrival": "earliest_arrival earliest_dropoff arrival_earliest dropoff_earliest",
    "latest_arrival": "latest_arrival latest_dropoff arrival_latest dropoff_latest arrive_by "
    "dropoff_by appointment appt requested_dropoff requested_arrival desired_dropoff "
    "desired_arrival",
}
# With no ending, these are more often an id or a kind of trip than a time.
_NEED_AN_ENDING = ("booking", "reservation", "appointment", "appt")


def _spelled(role: str, *endings: str) -> str:
    names = [name + ending for name in _TIME_NAMES[role].split() for ending in endings]
    return " ".join(name for name in names if name not in _NEED_AN_ENDING)


BOOKING_ALIASES = {
    **{role: _spelled(role, "", "_time", "_datetime", "_at") for role in STATED_TIMES},
    **{f"{role}_min": _spelled(role, "_min", "_time_min") for role in STATED_TIMES},
    "arrives_by": "",  # as in passengers.csv, where such a trip also has a time
    "max_ride_min": "max_ride_minutes max_ride_time_min max_ride_time maximum_ride_time "
    "max_on_board_time max_on_board_min",
    "boarding_min": "boarding_minutes boarding_time_min load_time_min loading_min",
    "wheelchairs": "wheelchair wheelchair_count num_wheelchairs number_of_wheelchairs "
    "number_of_required_wheelchairs wheelchair_users wheelchair_passengers wheelchair_spaces "
    "wheelchair_required needs_wheelchair uses_wheelchair",
}
# Names that may be what was asked for, and may be what the operator planned.
_MAYBE = {
    "latest_pickup": "pickup_window_end",
    "earliest_arrival": "dropoff_window_start arrival_window_start",
    "latest_arrival": "dropoff_window_end arrival_window_end deadline",
    "wheelchairs": "wc wav wav_request_flag wheelchair_accessible",
}


def time_column(chunk: Chunk) -> str | None:
    """The name of the column that gives the trips' times, in whichever unit."""
    return next(filter(None, map(chunk.columns.get, ("time", "time_min", "time_s"))), None)


def tell_of_booking_columns(sample: Chunk, chosen: Mapping[str, str], reading: Reading) -> None:
    """A wrong guess here changes what the fleet must do, so each one is said with its cure."""
    guessed = [
        role
        for role, name in sample.columns.items()
        if role in BOOKING_ALIASES
        and role not in chosen
        and name not in (role, time_column(sample))
    ]
    if guessed:
        taken = ", ".join(f"{sample.column(role)} as {role}" for role in guessed)
        reading.guess(
            f"What each trip asks for is read from {taken}. To leave a column out, set its role "
            f'to "none", as in demand.columns.{guessed[0]} = "none".'
        )
    unread = [name for name in sample.header if name not in sample.columns.values()]
    for name, role in Columns(_MAYBE, []).roles_by_name(unread).items():
        if role not in chosen and role not in sample.columns:
            reading.guess(
                f"{name} is not read. If it is what the passenger asked for, set "
                f'demand.columns.{role} = "{name}".'
            )
