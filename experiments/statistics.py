"""Means and paired differences over seeds, with 95% confidence intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bimodal.experiments.functions import Functions
from bimodal.model import InputError
from bimodal.model.results.fields import check_fields

METRICS = ("mean_journey_min", "vehicle_min")


def varied_keys(runs: pd.DataFrame) -> list[str]:
    return list(runs.columns[: runs.columns.get_loc("seed")])


def usual_metrics(runs: pd.DataFrame) -> Sequence[str]:
    """The paper's two, and the requests not served if any are not, since that flatters both."""
    return (
        *METRICS,
        *(name for name in ("rejected", "declined") if name in runs and runs[name].any()),
    )


def shown_metrics(runs: pd.DataFrame) -> list[str]:
    """For a sweep's table and report. Where the fleet varies, driving per vehicle says little
    without the total."""
    fleet_varies = any(key in ("fleet.size", "fleet.shifts") for key in varied_keys(runs))
    fare_varies = any(key.startswith("fares.") for key in varied_keys(runs))
    more = ["vehicle_km"] * fleet_varies + ["revenue"] * fare_varies + ["cost_per_trip"]
    return [*usual_metrics(runs), *(name for name in more if name in runs and runs[name].any())]


def _check_metrics(runs: pd.DataFrame, metrics: Sequence[str]) -> None:
    if lacking := [name for name in metrics if name not in runs]:
        check_fields(lacking)
        raise InputError(
            f"These runs have no {lacking[0]}: it came with a later version, or needs other keys. "
            "Make them again in a new folder, or choose another metric."
        )


def interval(values: pd.Series) -> dict[str, float]:
    """Student's t interval for the mean. One value has none."""
    values = values.dropna().astype(float)
    count, mean = len(values), values.mean()
    half = stats.t.ppf(0.975, count - 1) * values.sem() if count > 1 else np.nan
    return {"mean": mean, "low": mean - half, "high": mean + half, "seeds": count}


def summarise(runs: pd.DataFrame, metrics: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each setting and metric: `mean`, `low`, `high` and `seeds`."""
    keys, metrics = varied_keys(runs), metrics or usual_metrics(runs)
    _check_metrics(runs, metrics)
    groups = runs.groupby(keys, sort=False, dropna=False) if keys else [((), runs)]
    return pd.DataFrame(
        {**dict(zip(keys, setting, strict=True)), "metric": metric, **interval(rows[metric])}
        for setting, rows in groups
        for metric in metrics
    )


def compare(
    runs: pd.DataFrame, baseline: Mapping[str, Any] | None = None, metrics: Sequence[str] = ()
) -> pd.DataFrame:
    """`summarise`, and each setting's `difference` from the baseline, paired seed by seed, with
    `difference_low`, `difference_high` and `percent`.

    The baseline gives values for some of the varied keys; in the others, each setting is compared
    with its like. The default is the first setting.
    """
    keys, metrics = varied_keys(runs), metrics or usual_metrics(runs)
    _check_metrics(runs, metrics)
    baseline = dict(runs[keys].iloc[0]) if baseline is None else baseline
    baseline = Functions().named(baseline)
    chosen = runs.iloc[:0]
    if set(baseline) <= set(keys):
        chosen = runs[(runs[list(baseline)] == pd.Series(baseline, dtype=object)).all(axis=1)]
    if chosen.empty:
        raise InputError(f"No run has the baseline {baseline}. The varied keys are {keys}.")
    shared = [*(key for key in keys if key not in baseline), "seed"]
    base = runs[shared].merge(chosen, how="left", on=shared).set_axis(runs.index)
    gaps = summarise(runs.assign(**{name: runs[name] - base[name] for name in metrics}), metrics)
    paired = {name: base[name].where(runs[name].notna()) for name in metrics}
    return summarise(runs, metrics).assign(
        difference=gaps["mean"],
        difference_low=gaps.low,
        difference_high=gaps.high,
        percent=100 * gaps["mean"] / summarise(runs.assign(**paired), metrics)["mean"],
    )
