"""The columns of a trip file: their roles, their usual names, and those that were passed over."""

from collections.abc import Mapping
from dataclasses import replace

from bimodal.model.readers.columns import Columns, plain_name
from bimodal.model.readers.demand.booking_columns import BOOKING_ALIASES
from bimodal.model.readers.tables import Chunk
from bimodal.model.readers.text import Reading

_ENDS = {
    "origin": "origin pickup start from o pu orig pickup_centroid start_centroid",
    "dest": "dest destination dropoff end to d do drop dropoff_centroid end_centroid",
}
_PARTS = {
    "x": "x x_km",
    "y": "y y_km",
    "lon": "lon longitude lng long",
    "lat": "lat latitude",
    "zone": "zone zone_id location_id community_area",
}
ALIASES = {
    "time_min": "request_min minute minutes t_min earliest_pickup_min",
    "time_s": "time_sec request_s seconds",
    "time": "request_datetime request_time pickup_datetime tpep_pickup_datetime "
    "lpep_pickup_datetime trip_pickup_datetime trip_start_timestamp pickup_time start_time "
    "started_at departure_time datetime timestamp earliest_pickup earliest_pickup_time",
    "date": "pickup_date request_date start_date day",
    **{
        f"{end}_{part}": " ".join(f"{a}_{b} {b}_{a}" for a in ends.split() for b in parts.split())
        for end, ends in _ENDS.items()
        for part, parts in _PARTS.items()
    },
    "party": "party_size passenger_count passengers pax number_of_passengers num_passengers "
    "number_of_riders num_riders rider_count riders total_passengers",
    "count": "trips trip_count trips_count n_trips num_trips number_of_trips total_trips",
}
# The user's own name for a trip. It changes nothing in a run, and is passed on to the results.
ID_ALIASES = {"request_id": "booking_id reservation_id trip_id ride_id"}
TRIP_ALIASES = ALIASES | BOOKING_ALIASES | ID_ALIASES
# How long a trip took, for the fit of speeds. A stated duration is the more exact.
DURATION_ALIASES = {
    "duration_s": "trip_seconds trip_time trip_time_in_secs trip_duration tripduration "
    "duration_sec duration_seconds travel_s travel_time_s",
    "duration_min": "trip_minutes duration_minutes travel_min travel_time_min",
    "end_time": "dropoff_datetime tpep_dropoff_datetime lpep_dropoff_datetime "
    "trip_dropoff_datetime trip_end_timestamp dropoff_time ended_at arrival_time stop_time",
    "end_min": "dropoff_min arrival_min",
}
OBSERVED_ROLES = (*(role for role in ALIASES if role not in ("party", "count")), *DURATION_ALIASES)
# The ways in which a file can say where trips begin and end, with the roles of each.
END_ROLES = {
    kind: [f"{end}_{part}" for end in _ENDS for part in parts]
    for kind, parts in {"lonlat": ("lon", "lat"), "km": ("x", "y"), "zones": ("zone",)}.items()
}
# Names that may mean a number of trips, and may not.
_MAYBE_COUNTS = (
    "n num counts weight weights tripweight flow flows volume demand total requests rides "
    "journeys frequency freq expansion expansionfactor"
)


def trip_columns(chosen: Mapping[str, str], zones_first: bool, parties: bool) -> Columns:
    """A role that is chosen as "" or "none" is not read."""
    unwanted = {role for role, name in chosen.items() if name.lower() in ("", "none")}
    unwanted |= set() if parties else {"party"}
    kinds = sorted(END_ROLES, key=lambda kind: not (kind == "zones" and zones_first))
    needs = [["time_min", "time_s", "time"], [" ".join(END_ROLES[kind]) for kind in kinds]]
    return Columns(
        {role: names for role, names in TRIP_ALIASES.items() if role not in unwanted},
        needs + [["party"]] * parties,
        'Name yours in demand.columns, as in {time = "when", origin_lon = "lon1"}.',
        {role: name for role, name in chosen.items() if role not in unwanted},
        labels=tuple(ID_ALIASES),
    )


def arrival_columns(chosen: Mapping[str, str], zones_first: bool) -> Columns:
    """For a file with no column of pick-up times, all of whose trips arrive by a time."""
    own = {role: name for role, name in chosen.items() if role in TRIP_ALIASES}
    columns = trip_columns(own, zones_first, parties=False)
    needs = [["latest_arrival_min", "latest_arrival"], *columns.needs[1:]]
    return replace(columns, needs=needs, rows_at_once=1)


def tell_of_unread(chunk: Chunk, chosen: Mapping[str, str], reading: Reading) -> None:
    """Name the columns that were not read, and would change the answer if they were."""
    unread = [name for name in chunk.header if name not in chunk.columns.values()]
    roles = Columns(ALIASES, []).roles_by_name(unread)
    if "count" not in chunk.rows:
        roles |= {name: "count" for name in unread if plain_name(name) in _MAYBE_COUNTS.split()}
    rivals = []
    for name, role in roles.items():
        if role in chosen:
            continue
        if role == "party":
            reading.guess(
                f"{name} is not read: each trip is one passenger. See demand.party_sizes."
            )
        elif role == "count":
            reading.guess(
                f"{name} is not read. If it says how many trips a row stands for, set "
                f'demand.columns.count = "{name}".'
            )
        else:
            rivals.append(f"{name} (as {role})")
    if rivals:
        reading.guess(f"Not read, unless named in demand.columns: {', '.join(rivals)}.")
