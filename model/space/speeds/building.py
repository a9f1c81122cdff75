"""Puts the region's keys on speed, and the fit if there is one, on a space."""

from collections.abc import Callable

import numpy as np

from bimodal.agents.support.pace import Pace
from bimodal.agents.support.travel import MS_PER_MIN
from bimodal.model.readers.city_clock import Hours
from bimodal.model.scenario.world_keys import RegionKeys
from bimodal.model.space.plane import Plane
from bimodal.model.space.roads import Roads
from bimodal.model.space.speeds.drives import scores
from bimodal.model.space.speeds.fitting import SpeedFit

FITTED = "Speeds were fitted"  # begins the note that `check` shows in full
_LIKELY_KMH = (5, 70)
_AT_LIMITS = (
    "Vehicles drive at the speed limits, with no traffic, which favours driving over transit. "
    "Fit the speeds with region.observed_trips, or allow for traffic with region.speed_factor or "
    "region.speed_by_hour."
)


def with_speeds(space: Plane | Roads, keys: RegionKeys, fit: SpeedFit | None) -> Plane | Roads:
    factor = keys.speed_factor * (fit.level if fit else 1)
    if isinstance(space, Plane):
        return Plane(space.speed_kmh * factor)
    if fit and fit.edge_min is not None:
        return space.with_minutes(fit.edge_min / factor)
    return space if factor == 1 else space.with_minutes(space.ms / MS_PER_MIN / factor)


def build_pace(keys: RegionKeys, fit: SpeedFit | None, hours: Hours) -> Pace | None:
    by_hour = keys.speed_by_hour or (fit.by_hour if fit else None)
    if by_hour is None or set(by_hour) == {1}:
        return None
    return Pace(np.array(by_hour)[hours.of_day], hours.first_min)


def tell_of_speeds(
    keys: RegionKeys,
    fit: SpeedFit | None,
    at_limits: bool,
    hours: Hours,
    note: Callable[[str], None],
) -> None:
    """`hours` are those in which requests come."""
    if fit is None:
        if at_limits and keys.speed_factor >= 1 and min(keys.speed_by_hour or [1]) >= 1:
            note(_AT_LIMITS)
        return
    before, after = scores(fit.held_out)
    note(
        f"{FITTED} to {fit.fitted_count:,} observed trips. On {len(fit.held_out):,} more, held "
        f"out: {after}; before the fit, {before}."
    )
    if not _LIKELY_KMH[0] <= fit.crow_kmh <= _LIKELY_KMH[1]:
        note(
            f"The observed trips go at {fit.crow_kmh:.1f} km/h in a straight line, which is unlike "
            "a city's traffic. Check their durations' units, and that both ends are on one clock."
        )
    if keys.speed_factor != 1:
        note(f"region.speed_factor makes the fitted speeds {keys.speed_factor:g} times as fast.")
    if fit.covered_hours and (bare := sorted(set(hours.of_day.tolist()) - set(fit.covered_hours))):
        listed = ", ".join(f"{hour:02}:00" for hour in bare)
        note(f"Few observed trips are in the hours from {listed}, whose speeds come from others.")
