"""Means and paired differences over seeds, with 95% confidence intervals."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bimodal.experiments.certainty import is_one_day, widening
from bimodal.experiments.running.functions import Functions
from bimodal.model import InputError
from bimodal.model.results.fields import FIELDS, WHEELCHAIR, check_fields, group_of
from bimodal.model.scenario.conditions import REACTION_KEYS

METRICS = ("mean_journey_min", "vehicle_min")
_NOT_SERVED = ("rejected", "declined", "cancelled", "no_show")
_MISHAPS = ("broken_promises", "missed_connections")
_KEYS_OF_LATENESS = (
    "region.speed_noise",
    "transit.delay_min",
    "transit.margin_min",
    "dispatch.max_late_min",
    *REACTION_KEYS,
)


def varied_keys(runs: pd.DataFrame) -> list[str]:
    return list(runs.columns[: runs.columns.get_loc("seed")])


def usual_metrics(runs: pd.DataFrame) -> Sequence[str]:
    """The paper's two, and the requests not served if any are not, since that flatters both."""
    return (*METRICS, *_occurring(runs, _NOT_SERVED))


def shown_metrics(runs: pd.DataFrame) -> list[str]:
    """For a sweep's table and report. Where the fleet varies, driving per vehicle says little
    without the total."""
    fleet_varies = any(key in ("fleet.size", "fleet.shifts") for key in varied_keys(runs))
    fare_varies = any(key.startswith("fares.") for key in varied_keys(runs))
    more = ["vehicle_km"] * fleet_varies + ["revenue"] * fare_varies + ["cost_per_trip"]
    lateness_varies = any(key in _KEYS_OF_LATENESS for key in varied_keys(runs))
    if lateness_varies or _occurring(runs, ["cancelled", "no_show", *_MISHAPS]):
        more = ["on_time_share", *_MISHAPS, *more]
    shown = [*usual_metrics(runs), *_occurring(runs, more)]
    if _occurring(runs, ["wheelchair_wanted_vehicle"]):  # each beside everyone's
        for name in ("served_share", "mean_wait_min"):
            shown += [name, WHEELCHAIR + name]
    return shown


