"""Dispatch as a taxi firm would: the nearest idle vehicle, and pooling only if there is none."""

from bimodal.agents import Fleet, Leg, Plan


def nearest_idle(leg: Leg, fleet: Fleet) -> Plan | None:
    idle = fleet.idle()
    minutes = fleet.space.matrix(fleet.places(idle), [leg.origin])[:, 0]
    for vehicle in idle[minutes.argsort()]:
        if plan := fleet.quote(vehicle, leg):
            return plan
    return fleet.cheapest(leg)
