"""Tables and reports claim no more than their runs can show."""

import html
import re

import numpy as np
import pandas as pd
import pytest
from helpers import HEADER, TINY, scenario
from hypothesis import given
from hypothesis import strategies as st

from bimodal.experiments import compare, size_fleet, summarise, sweep
from bimodal.experiments.certainty import is_clear_gap
from bimodal.experiments.ranking import _ranked
from bimodal.viz import report
from bimodal.viz.reports.experiments import conclusion
from bimodal.viz.reports.ranking import winner_words
from bimodal.viz.reports.sections.comparisons import readable
from bimodal.viz.reports.sections.counts import whole_counts
from bimodal.viz.reports.sections.sizing import curve_table, sizing_sentences
from bimodal.viz.reports.sweeps import _between_settings

QUICK = TINY | {"relocation.policy": "waiting", "transit.enabled": False}


def text_of(folder, **options):
    page = report(folder, **options).read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<[^>]*>", " ", page))


def noise(rng, settings, seeds=8, name="mean_journey_min"):
    """Settings that are all the same, on days that differ."""
    runs = pd.MultiIndex.from_product([range(settings), range(seeds)], names=["label", "seed"])
    values = 20 + rng.normal(0, 3, seeds) + rng.normal(0, 1, (settings, seeds))
    return runs.to_frame(index=False).assign(**{name: values.ravel()})


@pytest.mark.parametrize("settings", [2, 10, 40])
def test_one_in_twenty_of_the_widest_gaps_is_called_clear_when_none_is_real(settings):
    rng, found = np.random.default_rng(settings), 0
    for _ in range(2000):
        values = rng.normal(size=(settings, 8))
        means = values.mean(axis=1)
        found += is_clear_gap(pd.Series(values[means.argmax()] - values[means.argmin()]), settings)
    assert 70 <= found <= 130


@pytest.mark.parametrize("seeds", [2, 3])
def test_small_counts_that_tie_on_a_few_seeds_prove_nothing(seeds):
    rng, found = np.random.default_rng(0), 0
    for _ in range(400):
        values = rng.poisson(0.5, (10, seeds))
        means = values.mean(axis=1)
        found += is_clear_gap(pd.Series(values[means.argmax()] - values[means.argmin()]), 10)
    assert found <= 20


def test_a_report_finds_a_real_effect_and_seldom_a_false_one():
    rng = np.random.default_rng(0)

    def finds(effect):
        runs = noise(rng, 10)
        runs["mean_journey_min"] += effect * (runs.label == 3)
        return "chance" not in _between_settings(runs, "mean_journey_min", "", 1)

    assert sum(finds(0) for _ in range(40)) <= 5
    assert sum(finds(5) for _ in range(10)) >= 9


def test_joint_intervals_hold_together():
    rng = np.random.default_rng(0)
    tables = [compare(noise(rng, 10, name="cost_min"), metrics=["cost_min"]) for _ in range(40)]
    alone = sum((t.difference_low > 0).any() or (t.difference_high < 0).any() for t in tables)
    together = sum((t.joint_low > 0).any() or (t.joint_high < 0).any() for t in tables)
    assert together <= 4 < alone
    # An experiment's verdict goes by them, even from the table of an earlier version.
    lucky = next(
        t for t in tables if (t.difference_high < 0).any() and not (t.joint_high < 0).any()
    )
    older = lucky.drop(columns=["joint_low", "joint_high"]).assign(**{"demand.per_hour": 100})
    assert conclusion(1, older)[0].startswith("No setting is clearly better")


def test_a_ranking_says_when_its_winner_could_be_chance():
    runs = noise(np.random.default_rng(0), 4, name="cost_min").rename(columns={"label": "policy"})
    runs["cost_min"] += 9 * (runs.policy == 0)
    runs["policy"] = np.array(["nonmyopic", "a", "b", "c"])[runs.policy]
    runs = runs.assign(mean_journey_min=1, vehicle_min=1, rejected=0)
    runs.insert(0, "case", "uniform")
    assert re.search(r"lead over [abc] and [abc] could be chance", winner_words(_ranked(runs)))


