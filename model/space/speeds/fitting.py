"""Fits speeds to observed drives: a level, a factor for each hour, and on roads each street."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimodal.agents.support.arrays import Floats
from bimodal.agents.support.errors import InputError
from bimodal.agents.support.pace import Pace
from bimodal.agents.support.space import Space, places
from bimodal.model.space.plane import Plane
from bimodal.model.space.roads import Roads
from bimodal.model.space.speeds.drives import Drives
from bimodal.model.space.speeds.streets import fit_streets

FEWEST_HOURS, FEWEST_IN_AN_HOUR = 4, 30  # for factors by hour to be fitted
_FAR_OFF = 4  # a drive this many times longer or shorter than expected sets no level


@dataclass(frozen=True)
class SpeedFit:
    edge_min: Floats | None  # on roads
    level: float  # a factor on the speeds of those, or on that of the plane
    by_hour: tuple[float, ...] | None  # if they were fitted
    covered_hours: list[int]  # those with enough drives
    fitted_count: int
    crow_kmh: float  # the observed drives' median speed, in a straight line
    held_out: pd.DataFrame  # as speed_fit.csv
    skipped: dict[str, int]


_last: dict[bytes, SpeedFit] = {}  # a sweep asks for the same fit in every run


def fit_speeds(space: Plane | Roads, drives: Drives, by_hour: Sequence[float] | None) -> SpeedFit:
    """Factors by hour that are given are kept, and the rest is fitted around them."""
    own = [space.xy, space.edges, space.ms] if isinstance(space, Roads) else [space.speed_kmh]
    given = [*own, drives.origin, drives.dest, drives.minutes, drives.clock_min, by_hour or ()]
    digest = hashlib.sha256(b"".join(np.asarray(each).tobytes() for each in given))
    digest.update(repr(drives.skipped).encode())
    if (fit := _last.get(digest.digest())) is None:
        fit = _fit(space, drives, by_hour)
        _last.clear()
        _last[digest.digest()] = fit
    return fit


def _fit(space: Plane | Roads, drives: Drives, given: Sequence[float] | None) -> SpeedFit:
    before = plain = _plain_minutes(space, drives)
    seen, held = ~drives.held_out & (before > 0), drives.held_out & (before > 0)
    if not (seen.any() and held.any()):
        raise InputError(
            "region.observed_trips has too few different trips between the roads' junctions to "
            "fit speeds to some and test them on others. Give more, or unset it."
        )
    # A drive counts for the hour of its middle, or for none (24) if it has no time.
    hours = np.nan_to_num((drives.clock_min + drives.minutes / 2) // 60 % 24, nan=24).astype(int)
    covered = np.flatnonzero(np.bincount(hours[seen], minlength=25)[:24] >= FEWEST_IN_AN_HOUR)
    fits_hours = given is None and len(covered) >= FEWEST_HOURS

    def factors_by_hour(plain_min: Floats) -> Floats:
        if not fits_hours:
            return np.array(given or [1.0] * 24)
        rows = [seen & (hours == hour) for hour in covered]
        speeds = [_speed_up(plain_min[each], drives.minutes[each]) for each in rows]
        usual = np.average(speeds, weights=[each.sum() for each in rows])
        return (np.interp(range(24), covered, speeds, period=24) / usual).round(2).clip(0.05, 20)

    factors, edge_min = factors_by_hour(plain), None
    if isinstance(space, Roads):
        ends = np.column_stack([space.snap(xy[seen])[1] for xy in (drives.origin, drives.dest)])
        at_factor_1 = drives.minutes * np.append(factors, 1)[hours]
        edge_min = fit_streets(space, ends, at_factor_1[seen])
        plain = _plain_minutes(space.with_minutes(edge_min), drives)
        factors = factors_by_hour(plain)
    level = _speed_up(plain[seen], (drives.minutes * np.append(factors, 1)[hours])[seen])

    day = Pace(np.tile(factors, 2), 0)
    after = day.minutes(plain / level, np.nan_to_num(drives.clock_min))
    columns = {
        "hour": drives.clock_min // 60,
        "observed_min": drives.minutes,
        "before_min": before,
        "after_min": np.where(np.isnan(drives.clock_min), plain / level, after),
    }
    return SpeedFit(
        edge_min=edge_min,
        level=level,
        by_hour=tuple(factors.tolist()) if fits_hours else None,
        covered_hours=covered.tolist(),
        fitted_count=int(seen.sum()),
        crow_kmh=float(np.median(60 * np.hypot(*(drives.dest - drives.origin).T) / drives.minutes)),
        held_out=pd.DataFrame(columns)[held].reset_index(drop=True),
        skipped=drives.skipped,
    )


def _plain_minutes(space: Space, drives: Drives) -> Floats:
    return np.array(
        list(map(space.minutes, places(space, drives.origin), places(space, drives.dest)))
    )


def _speed_up(simulated_min: Floats, observed_min: Floats) -> float:
    """The factor on speeds with which the drives take as long, in all, as they were seen to."""
    ratios = simulated_min / observed_min
    usual = np.abs(np.log(ratios / np.quantile(ratios, 0.5, method="lower"))) <= np.log(_FAR_OFF)
    return float(simulated_min[usual].sum() / observed_min[usual].sum())
