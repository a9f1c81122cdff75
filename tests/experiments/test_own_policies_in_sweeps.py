"""Users' policies with parameters, as functions in sweeps, and in the ranking."""

import pickle
import subprocess
import sys

import pytest
from helpers import TINY, bimodal, scenario

from bimodal.experiments import compare, rank, sweep
from bimodal.model import BimodalModel, InputError, Scenario, simulate
from bimodal.model.results import storage

CODE = """
def gather(epoch, x=0):
    return {vehicle: (x, 1) for vehicle in epoch.idle}

class Drift:
    def __init__(self, x=0):
        self.x = x

    def __call__(self, epoch):
        self.x += 1
        return gather(epoch, self.x - 1)
"""


def km_with(x):
    result = simulate(scenario(TINY), relocation=lambda epoch: dict.fromkeys(epoch.idle, (x, 1)))
    return result.summary["vehicle_km"]


def test_a_parameter_is_swept_and_saved(write, tmp_path):
    keys = scenario(TINY | {"relocation.policy": f"{write('mine.py', CODE)}:gather"})
    runs = sweep(keys, {"params.x": [-5, 7]}, 1, workers=1, out=tmp_path / "s")
    assert runs["params.x"].tolist() == [-5, 7]
    assert runs.vehicle_km.tolist() == [km_with(-5), km_with(7)]
    assert km_with(-5) != km_with(7)
    keys = keys.with_values({"params.x": 2, "params.more": [1, "a"]})
    assert Scenario.from_toml(keys.to_toml()) == keys
    assert "params are only" in simulate(scenario(TINY | {"params.x": 1})).summary["notes"][0]
    with pytest.raises(InputError, match=r"params\.more is set, but no policy"):
        simulate(keys)


def test_a_pickled_model_takes_its_policy_and_its_state_to_another_process(write):
    file = write("mine.py", CODE)
    model = BimodalModel(scenario(TINY | {"relocation.policy": f"{file}:Drift", "params.x": 3}))
    model.advance_to(7)
    pickled = pickle.dumps(model)
    file.unlink()
    go_on = "import pickle, sys; m = pickle.load(sys.stdin.buffer); m.run_model()"
    go_on += "; print(m.result().summary['vehicle_km'])"
    printed = subprocess.check_output([sys.executable, "-c", go_on], input=pickled)
    model.run_model()
    assert float(printed) == model.result().summary["vehicle_km"]


def notebook_cell(code):
    exec(code, cell := {"__name__": "__main__"})
    return cell


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["pool", "dask"])
def test_a_notebooks_functions_are_swept_and_run_again_once_changed(engine, tmp_path):
    from distributed import LocalCluster

    def km(code, **options):
        vary = {"relocation.policy": ["waiting", notebook_cell(code)["gather"]], "params.x": [4]}
        runs = sweep(scenario(TINY), vary, 1, out=tmp_path / "s", **options)
        assert runs["relocation.policy"].tolist() == ["waiting", "python:gather"]
        assert len(compare(runs, {"relocation.policy": vary["relocation.policy"][1]})) == 4
        return runs.vehicle_km[1]

    if engine == "pool":
        assert km(CODE, workers=2) == km_with(4)
    else:
        with LocalCluster(n_workers=1, threads_per_worker=1, dashboard_address=None) as cluster:
            assert km(CODE, scheduler=cluster.scheduler_address) == km_with(4)
    assert km(CODE.replace("(x, 1)", "(-x, 1)"), workers=1) == km_with(-4)


@pytest.mark.slow
def test_the_ranking_is_that_of_the_runs(write, tmp_path):
    idle = f"relocation.policy={write('idle.py', 'def stay(epoch): return dict()')}:stay"
    options = "--only", "--seeds=2", "--workers=1", "--out", tmp_path / "r"
    done = bimodal("rank", "--policy", "<mine>", idle, *options)
    assert done.returncode == 0, done.stderr
    table = storage.read_csv(tmp_path / "r" / "ranking.csv").set_index(["case", "policy", "metric"])

    def cost(base, policy, seed):
        keys = {"relocation.policy": policy, "dispatch.mode_choice": "fastest"}
        s = simulate(scenario(keys, base), seed).summary
        return s["mean_journey_min"] + 40 * s["vehicle_min"] / s["served"]

    ratios = [
        cost(base, "waiting", seed) / cost(base, "nonmyopic", seed)
        for base in ("paper", "hotspots", "grid", "town")
        for seed in (0, 1)
    ]
    assert table["mean"]["all", "<mine>", "cost_index"] == pytest.approx(100 * sum(ratios) / 8)
    assert "&lt;mine&gt;" in (tmp_path / "r" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fleet.size": 400}, "the suite is fixed"),
        ({"params.x": 1}, "no policy of your own"),
        ({"dispatch.batch_policy": "inclusive"}, "no batches"),
        (print, "a name and its keys"),
    ],
)
def test_a_policy_that_would_not_be_tried_fairly_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        rank({"mine": keys})


def test_the_grid_has_93_stations_and_saves_much_driving():
    grid, alone = (simulate("grid", **{"transit.enabled": on}).summary for on in (True, False))
    assert grid["vehicle_min"] < 0.6 * alone["vehicle_min"]
    assert len(BimodalModel("grid").stations) == 93
