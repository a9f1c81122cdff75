"""Decides which days the fit may see, which are held out to test it, and which are left out."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

FIT, HELD_OUT, LEFT_OUT = "fit", "held_out", "left_out"
_FEW_REQUESTS = 0.1  # of a usual day's
_LITTLE_SERVICE = 0.25  # of the usual share of requests that are completed
_ABOUT_EVEN = 0.02  # of all requests: a smaller gap between the two sides does not matter


def share_out_days(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each date, with its `use` and, for a day that is left out, `why`.

    The sides are chosen from the numbers of requests alone. So what became of the requests of a
    held-out day cannot change the fit.
    """
    requests = rows.groupby("date").size()
    days = pd.DataFrame({"use": LEFT_OUT, "why": "very few requests"}, requests.index)
    usual = requests[requests >= _FEW_REQUESTS * rows.date.map(requests).median()]
    days.loc[usual.index, ["use", "why"]] = FIT, ""
    days.loc[_to_hold_out(usual), "use"] = HELD_OUT

    completed = (rows.outcome == "completed").groupby(rows.date).mean()
    closed = completed <= _LITTLE_SERVICE * completed[days.use == FIT].median()
    days.loc[closed & (days.use != LEFT_OUT), ["use", "why"]] = LEFT_OUT, "little or no service"
    return days


def _to_hold_out(requests: pd.Series) -> list[dt.date]:
    """One of each two days in a row, so that both sides follow any trend. Taking every second day
    would not do: in a week of six days, it would hold out all Tuesdays."""
    held: list[dt.date] = []
    weekdays: Counter[int] = Counter()  # how many more are held out than are fitted
    surplus = 0  # the same, in requests
    for first, second in zip(requests.index[::2], requests.index[1::2], strict=False):
        lean = weekdays[first.weekday()] - weekdays[second.weekday()]
        if not lean or abs(surplus) > _ABOUT_EVEN * requests.sum():
            lean = surplus * (requests[first] - requests[second])
        out, kept = (first, second) if lean < 0 else (second, first)
        held.append(out)
        weekdays[out.weekday()] += 1
        weekdays[kept.weekday()] -= 1
        surplus += requests[out] - requests[kept]
    return held


def spread_sample(requests: pd.Series, most_requests: int, most_days: int) -> Sequence[dt.date]:
    """All of some days, or as many as the limits allow, spread from the quietest to the busiest.
    `requests` has the number on each date."""
    count = min(max(int(most_requests / requests.mean()), 4), most_days, len(requests))
    ranks = ((np.arange(count) + 0.5) * len(requests) / count).astype(int)
    return sorted(requests.sort_values(kind="stable").index[ranks])
