"""Sizings and sweeps, where some passengers use a wheelchair."""

import functools

import numpy as np
import pandas as pd
import pytest
from helpers import scenario
from made_up_bookings import asking

from bimodal.agents.dispatch.refusals import NO_SPACE
from bimodal.experiments import size_fleet, summarise, sweep
from bimodal.experiments.running import engines
from bimodal.experiments.statistics import shown_metrics
from bimodal.experiments.targets import Target, with_implied
from bimodal.model import InputError, simulate
from bimodal.viz.reports.sections.sizing import sizing_sentences

SMALL = {
    "demand.minutes": 20,
    "demand.per_hour": 60,
    "fleet.size": 10,
    "fleet.start": "random",
    "transit.enabled": False,
    "relocation.policy": "waiting",
}
REFUSED = {"status": "rejected", "reason": NO_SPACE, "pickup_min": np.nan, "arrival_min": np.nan}


@pytest.fixture
def users(monkeypatch):
    """Every fourth passenger has a wheelchair and these fields, except on seed 1."""
    made = []

    def run(fields, keys):
        made.append(keys.fleet.size)
        own = {} if keys.seed == 1 else {"wheelchairs": 1} | fields
        return simulate(keys, passenger_class=asking(lambda n: {} if n % 4 else own))

    def set_up(fields):
        monkeypatch.setattr(engines, "simulate", functools.partial(run, fields))
        return made

    return set_up


def size(targets, seeds=3):
    # The share is only for the check of the keys. The fixture says who has a wheelchair.
    keys = scenario(SMALL | {"service.wheelchair_share": 1e-9})
    return size_fleet(keys, targets, seeds, workers=1, progress=False)


@pytest.mark.parametrize(
    ("values", "cure"),
    [
        ({}, "service.wheelchair_share"),
        ({"service.wheelchair_share": 0.2, "fleet.wheelchairs": 0}, "fleet.wheelchairs"),
    ],
)
def test_keys_that_rule_a_target_out_leave_no_folder(values, cure, tmp_path):
    with pytest.raises(InputError, match=f"Set {cure}"):
        size_fleet(scenario(SMALL | values), "wheelchair_served_share>=0.9", out=tmp_path / "size")
    assert not (tmp_path / "size").exists()


def test_a_seed_with_no_wheelchair_user_is_left_out(users):
    users({})
    found = size("wheelchair_mean_wait_min<=9")
    assert found.runs.query("seed == 1").wheelchair_mean_wait_min.isna().all()
    means = found.runs.query("seed != 1").groupby("fleet.size").wheelchair_mean_wait_min.mean()
    assert means[found.fleet_size] <= 9 < means[found.fleet_size - 1]
    curve = found.curve.query("metric == 'wheelchair_mean_wait_min'")
    assert curve["mean"].tolist() == pytest.approx(means.tolist())
    text = " ".join(sizing_sentences(found))
    assert "mean wait of at most 9 min for wheelchair users" in text
    assert "none on 1 of the 3 seeds" in text


@pytest.mark.parametrize(
    "target", ["wheelchair_served_share>=0.5", "wheelchair_p90_wait_min<=9", "mean_wait_min<=9"]
)
def test_a_fleet_with_no_spaces_is_found_out_at_the_first_size(users, target):
    made = users(REFUSED)
    with pytest.raises(InputError, match=r"No size of fleet can meet .* Set fleet\.wheelchairs"):
        size(target)
    assert made == [10] * 3


def test_a_target_that_allows_for_those_refusals_is_still_met(users):
    users(REFUSED)
    assert size("served_share>=0.6", seeds=1).fleet_size == 1


def test_a_target_for_people_who_never_travel(users):
    users({})
    with pytest.raises(InputError, match="none wants a vehicle on any seed"):
        size("wheelchair_served_share>=0.9", seeds=[1])


@pytest.mark.parametrize(
    ("asked", "implied"),
    [
        (["wheelchair_p95_wait_min<=9"], ["wheelchair_rejected_share<=0.05"]),
        (["wheelchair_served_share>=0.9", "p90_wait_min<=9"], ["rejected_share<=0.05"]),
        (
            ["served_share>=0.9", "wheelchair_mean_wait_min<=9"],
            ["wheelchair_mean_offered_wait_min<=9", "wheelchair_rejected_share<=0.01"],
        ),
    ],
)
def test_each_group_has_its_own_guard_against_turning_people_away(asked, implied):
    every = with_implied([Target.parse(text) for text in asked], can_put_off=True)
    assert [str(target) for target in every if target.implied] == implied


def test_a_run_that_failed_is_not_a_day_without_wheelchair_users():
    columns = ["requests", "wheelchair_wanted_vehicle", "wheelchair_served_share"]
    runs = pd.DataFrame([[9, 2, 1], [9, None, None], [None] * 3], columns=columns)
    target = Target.parse("wheelchair_served_share>=0.9")
    assert target.standing(runs[:2]).miss < 0 < target.standing(runs).miss


def test_in_a_sweep_such_a_day_has_no_requests_and_no_endless_wait(users):
    users({})
    runs = sweep(scenario(SMALL | {"dispatch.max_wait_min": 5}), {}, [1], workers=1)
    assert runs.rejected.all()
    table = summarise(runs, ["wheelchair_requests", "wheelchair_p95_wait_all_min"])
    np.testing.assert_array_equal(table["mean"], [0, np.nan])
    assert "wheelchair_served_share" not in shown_metrics(runs)
    assert "wheelchair_served_share" in shown_metrics(sweep(scenario(SMALL), {}, 2, workers=1))
