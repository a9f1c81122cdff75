"""Targets that no size of fleet can answer, found before a long search is spent on them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bimodal.experiments.statistics import has_no_wheelchair_users, telling_values
from bimodal.experiments.targets import Target
from bimodal.model import InputError, Scenario
from bimodal.model.results.fields import WHEELCHAIR, base_of, group_of
from bimodal.model.scenario.conditions import LIMIT_KEYS, WHEELCHAIR_USERS, Facts
from bimodal.model.service.shifts import spaces_in
from bimodal.model.world import build_world

_GIVE_USERS = "Set service.wheelchair_share, or give the trip file a column wheelchairs."
_GIVE_SPACES = "Set fleet.wheelchairs, or wheelchairs in the shifts, to the spaces that they need."


def check_scenario(targets: Sequence[Target], base: Scenario) -> None:
    """What the scenario shows, before any run."""
    for target in targets:
        if target.field.startswith(("cost", "subsidy")) and not (
            base.costs.per_vehicle_hour or base.costs.per_km
        ):
            raise InputError(
                f"The target {target} needs costs.per_vehicle_hour or costs.per_km. Set one."
            )
        if base_of(target.field).startswith("broken_promise") and not _has_limits(base):
            raise InputError(
                f"The target {target} needs a promise that can be broken. Set a limit, such as "
                "dispatch.max_wait_min or dispatch.max_late_min."
            )
        if group_of(target.field) and not WHEELCHAIR_USERS.holds(Facts(base)):
            raise InputError(
                f"The target {target} is for wheelchair users, but there are none. {_GIVE_USERS}"
            )
        if group_of(target.field) and spaces_in(base.fleet) == [0]:
            raise InputError(
                f"The target {target} is for wheelchair users, but no vehicle has a wheelchair "
                f"space. {_GIVE_SPACES}"
            )


def _has_limits(base: Scenario) -> bool:
    """In its keys, or else in the requests themselves."""
    if any(base.get(key) is not None for key in (*LIMIT_KEYS, "dispatch.max_late_min")):
        return True
    stated = build_world(base).requests.stated
    own_limits = ("latest_pickup_min", "latest_arrival_min", "max_ride_min")
    return stated is not None and any(np.isfinite(stated[name]).any() for name in own_limits)


def check_runs(targets: Sequence[Target], runs: pd.DataFrame, base: Scenario, size: int) -> None:
    """What the runs of one size show about every size."""
    if has_no_wheelchair_users(runs).all():
        for target in (each for each in targets if group_of(each.field)):
            raise InputError(
                f"The target {target} is for wheelchair users, but none wants a vehicle on any "
                f"seed. {_GIVE_USERS} If they are rare, use more seeds."
            )
    # A smaller fleet may have no vehicle in the very shift that has the spaces.
    every_shift_works = size >= sum(shift["size"] for shift in base.fleet.shifts or ())
    no_space = telling_values(runs, "wheelchair_no_space")
    if not (every_shift_works and no_space.notna().all() and no_space.any()):
        return
    at_best = _if_all_others_were_carried(runs, no_space)
    for target in targets:
        if target.wants_vehicles and _is_out_of_reach(target, at_best):
            share = no_space.sum() / runs.wheelchair_wanted_vehicle.sum()
            why = ", which the other targets imply" * target.implied
            raise InputError(
                f"No size of fleet can meet {target}{why}. For {share:.0%} of the wheelchair users "
                f"who want a vehicle, no vehicle on duty has the spaces. {_GIVE_SPACES}"
            )


def _if_all_others_were_carried(runs: pd.DataFrame, no_space: pd.Series) -> pd.DataFrame:
    """The best that any fleet could do, in the fields that such refusals set a bound to."""
    best = runs[["requests", "wanted_vehicle", "wheelchair_wanted_vehicle"]].astype(float)
    for group in ("", WHEELCHAIR):
        wanted = best[f"{group}wanted_vehicle"]
        best[f"{group}turned_away"] = no_space
        best[f"{group}carried"] = wanted - no_space
        best[f"{group}rejected_share"] = no_space / wanted
        best[f"{group}served_share"] = 1 - no_space / wanted
    return best.assign(wheelchair_no_space=no_space, rejected=no_space)


def _is_out_of_reach(target: Target, at_best: pd.DataFrame) -> bool:
    if target.judged_by.endswith("_all_min"):
        # Those turned away wait for ever, so a percentile that falls among them has no value.
        group, rank = group_of(target.field), int(base_of(target.judged_by)[1:3])
        wanted, carried = at_best[f"{group}wanted_vehicle"], at_best[f"{group}carried"]
        place_in_order = np.ceil(rank / 100 * (wanted - 1))
        return bool(((wanted > carried) & (place_in_order >= carried)).any())
    return target.field in at_best and target.standing(at_best).miss > 0
