"""The fields of summary.json that are worked out from the tables. docs/results.md lists them."""

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Records
from bimodal.agents.support.record import DRIVE, RELOCATE
from bimodal.model.results.tables import JOURNEY_PARTS
from bimodal.model.space.speeds.drives import scores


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
        "detour_ratio": _ratio(door_to_door.ride_min.sum(), door_to_door.direct_min.sum()),
        "transit_share": served.board_min.notna().mean() if len(served) else 0.0,
    }


def fleet_metrics(moves: Records, size: int) -> dict[str, float]:
    drives = (moves["kind"] == DRIVE) | (moves["kind"] == RELOCATE)
    km, load = moves["km"][drives], moves["load"][drives]
    return {
        "vehicle_min": (moves["end_min"] - moves["start_min"])[drives].sum() / size,
        "vehicle_km": km.sum(),
        "relocation_km": moves["km"][moves["kind"] == RELOCATE].sum(),
        "empty_share": _ratio(km[load == 0].sum(), km.sum()),
        "occupancy": _ratio((km * load).sum(), km.sum()),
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


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else np.nan