def test_seeds_with_an_infinite_percentile_are_not_dropped(tmp_path):
    metric, keys = "p95_wait_all_min", scenario(QUICK | {"dispatch.max_wait_min": 20})
    runs = sweep(keys, {"fleet.size": [9, 30]}, 6, workers=1, out=tmp_path)
    blank = runs[metric].isna().groupby(runs["fleet.size"]).sum().tolist()
    assert 1 < blank[0] < 5
    table = compare(runs, metrics=[metric])
    assert (table["mean"][0], table.missing.tolist()) == (np.inf, blank)
    assert table.loc[0, ["low", "high"]].isna().all()
    assert table[["difference", "difference_low"]].isna().all(axis=None)
    assert f"never, on {blank[0]} of 6 seeds" in text_of(tmp_path, metrics=[metric])


def test_a_mean_over_only_some_seeds_says_so():
    runs = pd.DataFrame({"label": [*"aaabbb"], "seed": [0, 1, 2] * 2, "m": [1, 2, 4, 1, 3, None]})
    assert readable(compare(runs, metrics=["m"])).m[1].endswith("on only 2 of 3 seeds")


@pytest.mark.slow
@pytest.mark.parametrize("start", ["depot", "random"])
def test_replays_of_one_file_are_not_called_days(write, tmp_path, start):
    trips = "".join(f"{3 * k},{k % 5},{k % 3},{-k % 7},4\n" for k in range(12))
    keys = scenario(QUICK | {"demand.file": write("t.csv", HEADER + trips), "fleet.start": start})
    sizing = size_fleet(keys, "mean_wait_min<=5", 3, workers=1, out=tmp_path / "size")
    text = text_of(tmp_path / "size")
    assert "simulated days" not in text
    if start == "depot":
        assert (sizing.low, sizing.high) == (None, None)
        assert summarise(sizing.runs).low.isna().all()
        assert "All 3 seeds give the same run" in text
        assert not re.search("95% (confidence|interval)", text)
    else:
        assert "leave out how demand varies" in text


def test_a_sizing_cannot_meet_a_target_by_putting_people_off():
    values = QUICK | {"travellers.choice": "logit", "travellers.wait_weight": 8}
    sizing = size_fleet(
        scenario(values | {"fleet.start": "random"}), "mean_wait_min<=8", 3, workers=1
    )
    means = sizing.runs.groupby("fleet.size").mean(numeric_only=True)
    assert means.mean_offered_wait_min[sizing.fleet_size] <= 8
    assert means.mean_wait_min[sizing.fleet_size - 1] <= 8  # among those who still came
    share = means.declined_share[sizing.fleet_size]
    assert f"{share:.0%} of all who want a vehicle decline" in " ".join(sizing_sentences(sizing))
    assert "Share who decline" in curve_table(sizing)


@given(st.lists(st.tuples(*[st.integers(0, 900)] * 6), min_size=1, max_size=6))
def test_the_reports_counts_add_up(seeds):
    carried, on_foot, refused, no_offer, turned_away, ineligible = np.mean(seeds, axis=0)
    means = {"carried": carried, "declined_vehicle": refused, "ineligible": ineligible}
    means |= {"served": carried + on_foot, "declined": refused + no_offer}
    means |= {"rejected": turned_away + ineligible, "requests": np.mean(seeds, axis=0).sum()}
    counts = whole_counts(means)
    groups = ("carried", "no_vehicle_needed", "declined_vehicle", "turned_away", "ineligible")
    assert sum(counts[name] for name in groups) == counts["requests"]
    assert counts["served"] + counts["rejected"] + counts["declined"] == counts["requests"]
    assert abs(counts["requests"] - means["requests"]) <= 0.5 + 1e-9
    assert all(abs(counts[name] - means[name]) < 2 for name in means)
