import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bimodal.experiments import compare, summarise
from bimodal.model import InputError


def test_an_interval_by_hand():
    row = summarise(pd.DataFrame({"seed": [0, 1, 2], "m": [1, 2, 3]}), ["m"]).iloc[0]
    assert (row.low, row.high) == pytest.approx((2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5), abs=1e-3)


def test_differences_are_paired_by_seed_and_by_the_other_keys():
    rng = np.random.default_rng(0)
    runs = pd.MultiIndex.from_product([[1, 2], [*"ab"], range(8)], names=["rate", "way", "seed"])
    runs = runs.to_frame(index=False)
    runs["m"] = 100 * runs.seed + 50 * runs.rate + rng.normal(size=32)
    table = compare(runs.sample(frac=1, random_state=1), {"way": "a"}, ["m"])
    for rate in (1, 2):
        a, b = (runs.m[(runs.rate == rate) & (runs.way == way)] for way in "ab")
        row = table[(table.rate == rate) & (table.way == "b")].iloc[0]
        expected = stats.ttest_rel(b.to_numpy(), a.to_numpy()).confidence_interval()
        assert (row.difference_low, row.difference_high) == pytest.approx(expected)
        assert row.percent == pytest.approx(100 * (b.mean() / a.mean() - 1))
    with pytest.raises(InputError, match="No run has the baseline"):
        compare(runs, {"way": "c"}, ["m"])
