"""The numbers of summary.json, as tables, figures and targets name them."""

from collections.abc import Iterable
from typing import NamedTuple

from bimodal.agents.support.errors import InputError
from bimodal.model.scenario.checks import suggestion


class Field(NamedTuple):
    label: str
    unit: str = ""  # "min", "km", "kg", "money", "share" or "count"; blank for a ratio
    rises: bool = False  # whether it tends to rise with the size of the fleet


FIELDS = {
    "requests": Field("Requests", "count"),
    "served": Field("Requests served", "count", rises=True),
    "rejected": Field("Requests rejected", "count"),
    "declined": Field("Offers declined", "count"),
    "cancelled": Field("Requests cancelled", "count"),
    "no_show": Field("Did not come", "count"),
    "carried": Field("Carried in a vehicle", "count", rises=True),
    "declined_vehicle": Field("Declined a vehicle", "count"),
    "cancelled_vehicle": Field("Cancelled a vehicle", "count"),
    "turned_away": Field("Turned away", "count"),
    "no_vehicle_free": Field("Sent by transit, as no vehicle was free", "count"),
    "no_vehicle_needed": Field("Needed no vehicle", "count"),
    "ineligible": Field("Beyond the service", "count"),
    "wanted_vehicle": Field("Wanted a vehicle", "count"),
    "served_share": Field("Share carried", "share", rises=True),
    "rejected_share": Field("Share turned away", "share"),
    "declined_share": Field("Share who decline", "share"),
    "cancelled_share": Field("Share who cancel", "share"),
    "no_show_share": Field("Share who do not come", "share"),
    "skipped_rows": Field("Rows skipped", "count"),
    "mean_journey_min": Field("Mean journey", "min"),
    "mean_wait_min": Field("Mean wait", "min"),
    "mean_start_wait_min": Field("Mean time waiting at the start", "min"),
    "mean_ride_min": Field("Mean time in vehicles", "min"),
    "mean_platform_min": Field("Mean time at transit stops", "min"),
    "mean_train_min": Field("Mean time on transit", "min"),
    "mean_exit_wait_min": Field("Mean wait at the exit", "min"),
    "mean_walk_min": Field("Mean time on foot", "min"),
    "mean_direct_min": Field("Mean direct drive", "min"),
    "p95_journey_min": Field("95% of journeys within", "min"),
    "p50_wait_min": Field("Half of waits within", "min"),
    "p90_wait_min": Field("90% of waits within", "min"),
    "p95_wait_min": Field("95% of waits within", "min"),
    "max_wait_min": Field("Longest wait", "min"),
    "mean_quoted_wait_min": Field("Mean quoted wait", "min"),
    "mean_late_min": Field("Mean time past the quote", "min"),
    "on_time_share": Field("Share picked up on time", "share", rises=True),
    "over_wait_limit": Field("Waits over the limit", "count"),
    "over_late_limit": Field("Pick-ups too long after the quote", "count"),
    "over_ride_limit": Field("Rides over the limit", "count"),
    "over_window": Field("Pick-ups after the window", "count"),
    "over_deadline": Field("Arrivals after the deadline", "count"),
    "promised": Field("Carried, or served with a deadline", "count", rises=True),
    "broken_promises": Field("Trips with a broken promise", "count"),
    "broken_promise_share": Field("Share with a broken promise", "share"),
    "missed_connections": Field("Trips with a missed connection", "count"),
    "missed_connection_share": Field("Share who miss a connection", "share"),
    "booked_ahead": Field("Requests booked ahead", "count"),
    "arriving_by": Field("Requests to arrive by a time", "count"),
    "mean_early_min": Field("Mean time to spare on arrival", "min"),
    "mean_leave_wait_min": Field("Mean wait, without arrive-by trips", "min"),
    "p90_leave_wait_min": Field("90% of waits within, without arrive-by trips", "min"),
    "with_window": Field("Carried with a pick-up window", "count", rises=True),
    "with_deadline": Field("Served with a deadline", "count", rises=True),
    "mean_offered_wait_min": Field("Mean wait, with those put off", "min"),
    "mean_offered_journey_min": Field("Mean journey, with those put off", "min"),
    "p50_wait_all_min": Field("Half of all are picked up within", "min"),
    "p90_wait_all_min": Field("90% of all are picked up within", "min"),
    "p95_wait_all_min": Field("95% of all are picked up within", "min"),
    "p95_journey_all_min": Field("95% of all arrive within", "min"),
    "detour_ratio": Field("Ride over direct drive"),
    "transit_share": Field("Share by transit", "share"),
    "mean_no_fleet_min": Field("Mean journey with no fleet", "min"),
    "mean_gain_min": Field("Time saved a request", "min", rises=True),
    "resident_gain_min": Field("Time saved, weighted by residents", "min", rises=True),
    "gained_share": Field("Share who save time", "share", rises=True),
    "vehicle_min": Field("Driving per vehicle", "min"),
    "vehicle_km": Field("The fleet's driving", "km", rises=True),
    "relocation_km": Field("Relocation", "km", rises=True),
    "empty_share": Field("Share of km empty", "share", rises=True),
    "occupancy": Field("Passengers aboard, on average"),
    "vehicle_hours": Field("Vehicle hours", "count", rises=True),
    "trips_in_period": Field("Trips ridden within the period", "count", rises=True),
    "passengers_per_vehicle_hour": Field("Passengers per vehicle hour"),
    "cost": Field("Cost", "money", rises=True),
    "revenue": Field("Revenue", "money", rises=True),
    "subsidy": Field("Subsidy", "money", rises=True),
    "cost_per_trip": Field("Cost per trip in a vehicle", "money", rises=True),
    "cost_per_served": Field("Cost per request served", "money", rises=True),
    "revenue_per_trip": Field("Revenue per trip", "money"),
    "subsidy_per_trip": Field("Subsidy per trip", "money", rises=True),
    "transit_revenue": Field("Fares passed to the transit operator", "money"),
    "solo_km": Field("The same trips driven alone", "km", rises=True),
    "km_over_solo": Field("The fleet's km for each km driven alone"),
    "co2_kg": Field("The fleet's CO2", "kg", rises=True),
    "solo_co2_kg": Field("CO2 of those trips driven alone", "kg", rises=True),
    "epochs": Field("Relocation epochs", "count"),
    "softened_epochs": Field("Softened epochs", "count"),
    "max_p2_gap": Field("Largest gap of P2", "share"),
    "speed_bias": Field("Bias of the fitted speeds", "share"),
    "speed_error": Field("Error of the fitted speeds", "share"),
    "speed_bias_before": Field("Bias before the fit", "share"),
    "speed_error_before": Field("Error before the fit", "share"),
    "simulation_s": Field("Seconds of simulation"),
}

