"""The fields of summary.json that are worked out from the tables. docs/results.md lists them."""

import numpy as np
import pandas as pd

from bimodal.agents.dispatch.refusals import INELIGIBLE
from bimodal.agents.support.arrays import Floats, Records
from bimodal.agents.support.record import DRIVES, RELOCATE
from bimodal.model.results.tables import JOURNEY_PARTS
from bimodal.model.service.shifts import Roster
from bimodal.model.space.speeds.drives import scores


def count_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    statuses = ("served", "rejected", "declined")
    counts = {status: int((passengers.status == status).sum()) for status in statuses}
    ineligible = int(passengers.reason.isin(INELIGIBLE).sum())
    eligible = len(passengers) - ineligible
    return {
        "requests": len(passengers),
        **counts,
        "ineligible": ineligible,
        "carried": int(carried(passengers).sum()),
        "served_share": ratio(counts["served"], eligible),
        "rejected_share": ratio(counts["rejected"] - ineligible, eligible),
    }


def carried(passengers: pd.DataFrame) -> np.ndarray:
    """Which have arrived, and took a vehicle on the way."""
    return np.isfinite(passengers.arrival_min.to_numpy() + passengers.dropoff_min.to_numpy())


def caller_metrics(passengers: pd.DataFrame) -> dict[str, float]:
    """Percentiles that a fleet cannot improve by turning people away, who wait for ever in them,
    or by putting people off, who count with the wait that they were offered."""
    status = passengers.status
    for_ever = np.full(((status == "rejected") & ~passengers.reason.isin(INELIGIBLE)).sum(), np.inf)
    first_waits = np.where(
        passengers.pickup_min.notna(), passengers.wait_min, passengers.exit_wait_min
    )[carried(passengers)]
    waits = np.concatenate(
        [first_waits, passengers.offered_wait_min[status == "declined"].dropna(), for_ever]
    )
    journeys = np.append(passengers.journey_min[status == "served"], for_ever)
    return {
        **{f"p{rank}_wait_all_min": _percentile(waits, rank) for rank in (50, 90, 95)},
        "p95_journey_all_min": _percentile(journeys, 95),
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


def passenger_metrics(served: pd.DataFrame) -> dict[str, float]:
    door_to_door = served[(served["mode"] == "direct") & (served.direct_min > 0)]
    waits = served.wait_min
    return {
        "mean_journey_min": served.journey_min.mean(),
        **{f"mean_{part}": served[part].mean() for part in JOURNEY_PARTS},
        "mean_direct_min": served.direct_min.mean(),
        "p95_journey_min": served.journey_min.quantile(0.95),
        **{f"p{rank}_wait_min": waits.quantile(rank / 100) for rank in (50, 90, 95)},
        "max_wait_min": waits.max(),
        "detour_ratio": ratio(door_to_door.ride_min.sum(), door_to_door.direct_min.sum()),
        "transit_share": served.board_min.notna().mean() if len(served) else 0.0,
    }


def moves_after(moves: Records, time_min: float) -> Records:
    """With the part of each drive that came before then cut off."""
    if not time_min:
        return moves
    moves = moves[moves["end_min"] >= time_min]
    begun = moves["start_min"] < time_min
    ends_min, starts_min = moves["end_min"][begun], moves["start_min"][begun]
    moves["km"][begun] *= (ends_min - time_min) / (ends_min - starts_min)
    moves["start_min"][begun] = time_min
    return moves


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