def _occurring(runs: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """The fields that are above 0 in some run. Runs of an earlier version lack some."""
    return [name for name in names if name in runs and runs[name].any()]


def _check_metrics(runs: pd.DataFrame, metrics: Sequence[str]) -> None:
    if lacking := [name for name in metrics if name not in runs]:
        check_fields(lacking)
        raise InputError(
            f"These runs have no {lacking[0]}: it came with a later version, or needs other keys. "
            "Make them again in a new folder, or choose another metric."
        )


def values_of(runs: pd.DataFrame, metric: str) -> pd.Series:
    """A metric's column. JSON has no infinity, so a percentile among those turned away is blank
    in a summary. Here it is infinite again: leaving it out would keep only the lucky seeds."""
    values = runs[metric].astype(float)
    if _counts_wheelchair_users(metric):  # which is blank too, on a day that has none
        return values.mask(values.isna() & has_no_wheelchair_users(runs), 0)
    if not metric.endswith("_all_min"):
        return values
    rejected = group_of(metric) + "rejected_share"
    any_turned_away = runs[rejected] > 0 if rejected in runs else True
    return values.mask(values.isna() & any_turned_away, np.inf)


def has_no_wheelchair_users(runs: pd.DataFrame) -> pd.Series:
    """Whether each run is a day on which none wanted a vehicle. A run that failed is not."""
    counts = runs.reindex(columns=["requests", "wheelchair_wanted_vehicle"]).astype(float)
    return counts.requests.notna() & (counts.wheelchair_wanted_vehicle.fillna(0) == 0)


def telling_values(runs: pd.DataFrame, field: str) -> pd.Series:
    """A field's column, without the runs that can say nothing of it: a day with no wheelchair users
    has no share or wait of theirs. Any blank that is left counts against the fleet."""
    runs = runs if field in runs else runs.assign(**{field: np.nan})
    if _counts_wheelchair_users(field):
        return values_of(runs, field)
    values = runs[field].astype(float)
    return values[~has_no_wheelchair_users(runs)] if group_of(field) else values


def _counts_wheelchair_users(field: str) -> bool:
    return bool(group_of(field)) and field in FIELDS and FIELDS[field].unit == "count"


def interval(values: pd.Series) -> dict[str, float]:
    """Student's t interval for the mean. One value has none, nor have values that are infinite."""
    values = values.dropna().astype(float)
    if np.isinf(values).any():
        return {"mean": np.inf, "low": np.nan, "high": np.nan, "seeds": len(values)}
    count, mean = len(values), values.mean()
    half = stats.t.ppf(0.975, count - 1) * values.sem() if count > 1 else np.nan
    return {"mean": mean, "low": mean - half, "high": mean + half, "seeds": count}


def by_setting(runs: pd.DataFrame) -> Iterable[tuple[Any, pd.DataFrame]]:
    keys = varied_keys(runs)
    return runs.groupby(keys, sort=False, dropna=False) if keys else [((), runs)]


def summarise(runs: pd.DataFrame, metrics: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each setting and metric: `mean`, `low`, `high`, `seeds` and `missing`.

    `missing` counts the seeds that have no finite value. Seeds that all give the same run have no
    interval, since they are one day.
    """
    metrics = metrics or usual_metrics(runs)
    _check_metrics(runs, metrics)
    return _summarised(runs.assign(**{name: values_of(runs, name) for name in metrics}), metrics)


def _summarised(runs: pd.DataFrame, metrics: Sequence[str]) -> pd.DataFrame:
    keys, table = varied_keys(runs), []
    for setting, rows in by_setting(runs):
        unknown = {"low": np.nan, "high": np.nan} if is_one_day(rows) else {}
        table += [
            dict(zip(keys, setting, strict=True))
            | {"metric": metric, **interval(rows[metric]), **unknown}
            | {"missing": int((~np.isfinite(rows[metric])).sum())}
            for metric in metrics
        ]
    return pd.DataFrame(table)


def compare(
    runs: pd.DataFrame, baseline: Mapping[str, Any] | None = None, metrics: Sequence[str] = ()
) -> pd.DataFrame:
    """`summarise`, and each setting's `difference` from the baseline, paired seed by seed, with
    `difference_low`, `difference_high` and `percent`.

    That interval is for a comparison that was chosen beforehand. To search the table for effects,
    use `joint_low` and `joint_high`, which hold for all the rows of a metric together.

    The baseline gives values for some of the varied keys; in the others, each setting is compared
    with its like. The default is the first setting.
    """
    keys, metrics = varied_keys(runs), metrics or usual_metrics(runs)
    _check_metrics(runs, metrics)
    runs = runs.assign(**{name: values_of(runs, name) for name in metrics})
    baseline = dict(runs[keys].iloc[0]) if baseline is None else baseline
    baseline = Functions().named(baseline)
    chosen = runs.iloc[:0]
    if set(baseline) <= set(keys):
        chosen = runs[(runs[list(baseline)] == pd.Series(baseline, dtype=object)).all(axis=1)]
    if chosen.empty:
        raise InputError(f"No run has the baseline {baseline}. The varied keys are {keys}.")
    shared = [*(key for key in keys if key not in baseline), "seed"]
    base = runs[shared].merge(chosen, how="left", on=shared).set_axis(runs.index)
    # With an infinite value on either side, the difference is not known.
    endless = {name: np.isinf(runs[name]) | np.isinf(base[name]) for name in metrics}
    differences = {name: (runs[name] - base[name]).mask(endless[name], np.inf) for name in metrics}
    gaps = _summarised(runs.assign(**differences), metrics).replace({"mean": {np.inf: np.nan}})
    paired = {name: base[name].where(runs[name].notna()) for name in metrics}
    table = _summarised(runs, metrics).assign(
        difference=gaps["mean"],
        difference_low=gaps.low,
        difference_high=gaps.high,
        percent=100 * gaps["mean"] / _summarised(runs.assign(**paired), metrics)["mean"],
    )
    return with_joint_intervals(table, gaps.seeds)


def with_joint_intervals(table: pd.DataFrame, pairs: pd.Series) -> pd.DataFrame:
    """Add `joint_low` and `joint_high`. `pairs` is the number of seeds behind each difference."""
    half = table.difference_high - table.difference
    # The baseline's own rows compare nothing.
    comparisons = (half > 0).groupby(table.metric).transform("sum")
    half = half * widening(pairs, comparisons)
    return table.assign(joint_low=table.difference - half, joint_high=table.difference + half)
