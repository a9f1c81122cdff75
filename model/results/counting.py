"""Who is counted, and over what time. Every figure is worked out from these definitions.

Figures about passengers count the requests made after the warm-up, each to the end of its journey.
Figures about the fleet count what it did in the `Period`. Where the fleet's work is divided by its
trips, those are the trips ridden in that same period.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.agents.support.arrays import Floats, Records
from bimodal.model.scenario import Scenario

# Each request has just one of these outcomes.
CARRIED = "carried"  # arrived, and rode in a vehicle on the way
DECLINED_VEHICLE = "declined_vehicle"  # was offered a vehicle, and chose another way
CANCELLED_VEHICLE = "cancelled_vehicle"  # asked for a vehicle, and then withdrew the request
NO_SHOW = "no_show"  # accepted a vehicle, and did not come to it
TURNED_AWAY = "turned_away"  # rejected, though a vehicle at the door could have served it
NO_VEHICLE_FREE = "no_vehicle_free"  # sent on foot and by transit, since no vehicle could come
NO_VEHICLE_NEEDED = "no_vehicle_needed"  # the service's own way was on foot, or by transit
NOT_ELIGIBLE = "ineligible"  # no size of fleet would serve it
UNDER_WAY = "under_way"  # only while the run goes on
OUTCOMES = (
    CARRIED,
    DECLINED_VEHICLE,
    CANCELLED_VEHICLE,
    NO_SHOW,
    TURNED_AWAY,
    NO_VEHICLE_FREE,
    NO_VEHICLE_NEEDED,
    NOT_ELIGIBLE,
)
# Those who wanted a vehicle. The fleet's shares and waits are judged on them.
REFUSED_VEHICLE = (TURNED_AWAY, NO_VEHICLE_FREE)
WANTED_VEHICLE = (CARRIED, DECLINED_VEHICLE, CANCELLED_VEHICLE, NO_SHOW, *REFUSED_VEHICLE)
ON_TIME_MIN = 5.0  # a pick-up is on time if it is no later than this after its quote or window


def outcomes(passengers: pd.DataFrame) -> np.ndarray:
    """Of each row of passengers.csv, even one of an earlier version, which has fewer columns."""
    status = passengers.status.to_numpy(object)
    rode = (passengers.pickup_min.notna() | passengers.second_pickup_min.notna()).to_numpy()
    offered = ineligible = lacked = np.zeros(len(passengers), bool)
    if "lacked_vehicle" in passengers:
        lacked = passengers.lacked_vehicle.to_numpy(bool)
    if "reason" in passengers:
        offered = passengers.offered_wait_min.notna().to_numpy()
        ineligible = passengers.reason.isin(INELIGIBLE).to_numpy()
    tests = {
        CARRIED: (status == "served") & rode,
        DECLINED_VEHICLE: (status == "declined") & offered,
        CANCELLED_VEHICLE: (status == "cancelled")
        & (lacked | ~passengers["mode"].eq("train").to_numpy()),
        NO_SHOW: status == "no_show",
        NO_VEHICLE_FREE: (status == "served") & lacked,
        NO_VEHICLE_NEEDED: np.isin(status, ("served", "declined", "cancelled")),
        NOT_ELIGIBLE: ineligible,
        TURNED_AWAY: status == "rejected",
    }
    return np.select(list(tests.values()), list(tests), UNDER_WAY)  # the first that holds


def vehicle_waits(passengers: pd.DataFrame) -> Floats:
    """Each wait for the first vehicle, which for someone who set out on foot is at the exit
    station. Those who were not carried have none."""
    at_origin, at_exit = passengers.wait_min.to_numpy(), passengers.exit_wait_min.to_numpy()
    at_exit = np.where(passengers.second_pickup_min.notna(), at_exit, np.nan)
    return np.where(passengers.pickup_min.notna(), at_origin, at_exit).astype(float)


class Period(NamedTuple):
    """The minutes in which the fleet's driving, hours and money are counted."""

    start_min: float
    end_min: float

    @classmethod
    def of(cls, scenario: Scenario) -> "Period":
        """With no warm-up, the whole run. A warm-up makes the run a slice of a longer day: the
        fleet is at work when it begins, and what is left at its end belongs to the next slice."""
        demand = scenario.demand
        if demand.warm_up_min and demand.minutes:
            return cls(demand.warm_up_min, demand.minutes)
        return cls(0.0, math.inf)

    @property
    def is_whole_run(self) -> bool:
        return self.end_min == math.inf

    def moves(self, moves: Records) -> Records:
        """With the parts of each drive that came before or after cut off."""
        if self.is_whole_run:
            return moves
        moves = moves[(moves["end_min"] >= self.start_min) & (moves["start_min"] < self.end_min)]
        whole_min = moves["end_min"] - moves["start_min"]
        for name in ("start_min", "end_min"):
            moves[name] = moves[name].clip(*self)
        cut = whole_min > 0
        moves["km"][cut] *= (moves["end_min"] - moves["start_min"])[cut] / whole_min[cut]
        return moves

    def shares(self, passengers: pd.DataFrame) -> Floats:
        """How much of each trip that was served falls in the period: the share of its minutes in
        vehicles. One that spent none there belongs to the period in which it was requested."""
        served = (passengers.status == "served").to_numpy(float)
        if self.is_whole_run:
            return served
        rides = [
            (passengers.pickup_min, passengers.entry_min.fillna(passengers.dropoff_min)),
            (passengers.second_pickup_min, passengers.dropoff_min),
        ]
        whole_min = np.nansum([end - start for start, end in rides], axis=0)
        within_min = np.nansum(
            [end.clip(*self) - start.clip(*self) for start, end in rides], axis=0
        )
        requested = (passengers.request_min >= self.start_min).to_numpy(float)
        return served * np.divide(within_min, whole_min, out=requested.copy(), where=whole_min > 0)
