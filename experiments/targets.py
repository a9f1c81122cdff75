"""A target on a field of the summary, and how the runs of one fleet size stand against it."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimodal.experiments.statistics import interval, telling_values
from bimodal.model import InputError
from bimodal.model.results.fields import FIELDS, base_of, check_fields, group_of

_FORM = re.compile(r"\s*(\w+)\s*(<=?|>=?|≤|≥)\s*(-?\d*\.?\d+(?:e[+-]?\d+)?)\s*(%?)\s*")
_OF_SERVICE = ("served", "rejected", "carried", "turned_away", "served_share", "rejected_share")
_WITH_OFFERS = {
    "mean_wait_min": "mean_offered_wait_min",
    "mean_quoted_wait_min": "mean_offered_wait_min",
    "mean_journey_min": "mean_offered_journey_min",
}
# The share of those who want a vehicle who may be turned away, unless a target says.
REJECTED_WITH_PERCENTILES, REJECTED_OTHERWISE = 0.05, 0.01


class Standing(NamedTuple):
    """By how much the mean over the seeds misses a target, and its interval. 0 or less meets it."""

    miss: float
    least: float
    most: float


class Target(NamedTuple):
    field: str
    at_most: bool
    limit: float
    implied: bool = False  # whether it was added to those asked for

    @classmethod
    def parse(cls, text: str) -> "Target":
        if not (found := _FORM.fullmatch(text)):
            raise InputError(
                f"The target {text!r:.80} cannot be read. Write it in quotes, as "
                '"p95_wait_min<=10" or "served_share>=0.98".'
            )
        name, sign, number, percent = found.groups()
        check_fields([name])
        limit, is_share = float(number) / (100 if percent else 1), FIELDS[name].unit == "share"
        if (percent and not is_share) or (is_share and limit > 1):
            kind = "a share, from 0 to 1 or with %" if is_share else "no share, and takes no %"
            raise InputError(f"The target {text}: {name} is {kind}.")
        at_most = sign[0] in "<≤"
        if sign in ("<", ">") and FIELDS[name].unit == "count":
            limit = math.ceil(limit) - 1 if at_most else math.floor(limit) + 1
        return cls(name, at_most, limit)

    def __str__(self) -> str:
        return f"{self.field}{'<=' if self.at_most else '>='}{self.limit:g}"

    @property
    def judged_by(self) -> str:
        """The field itself; or for a percentile, the one that counts those turned away too."""
        of_all = self.field.removesuffix("_min") + "_all_min"
        return of_all if of_all in FIELDS else self.field

    @property
    def wants_vehicles(self) -> bool:
        """Whether a larger fleet is likelier to meet it. A limit on cost wants a smaller."""
        return FIELDS[self.field].rises != self.at_most

    def standing(self, runs: pd.DataFrame) -> Standing:
        """In shares of the limit. A run with no value, as when too many are turned away, misses."""
        values = telling_values(runs, self.judged_by)
        if values.empty:  # no wheelchair user wants a vehicle on any seed
            return Standing(0, 0, 0)
        misses = (values - self.limit) * (1 if self.at_most else -1) / (abs(self.limit) or 1)
        if "wanted_vehicle" in runs:  # on a day when no one wants a vehicle, any fleet will do
            misses = misses.mask(misses.isna() & (runs.wanted_vehicle[misses.index] == 0), 0)
        found = interval(misses.fillna(1))
        if misses.isna().any():
            return Standing(
                math.inf, math.inf if (misses.fillna(1) > 0).all() else found["low"], math.inf
            )
        return Standing(*np.round([found["mean"], found["low"], found["high"]], 12).tolist())


def with_implied(targets: Sequence[Target], can_put_off: bool) -> list[Target]:
    """Means are over those served, so a fleet that turned most away, or put most off, would meet
    almost any. Wheelchair users are few, so their targets need such a guard of their own."""
    floors = [target for target in targets if target.wants_vehicles]
    implied = [
        each._replace(field=group_of(each.field) + _WITH_OFFERS[base_of(each.field)], implied=True)
        for each in floors
        if can_put_off and base_of(each.field) in _WITH_OFFERS
    ]
    for group in sorted({group_of(target.field) for target in floors}) or [""]:
        own = [target for target in floors if group_of(target.field) == group]
        if not any(base_of(target.field) in _OF_SERVICE for target in own):
            percentiles = bool(own) and all(each.judged_by.endswith("_all_min") for each in own)
            share = REJECTED_WITH_PERCENTILES if percentiles else REJECTED_OTHERWISE
            implied.append(Target(f"{group}rejected_share", True, share, implied=True))
    return [*targets, *implied]


def worst(targets: Sequence[Target], runs: pd.DataFrame) -> Standing:
    """With one seed there is no interval, and its ends are NaN."""
    return Standing(*np.max([target.standing(runs) for target in targets], axis=0).tolist())
