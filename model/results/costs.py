"""What the service costs, earns and emits, and what the same trips would if driven alone."""

import pandas as pd

from bimodal.model.results.metrics import carried, ratio
from bimodal.model.scenario import Scenario


def cost_metrics(
    passengers: pd.DataFrame, vehicle_hours: float, vehicle_km: float, scenario: Scenario
) -> dict[str, float]:
    """A trip counts if it used a vehicle. Driven alone, each party takes one car."""
    keys, trips = scenario.costs, carried(passengers)
    served, party = (passengers.status == "served").to_numpy(), passengers.party.to_numpy(int)
    passed_on = (
        scenario.fares.transit * party[served & passengers.entry_min.notna().to_numpy()].sum()
    )
    cost = keys.per_vehicle_hour * vehicle_hours + keys.per_km * vehicle_km
    revenue, solo_km = passengers.fare[served].sum() - passed_on, passengers.direct_km[trips].sum()
    money = {"cost": cost, "revenue": revenue, "subsidy": cost - revenue}
    return {
        "vehicle_hours": vehicle_hours,
        "passengers_per_vehicle_hour": ratio(party[trips].sum(), vehicle_hours),
        **money,
        **{f"{name}_per_trip": ratio(amount, trips.sum()) for name, amount in money.items()},
        "cost_per_served": ratio(cost, served.sum()),
        "transit_revenue": passed_on,
        "solo_km": solo_km,
        "km_over_solo": ratio(vehicle_km, solo_km),
        "co2_kg": keys.co2_kg_per_km * vehicle_km,
        "solo_co2_kg": keys.car_co2_kg_per_km * solo_km,
    }
