import json
import math

import numpy as np
import pandas as pd
import pytest
from helpers import scenario
from hypothesis import given
from hypothesis import strategies as st

from bimodal.cli.main import main
from bimodal.experiments import Sizing, size_fleet, sweep
from bimodal.experiments.search import Search
from bimodal.experiments.targets import Standing, Target
from bimodal.model import InputError, Result

SMALL = {
    "demand.minutes": 30,
    "demand.per_hour": 60,
    "fleet.size": 20,
    "fleet.start": "random",
    "transit.enabled": False,
    "relocation.policy": "waiting",
    "costs.per_vehicle_hour": 30,
}


def size(targets, values=None, seeds=3, **options):
    return size_fleet(scenario(SMALL | (values or {})), targets, seeds, workers=1, **options)


@pytest.fixture(scope="module")
def runs():
    return sweep(scenario(SMALL), {"fleet.size": range(10, 41)}, 3, workers=1)


@pytest.mark.slow
@pytest.mark.xdist_group("full sweep")
@pytest.mark.parametrize("start", [12, 60])
def test_the_search_agrees_with_a_full_sweep_in_far_fewer_runs(runs, start):
    found = size("mean_wait_min<=9", {"fleet.size": start})
    means = runs.groupby("fleet.size").mean_wait_min.mean()
    # Noise may cross the target more than once, and any crossing is a fair answer.
    assert means[found.fleet_size] <= 9 < means[found.fleet_size - 1]
    assert found.low <= means.index[means <= 9].min() <= found.fleet_size <= found.high
    assert len(found.runs) < len(runs) / 2


@given(st.integers(1, 5000), st.integers(1, 5000))
def test_without_noise_it_finds_the_edge(edge, start):
    search = Search(lambda size: Standing(*[edge / size - 1] * 3), 10_000)
    assert edge <= search.smallest(start) <= max(edge, 1.011 * edge)
    assert len(search.tried) <= 24


def test_under_noise_the_interval_mostly_holds_the_truth():
    def covered(seed):
        def standing(size):
            waits = 1000 / size + np.random.default_rng([seed, size]).normal(0, 0.8, 5)
            return Target.parse("mean_wait_min<=10").standing(
                pd.DataFrame({"mean_wait_min": waits})
            )

        search = Search(standing, 1000)
        search.smallest(40)
        low, high = search.interval()
        return low <= 100 <= (high or math.inf)

    assert sum(map(covered, range(40))) >= 36


@pytest.mark.parametrize("target", ["p95_wait_min<=10", "mean_wait_min<=10"])
def test_turning_people_away_is_no_way_to_short_waits(target):
    # With that limit, one vehicle would meet either target among those that it serves.
    found = size(target, {"dispatch.max_wait_min": 10})
    chosen = found.runs[found.runs["fleet.size"] == found.fleet_size]
    assert chosen.rejected.sum() <= 0.05 * chosen.requests.sum()


def test_it_says_so_when_no_fleet_will_do():
    never = size("mean_journey_min<=5")  # the direct drive alone takes 17 minutes
    assert (never.fleet_size, never.unmet) == (None, ["mean_journey_min<=5"])
    dear = size(["mean_wait_min<=9", "cost<=100"])
    assert (dear.fleet_size, dear.unmet, dear.low > 10) == (None, ["cost<=100"], True)


def test_the_command_resumes_and_reports(tmp_path, capsys):
    settings = [f"--set={key}={str(value).lower()}" for key, value in SMALL.items()]
    command = ["size", *settings, "--target=served_share>=100%", "--target=p95_wait_min<=15"]
    command += ["--seeds=2", "--workers=1", f"--out={tmp_path}"]
    assert main([*command, "--json"]) == 0
    answer, journal = json.loads(capsys.readouterr().out), tmp_path / "journal.jsonl"
    assert Result.load(tmp_path / "run").scenario.fleet.size == answer["fleet_size"]
    lines = journal.read_text().split("\n")
    journal.write_text("\n".join(lines[:4]))  # as if it had been stopped
    assert main(command) == 0
    assert f"{answer['fleet_size']} vehicles are the fewest" in capsys.readouterr().out
    assert journal.read_text().split("\n")[:4] == lines[:4]
    assert Sizing.load(tmp_path).to_dict() == answer
    assert main([*command, "--target=mean_journey_min<=1"]) == 1
    assert main(["report", str(tmp_path)]) == 0
    assert "No fleet meets" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("p95_wait_min", "Write it in quotes"),
        ("p95_wait<=3", "Did you mean p95_wait_min"),
        ("served_share>=95", "from 0 to 1"),
        ("subsidy_per_trip<=9", "costs.per_km"),
    ],
)
def test_a_target_that_cannot_be_read(target, message):
    with pytest.raises(InputError, match=message):
        size(target, {"costs.per_vehicle_hour": 0})
