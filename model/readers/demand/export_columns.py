"""The columns of an operator's export, beyond those of any trip file."""

from collections.abc import Mapping
from dataclasses import replace

from bimodal.model.readers.columns import Columns
from bimodal.model.readers.demand.drive_start import PICKUP_ALIASES
from bimodal.model.readers.demand.trip_columns import (
    ALIASES,
    DURATION_ALIASES,
    END_ROLES,
    TRIP_ALIASES,
    trip_columns,
)


def _times(events: str) -> str:
    """The usual names for the times of some events."""
    endings = ("time", "datetime", "date_time", "timestamp", "at", "ts", "time_local")
    return " ".join(f"{event}_{ending}" for event in events.split() for ending in endings)


def _durations(names: str) -> str:
    units = ("_min", "_mins", "_minutes", "", "_s", "_sec", "_seconds")
    return " ".join(name + unit for name in names.split() for unit in units)


CREATION_NAMES = _times(
    "request_creation request_created creation created booking_creation booking_created "
    "ride_created trip_created booking booked requested call order"
)
# The names that can only mean an outcome come first.
OUTCOME_NAMES = (
    "request_status ride_status trip_status booking_status reservation_status order_status "
    "final_status schedule_status outcome"
)
EXPORT_ALIASES = {
    "status": f"{OUTCOME_NAMES} status state result",
    "booking_type": "request_type reservation_type booking_mode ride_type trip_type",
    "requested_pickup": _times(
        "requested_pickup desired_pickup preferred_pickup wanted_pickup booked_pickup "
        "reserved_pickup requested_departure desired_departure preferred_departure"
    )
    + " desired_pickup preferred_pickup requested_time desired_time preferred_time scheduled_for "
    "request_time request_datetime",
    "planned_pickup": _times(
        "original_planned_pickup initial_scheduled_pickup original_scheduled_pickup "
        "promised_pickup quoted_pickup negotiated_pickup planned_pickup scheduled_pickup "
        "estimated_pickup"
    )
    + " promised_time negotiated_time scheduled_time pickup_window_start",
    "actual_pickup": _times("actual_pickup pickup_completed picked_up pickup boarding boarded")
    + f" pickup_actual {PICKUP_ALIASES['pickup_datetime']}",
    "actual_dropoff": _times("actual_dropoff dropoff_completed dropped_off dropoff completed")
    + f" dropoff_actual {DURATION_ALIASES['end_time']}",
    "cancel_time": _times("cancellation cancel cancelled canceled"),
    "no_show_time": _times("no_show"),
    "quoted_wait_min": _durations(
        "on_demand_eta quoted_wait quoted_eta proposed_eta initial_eta pickup_eta eta "
        "estimated_wait estimated_wait_time"
    ),
    "wait_min": _durations("actual_wait actual_wait_time wait_time waiting_time wait"),
    "ride_min": _durations(
        "ride_duration actual_ride_duration ride_time in_vehicle_time on_board_time "
        "trip_duration travel_duration travel_time duration"
    )
    + f" {DURATION_ALIASES['duration_min']} {DURATION_ALIASES['duration_s']}",
    "direct_min": _durations(
        "direct_trip_duration direct_ride_duration direct_duration direct_travel_time "
        "direct_ride_time direct_drive_time direct_time"
    ),
    "vehicle": "vehicle_id vehicle_identifier vehicle_number vehicle_no vehicle_name van_id van "
    "bus_id bus_number",
}
# The roles that only say what became of a request. A run does not use them.
RECORD_ROLES = EXPORT_ALIASES.keys() - {
    "status",
    "booking_type",
    "requested_pickup",
    "planned_pickup",
}
# A date under one of these names is that on which the day of service began.
SERVICE_DATE_NAMES = (
    "service_date service_day date_of_service operating_date operating_day business_date"
)
_PLACE_NAMES = {
    "origin": "pickup_location requested_pickup requested_pickup_location origin_location",
    "dest": "dropoff_location requested_dropoff requested_dropoff_location destination_location",
}
_AXIS_NAMES = {"lon": "lon lng long longitude", "lat": "lat latitude"}


def export_columns(chosen: Mapping[str, str], zones_first: bool, parties: bool) -> Columns:
    """A trip file's columns and an export's. The party is read even if it is not needed."""
    columns = trip_columns(chosen, zones_first, parties)
    aliases = TRIP_ALIASES | EXPORT_ALIASES
    # The later in a trip's life a time is, the worse it stands for the time of the request.
    aliases["time"] = " ".join(
        [
            CREATION_NAMES,
            "request_datetime request_time",
            EXPORT_ALIASES["requested_pickup"],
            ALIASES["time"],
            EXPORT_ALIASES["planned_pickup"],
            EXPORT_ALIASES["actual_pickup"],
        ]
    )
    aliases["date"] += f" {SERVICE_DATE_NAMES} trip_date ride_date"
    for role in END_ROLES["lonlat"]:
        end, axis = role.split("_")
        for place in _PLACE_NAMES[end].split():
            aliases[role] += "".join(f" {place}_{name}" for name in _AXIS_NAMES[axis].split())
    unwanted = {role for role, name in chosen.items() if name.lower() in ("", "none")}
    return replace(
        columns,
        aliases={role: names for role, names in aliases.items() if role not in unwanted},
        chosen={role: name for role, name in chosen.items() if role not in unwanted},
    )
