"""Says how many days a set of runs stands for, which is not always the number of its seeds."""

import pandas as pd

from bimodal.experiments.certainty import is_one_day
from bimodal.experiments.statistics import by_setting

ONE_DAY = "This is one simulated day, so its margin of error is not known."
OLDER_FIGURES = (
    "Some or all of this was run with an earlier version of bimodal, which worked out waits, "
    "shares and figures per trip less fairly. Run it again, in a new folder, before you quote them."
)


def all_one_day(runs: pd.DataFrame) -> bool:
    return all(is_one_day(rows) for _, rows in by_setting(runs))


def days_words(runs: pd.DataFrame, same_trips: bool) -> str:
    seeds = runs.seed.nunique()
    if seeds == 1:
        return ONE_DAY
    if all_one_day(runs):
        return f"All {seeds:,} seeds give the same run. {ONE_DAY}"
    if same_trips:
        return (
            f"These are means of {seeds:,} runs on the trips of one day. Their intervals leave "
            "out how demand varies from day to day."
        )
    return f"These are means of {seeds:,} simulated days."
