"""Reads from the records how fast vehicles drive, how long they stop, and the operator's limits.
These are starting points for the search."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.experiments.calibration.people import has_quotes
from bimodal.experiments.calibration.requests import hourly_speeds
from bimodal.experiments.calibration.settings import Knob, Setting
from bimodal.model.readers.demand.direct_drives import with_no_other_stop
from bimodal.model.world import World

SPEED_KEYS = ("fleet.speed_kmh", "region.speed_factor")
_ENOUGH = 50  # drives of one kind
_QUICK = 0.25  # this share of rides is taken to have had no detour
_USUAL_STOP_MIN = (0.25, 2.0)
_IN_AN_HOUR, _HOURS_DIFFER = 100, 1.15  # drives; and the fastest hour over the slowest
_TOP = 0.98  # a limit is read from this quantile, since the very top has errors and exceptions


class Drives(NamedTuple):
    """What the records show of direct drives."""

    speed_up: float  # how many times as fast they are as the scenario's
    own_stop_min: float  # the part of each ride that is spent getting in
    doubt: float  # how far off `speed_up` may well be, as a share
    evidence: str
    minutes: pd.Series | None = None  # by row, where single drives were timed


def read_drives(rows: pd.DataFrame) -> Drives:
    """From the best evidence that there is. A pooled ride is longer than its drive."""
    rides = rows[(rows.ride_min > 0) & (rows.drive_min > 0)]
    alone = rides[_rode_alone(rows).reindex(rides.index)]
    if len(alone) >= _ENOUGH and (line := _line_through(alone, 0.5)):
        evidence = f"{len(alone):,} rides during which the vehicle made no other stop"
        return Drives(*line, 0.06, evidence, (alone.ride_min - line[1]).clip(lower=0.1))
    direct = rows[(rows.direct_min > 0) & (rows.drive_min > 0)]
    extra_min = (rides.ride_min - rides.direct_min).dropna()
    if len(extra_min) >= min(_ENOUGH, max(len(rides) / 2, 1)) and len(direct):
        speed_up = direct.drive_min.sum() / direct.direct_min.sum()
        stop_min = float(np.clip(extra_min.quantile(_QUICK), *_USUAL_STOP_MIN))
        evidence = f"the operator's own times for {len(direct):,} direct drives"
        return Drives(speed_up, stop_min, 0.08, evidence, direct.direct_min)
    if line := _line_through(rides, _QUICK):
        return Drives(*line, 0.15, "the quickest quarter of the rides of each length")
    return Drives(1.0, 1.0, 0.4, "the scenario's own speed, since the rides show none")


def _rode_alone(rows: pd.DataFrame) -> pd.Series:
    alone = pd.Series(False, rows.index)
    timed = rows[rows.pickup_after_min.notna() & rows.ride_min.notna() & (rows.vehicle != "")]
    for _, own in timed.groupby(["date", "vehicle"]):
        pickups = (own.minute + own.pickup_after_min).to_numpy()
        alone[own.index] = with_no_other_stop(pickups, pickups + own.ride_min.to_numpy())
    return alone


def _line_through(rides: pd.DataFrame, quantile: float) -> tuple[float, float] | None:
    """The speed-up and the stop time for which ride = stop + drive / speed-up."""
    if len(bands := _by_length(rides.drive_min, rides.ride_min, quantile)) < 2:
        return None
    stop_min = float(np.clip(np.polyfit(bands.drive_min, bands.ride_min, 1)[1], *_USUAL_STOP_MIN))
    driven_min = (bands.ride_min - stop_min).sum()
    return (bands.drive_min.sum() / driven_min, stop_min) if driven_min > 0 else None


def _by_length(drive_min: pd.Series, ride_min: pd.Series, quantile: float) -> pd.DataFrame:
    """For up to five bands of length: the usual drive, and a quantile of the rides."""
    band = np.ceil(drive_min.rank(pct=True) * min(max(len(drive_min) // 20, 2), 5))
    usual_min = drive_min.groupby(band).transform("median")
    # Each ride is moved to the middle of its band, or the band's longest trips would be its top.
    moved_min = ride_min - (drive_min - usual_min) * ride_min.sum() / max(drive_min.sum(), 1e-9)
    return (
        moved_min.groupby(usual_min.rename("drive_min"))
        .quantile(quantile)
        .reset_index(name="ride_min")
    )


def speeds_by_hour(rows: pd.DataFrame, drives: Drives, world: World) -> list[Setting]:
    """Only where the hours clearly differ, and the scenario does not have them already."""
    if drives.minutes is None or hourly_speeds(world):
        return []
    timed = rows.loc[drives.minutes.index].assign(timed_min=drives.minutes)
    hours = timed.groupby(timed.time.dt.hour)
    sums = hours[["drive_min", "timed_min"]].sum()[hours.size() >= _IN_AN_HOUR]
    speeds = sums.drive_min / sums.timed_min
    if len(speeds) < 2 or speeds.max() < _HOURS_DIFFER * speeds.min():
        return []
    speeds /= sums.drive_min.sum() / sums.timed_min.sum()
    factors = np.interp(range(24), speeds.index, speeds, period=24).round(2).clip(0.05, 20)
    return [Setting("region.speed_by_hour", tuple(factors.tolist()), f"From {drives.evidence}.")]


def driving_knobs(drives: Drives, world: World) -> list[Knob]:
    scenario = world.scenario
    key = "region.speed_factor" if scenario.region.roads or world.speed_fit else "fleet.speed_kmh"
    lowest, highest = (0.05, 20) if key == "region.speed_factor" else (1, 200)
    speed = float(np.clip(scenario.get(key) * drives.speed_up, lowest, highest))
    stop_min = scenario.fleet.stop_min
    boarding_min = max(drives.own_stop_min - stop_min, 0)
    gamma = float(np.clip(scenario.dispatch.gamma, 0.1, 0.9))
    return [
        Knob(key, speed, drives.doubt, lowest, highest, drives.evidence),
        Knob(
            "fleet.boarding_min",
            boarding_min,
            step=0.25,
            lowest=0,
            highest=6,
            evidence="how much longer the quickest rides took than their drives"
            + f", less fleet.stop_min of {stop_min:g}" * bool(stop_min),
            offset=0.5,
        ),
        Knob("dispatch.gamma", gamma, 1.0, 0.02, 0.98, "the scenario's own value", is_share=True),
    ]


def read_limits(rows: pd.DataFrame, drives: Drives) -> list[Knob]:
    """Real drives stray from the plan, so the records may show more than the operator allows."""
    immediate = rows[~rows.booked_ahead & (rows.outcome != "rejected")]
    if immediate.wait_min.count() < _ENOUGH:
        immediate = rows[rows.outcome != "rejected"]
    quoted = has_quotes(immediate)
    waits_min, name = (
        (immediate.quoted_wait_min, "quotes") if quoted else (immediate.wait_min, "waits")
    )
    knobs = [_limit("dispatch.max_wait_min", waits_min, 0.2, f"the longest {name}")]
    late_min = (immediate.wait_min - immediate.quoted_wait_min).dropna()
    if quoted and len(late_min):
        evidence = "the pick-ups that were latest after their quotes"
        knobs.append(_limit("dispatch.max_late_min", late_min, 0.5, evidence))

    rides = rows[rows.ride_min.notna()]
    direct_min = rides.drive_min / drives.speed_up
    tops = _by_length(direct_min, rides.ride_min, 0.95)
    slope = np.polyfit(tops.drive_min, tops.ride_min, 1)[0] if len(tops) > 1 else 1
    factor = round(float(np.clip(slope, 1, 2.5)), 1)
    evidence = "how the longest rides grow with the direct drive"
    knobs.append(Knob("dispatch.max_ride_factor", factor, 0.4, 1, 4, evidence, offset=-0.8))
    extra_min = rides.ride_min - factor * direct_min - drives.own_stop_min
    knobs.append(_limit("dispatch.max_ride_extra_min", extra_min, 0.4, "the longest detours"))
    return knobs


def _limit(key: str, minutes: pd.Series, step: float, evidence: str) -> Knob:
    start = float(np.clip(minutes.quantile(_TOP), 1, 240))
    return Knob(key, start, step, lowest=0, highest=240, evidence=evidence, offset=1)
