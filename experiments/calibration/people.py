"""Reads from the records how people react to the wait that they are quoted."""

import numpy as np
import pandas as pd

from bimodal.experiments.calibration.settings import Setting

_REACTIONS = {
    "declined": ("travellers.decline_by_wait", "declined"),
    "cancelled": ("travellers.cancel_by_wait", "cancelled"),
    "no_show": ("travellers.no_show_by_wait", "did not come"),
}
_IN_A_BAND, _MOST_BANDS = 300, 7  # with fewer requests, a band's shares would be mostly chance
_FEWEST = 10  # of one kind of time, for its median to be used
_ALIKE_MIN = 5  # the width of a band of quotes, for their lateness
_LONGEST_NO_SHOW_MIN = 10


def read_people(rows: pd.DataFrame) -> list[Setting]:
    offered = rows[rows.outcome != "rejected"]
    return [*_shares(offered), *_time_to_cancel(offered), *_wait_for_no_shows(offered)]


def has_quotes(rows: pd.DataFrame) -> bool:
    return rows.quoted_wait_min[rows.outcome == "completed"].count() >= _FEWEST


def _shares(offered: pd.DataFrame) -> list[Setting]:
    if has_quotes(offered):
        counts, how = _counts_by_band(offered), "by the wait that they were quoted"
    else:
        counts = offered.outcome.value_counts().to_frame(0.0).T
        how = "the same at any wait, since the records have no quotes"
    shares = counts.div(counts.sum(axis=1), axis=0)
    settings = []
    for outcome, (key, verb) in _REACTIONS.items():
        if count := int((offered.outcome == outcome).sum()):
            # Rounded down, so that the three never add up to more than 1.
            table = [
                (wait, np.floor(1000 * share) / 1000) for wait, share in shares[outcome].items()
            ]
            source = f"Counted: {count:,} of the {len(offered):,} who had an offer {verb}; {how}."
            settings.append(Setting(key, tuple((w, float(s)) for w, s in table), source))
        else:
            settings.append(Setting(key, None, f"The records show no one who {verb}."))
    return settings


def _counts_by_band(offered: pd.DataFrame) -> pd.DataFrame:
    """A column for each outcome, and a row for each band of quotes, labelled with its mean."""
    quoted = offered[offered.quoted_wait_min.notna()]
    bands = min(max(len(quoted) // _IN_A_BAND, 1), _MOST_BANDS)
    band = np.ceil(quoted.quoted_wait_min.rank(pct=True) * bands)
    middles = quoted.quoted_wait_min.groupby(band).transform("mean").round(1)
    seen = pd.crosstab(middles, quoted.outcome)
    # The quote may be blank more often for one outcome than for another. Its blank rows are taken
    # to be like its other rows; or, if it has hardly any others, like all requests.
    counts = {}
    for outcome, total in offered.outcome.value_counts().items():
        known = outcome in seen and seen[outcome].sum() >= min(_FEWEST, total)
        pattern = seen[outcome] if known else seen.sum(axis=1)
        counts[outcome] = total * pattern / pattern.sum()
    return pd.DataFrame(counts)


def _time_to_cancel(offered: pd.DataFrame) -> list[Setting]:
    """The key is the median for a long wait. A short wait cuts the time to cancel short, so the
    key is set to whatever gives the median of the records at their own quotes."""
    cancelled = offered[offered.cancel_after_min.notna() & ~offered.booked_ahead]
    if len(cancelled) < _FEWEST:
        return []
    median_min = cancelled.cancel_after_min.median()
    quotes = cancelled.quoted_wait_min.fillna(np.inf).clip(lower=0.1).to_numpy()
    tried = np.geomspace(0.1, 60, 200)[:, None]
    by_then = (1 - 0.5 ** (np.minimum(median_min, quotes) / tried)) / (1 - 0.5 ** (quotes / tried))
    best = tried[np.abs(by_then.mean(axis=1) - 0.5).argmin(), 0]
    source = f"Half of {len(cancelled):,} cancellations came within {median_min:.1f} minutes."
    return [Setting("travellers.cancel_after_min", round(float(best), 1), source)]


def _wait_for_no_shows(offered: pd.DataFrame) -> list[Setting]:
    after_min = offered.no_show_after_min.dropna()
    if len(after_min) < _FEWEST:
        return []
    # Vehicles are later after a long quote, and those are the quotes that no-shows mostly had.
    band = offered.quoted_wait_min // _ALIKE_MIN
    late_min = (offered.wait_min - offered.quoted_wait_min).groupby(band).median()
    waited_min = (after_min - band.map(late_min).fillna(0)).median()
    source = (
        f"The median of {len(after_min):,} no-shows: from the planned pick-up until the driver "
        "gave up, less the usual lateness."
    )
    value = round(float(np.clip(waited_min, 0, _LONGEST_NO_SHOW_MIN)), 1)
    return [Setting("fleet.no_show_min", value, source)]
