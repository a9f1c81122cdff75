"""The fields of summary.json. `counting.py` says whom they count; docs/results.md lists them."""

import numpy as np
import pandas as pd

from bimodal.agents.dispatch.refusals import CANCELLED_QUOTE, DID_NOT_COME
from bimodal.agents.fleet.stops import DROPOFF, PICKUP
from bimodal.agents.support.arrays import Floats, Records
from bimodal.agents.support.record import DRIVES, RELOCATE
from bimodal.agents.support.space import Place, places
from bimodal.model.results.counting import (
    CANCELLED_VEHICLE,
    CARRIED,
    DECLINED_VEHICLE,
    NO_SHOW,
    OUTCOMES,
    REFUSED_VEHICLE,
    WANTED_VEHICLE,
)
from bimodal.model.results.tables.passengers import JOURNEY_PARTS
from bimodal.model.service.shifts import Roster
from bimodal.model.space.speeds.drives import scores
from bimodal.model.world import World


def count_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    statuses, outcomes = passengers.status.to_numpy(object), passengers.outcome.to_numpy(object)
    counts = {
        each: int((statuses == each).sum())
        for each in ("served", "rejected", "declined", "cancelled")
    }
    counts |= {each: int((outcomes == each).sum()) for each in OUTCOMES}
    wanted = sum(counts[each] for each in WANTED_VEHICLE)
    return {
        "requests": len(passengers),
        **counts,
        "wanted_vehicle": wanted,
        "served_share": ratio(counts[CARRIED], wanted),
        "rejected_share": ratio(sum(counts[each] for each in REFUSED_VEHICLE), wanted),
        "declined_share": ratio(counts[DECLINED_VEHICLE], wanted),
        "cancelled_share": ratio(counts[CANCELLED_VEHICLE], wanted),
        "no_show_share": ratio(counts[NO_SHOW], wanted),
    }


def wait_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Of those who were carried."""
    waits = passengers.vehicle_wait_min
    return {
        "mean_wait_min": waits.mean(),
        **{f"p{rank}_wait_min": waits.quantile(rank / 100) for rank in (50, 90, 95)},
        "max_wait_min": waits.max(),
    }


def fair_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Figures that a fleet cannot improve by putting people off, who count with what they were
    offered. Nor, in the percentiles, by refusing people a vehicle or by keeping them until a
    user's own code cancels for them: they wait for ever."""
    outcome = passengers.outcome.to_numpy(object)
    put_off = outcome == DECLINED_VEHICLE
    put_off |= passengers.reason.isin((CANCELLED_QUOTE, DID_NOT_COME)).to_numpy()

    def of_those_offered(real: str, offered: str) -> Floats:
        taken = passengers[real].to_numpy(float)[outcome == CARRIED]
        return np.append(taken, passengers[offered].to_numpy(float)[put_off])

    waits = of_those_offered("vehicle_wait_min", "offered_wait_min")
    journeys = of_those_offered("journey_min", "offered_journey_min")
    never_came = np.isin(outcome, (*REFUSED_VEHICLE, CANCELLED_VEHICLE)) & ~put_off
    for_ever = np.full(never_came.sum(), np.inf)
    return {
        "mean_offered_wait_min": ratio(waits.sum(), len(waits)),
        "mean_offered_journey_min": ratio(journeys.sum(), len(journeys)),
        **{
            f"p{rank}_wait_all_min": _percentile(np.append(waits, for_ever), rank)
            for rank in (50, 90, 95)
        },
        "p95_journey_all_min": _percentile(np.append(journeys, for_ever), 95),
    }


def _percentile(values: Floats, rank: int) -> float:
    if not len(values) or np.percentile(values, rank, method="higher") == np.inf:
        return np.nan
    return float(np.percentile(np.minimum(values, np.finfo(float).max), rank))


def gain_metrics(passengers: pd.DataFrame, zones: pd.DataFrame) -> dict[str, float]:
    weights = zones.residents.where(zones.mean_gain_min.notna())
    return {
        "mean_no_fleet_min": passengers.no_fleet_min[passengers.status == "served"].mean(),
        "mean_gain_min": passengers.gain_min.mean(),
        "gained_share": ratio((passengers.gain_min > 1e-6).sum(), passengers.gain_min.count()),
        "resident_gain_min": ratio((weights * zones.mean_gain_min).sum(), weights.sum()),
    }


def journey_metrics(served: pd.DataFrame) -> dict[str, float]:
    parts = {f"mean_{part}": served[part].mean() for part in JOURNEY_PARTS}
    # As a part of the mean journey, the wait is shared with those who take no vehicle.
    parts["mean_start_wait_min"] = parts.pop("mean_wait_min")
    return {
        "mean_journey_min": served.journey_min.mean(),
        **parts,
        "mean_direct_min": served.direct_min.mean(),
        "p95_journey_min": served.journey_min.quantile(0.95),
        "transit_share": served.board_min.notna().mean() if len(served) else 0.0,
    }


def detour_ratio(served: pd.DataFrame, moves: Records, world: World) -> float:
    """Rides with no train, over the direct drive between the same two kerbs at the same time."""
    rides = served[served.pickup_min.notna() & served.entry_min.isna() & (served.direct_min > 0)]

    def kerbs(kind: int) -> list[Place]:
        stops = moves[moves["kind"] == kind]
        stops = stops[np.argsort(stops["passenger"])]
        own = stops[stops["passenger"].searchsorted(rides.passenger_id.to_numpy(int))]
        return places(world.space, np.column_stack([own["start_x"], own["start_y"]]))

    direct_min = rides.direct_min.to_numpy(float)
    if world.service.stops or world.pace:
        direct_min = np.fromiter(map(world.space.minutes, kerbs(PICKUP), kerbs(DROPOFF)), float)
    if world.pace:
        direct_min = world.pace.minutes(direct_min, rides.pickup_min.to_numpy(float))
    return ratio(rides.ride_min.sum(), direct_min.sum())


def vehicle_hours(moves: Records, roster: Roster, from_min: float, until_min: float) -> float:
    """A vehicle is in service through its shift while requests come, and then until it is done."""
    ends_min = np.minimum(roster.end_min, until_min)
    np.maximum.at(ends_min, moves["vehicle"], moves["end_min"])
    return float(np.maximum(ends_min - np.maximum(roster.start_min, from_min), 0).sum() / 60)


def fleet_metrics(moves: Records, size: int) -> dict[str, float]:
    drives = np.isin(moves["kind"], DRIVES)
    km, load = moves["km"][drives], moves["load"][drives]
    return {
        "vehicle_min": (moves["end_min"] - moves["start_min"])[drives].sum() / size,
        "vehicle_km": km.sum(),
        "relocation_km": moves["km"][moves["kind"] == RELOCATE].sum(),
        "empty_share": ratio(km[load == 0].sum(), km.sum()),
        "occupancy": ratio((km * load).sum(), km.sum()),
    }


def epoch_metrics(epochs: pd.DataFrame) -> dict[str, float]:
    return {
        "epochs": len(epochs),
        "softened_epochs": int(epochs.softened.sum()),
        "max_p2_gap": epochs.gap.max(),
    }


def fit_metrics(held_out: pd.DataFrame) -> dict[str, float]:
    before, after = scores(held_out)
    return {
        "speed_bias": after.bias,
        "speed_error": after.median_error,
        "speed_bias_before": before.bias,
        "speed_error_before": before.median_error,
    }


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan
