"""What the service costs, earns and emits, and what the same trips would if driven alone."""

import pandas as pd

from bimodal.model.results.counting import CARRIED, Period
from bimodal.model.results.metrics import ratio
from bimodal.model.scenario import Scenario


def takings(passengers: pd.DataFrame, scenario: Scenario) -> tuple[float, float]:
    """The period's fares that the operator keeps, and those that it passes on to the railway."""
    served = Period.of(scenario).shares(passengers)
    by_train = passengers.entry_min.notna().to_numpy()
    passed_on = scenario.fares.transit * (served * passengers.party.to_numpy(float))[by_train].sum()
    return float((served * passengers.fare.to_numpy(float)).sum() - passed_on), float(passed_on)


def cost_metrics(
    passengers: pd.DataFrame, vehicle_hours: float, vehicle_km: float, scenario: Scenario
) -> dict[str, float]:
    """A trip counts if it used a vehicle. Driven alone, each party takes one car.

    `passengers` has those of the warm-up too, since some of them ride in the period.
    """
    keys, party = scenario.costs, passengers.party.to_numpy(float)
    served = Period.of(scenario).shares(passengers)
    trips = served * (passengers.outcome == CARRIED).to_numpy()
    revenue, passed_on = takings(passengers, scenario)
    cost = keys.per_vehicle_hour * vehicle_hours + keys.per_km * vehicle_km
    solo_km = (trips * passengers.direct_km.to_numpy(float)).sum()
    money = {"cost": cost, "revenue": revenue, "subsidy": cost - revenue}
    return {
        "vehicle_hours": vehicle_hours,
        "trips_in_period": trips.sum(),
        "passengers_per_vehicle_hour": ratio((trips * party).sum(), vehicle_hours),
        **money,
        **{f"{name}_per_trip": ratio(amount, trips.sum()) for name, amount in money.items()},
        "cost_per_served": ratio(cost, served.sum()),
        "transit_revenue": passed_on,
        "solo_km": solo_km,
        "km_over_solo": ratio(vehicle_km, solo_km),
        "co2_kg": keys.co2_kg_per_km * vehicle_km,
        "solo_co2_kg": keys.car_co2_kg_per_km * solo_km,
    }