# These are also worked out for wheelchair users alone, as wheelchair_requests and so on.
WHEELCHAIR = "wheelchair_"
FOR_WHEELCHAIRS = (
    "requests",
    "wanted_vehicle",
    "carried",
    "turned_away",
    "served_share",
    "rejected_share",
    "mean_wait_min",
    "p50_wait_min",
    "p90_wait_min",
    "p95_wait_min",
    "max_wait_min",
    "mean_journey_min",
    "p95_journey_min",
    "on_time_share",
    "broken_promise_share",
    "mean_offered_wait_min",
    "mean_offered_journey_min",
    "p50_wait_all_min",
    "p90_wait_all_min",
    "p95_wait_all_min",
    "p95_journey_all_min",
)
FIELDS |= {
    WHEELCHAIR + name: FIELDS[name]._replace(
        label=f"Wheelchair users: {FIELDS[name].label.lower()}"
    )
    for name in FOR_WHEELCHAIRS
}
FIELDS["wheelchair_no_space"] = Field("Turned away for want of a wheelchair space", "count")


def group_of(field: str) -> str:
    """What the names of the same people's other fields begin with: nothing, for everyone's."""
    return WHEELCHAIR if field.startswith(WHEELCHAIR) else ""


def base_of(field: str) -> str:
    """The name that a field has for everyone."""
    return field.removeprefix(WHEELCHAIR)


def check_fields(names: Iterable[str]) -> None:
    for name in names:
        if name not in FIELDS:
            hint = suggestion(name, FIELDS) or " docs/results.md lists them."
            raise InputError(f"The summary has no field {name}.{hint}")
