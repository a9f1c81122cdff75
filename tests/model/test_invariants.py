import copy
import pickle

import pandas as pd
import pytest
from combinations import OPTIONS, POLICIES, service
from helpers import HEADER, RUSH, assert_same, bimodal, scenario
from hypothesis import given, settings
from hypothesis import strategies as st
from invariants import check_run

from bimodal.model import BimodalModel, Result, simulate


@pytest.mark.checkout_only
@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=10)
@given(
    base=st.sampled_from(["paper", "paper", "town"]),
    values=OPTIONS,
    step_min=st.sampled_from([0.3, 1, 7, 1000]),
    speeds=st.sampled_from([{}, RUSH]),
)
def test_every_policy_keeps_the_invariants_at_any_step_length(
    base, policy, values, step_min, speeds
):
    keys = scenario(values | speeds | {"relocation.policy": policy}, base)
    result = simulate(keys)
    check_run(result)
    model = BimodalModel(keys, step_min=step_min, explain=True)
    model.run_model()
    assert_same(result, model.result())


@pytest.mark.checkout_only
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("base", ["paper", pytest.param("town", marks=pytest.mark.slow)])
@settings(max_examples=6)
@given(values=OPTIONS, speeds=st.sampled_from([{}, RUSH]), data=st.data())
def test_so_does_any_service(base, policy, values, speeds, data):
    values = values | speeds | data.draw(service(base)) | {"relocation.policy": policy}
    values["transit.enabled"] |= values["service.feeder_only"]
    if values["fleet.shifts"]:
        del values["fleet.size"]
    keys = scenario(values | {"demand.per_hour": 120, "demand.sample": 1}, base)
    result = simulate(keys)
    check_run(result)
    model = BimodalModel(keys, step_min=data.draw(st.sampled_from([0.7, 1000])), explain=True)
    model.run_model()
    assert_same(result, model.result())
    collected = model.datacollector.get_model_vars_dataframe().iloc[-1]
    for name in ("requests", "served", "rejected", "declined", "vehicle_min"):
        assert collected[name] == pytest.approx(result.summary[name])


@pytest.mark.slow
@pytest.mark.parametrize("base", ["paper", "town"])
@settings(max_examples=8)
@given(values=OPTIONS, speeds=st.sampled_from([{}, RUSH]), data=st.data())
def test_so_do_batches_and_a_copy_made_half_way_ends_the_same(base, values, speeds, data):
    values = values | speeds | (data.draw(service(base)) if data.draw(st.booleans()) else {})
    values["transit.enabled"] |= values.get("service.feeder_only", False)
    values["relocation.policy"] = data.draw(st.sampled_from(POLICIES))
    values["dispatch.batch_s"] = data.draw(st.sampled_from([90, 200, None]))
    if values.get("fleet.shifts"):
        del values["fleet.size"]
    model = BimodalModel(scenario(values | {"demand.per_hour": 60}, base), explain=True)
    for _ in range(data.draw(st.integers(0, 25))):
        model.step()
    twins = [copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in (*twins, model):
        each.run_model()
    check_run(result := simulate(model.settings))
    for each in (*twins, model):
        assert_same(result, each.result())
        assert len(each.datacollector.get_model_vars_dataframe()) == model.steps


POINT = st.sampled_from([(0, 0), (-8, 0), (8, 0), (0, 8), (10, 10), (-10, -10), (-8, 1)])


@pytest.mark.slow
@settings(max_examples=80)
@given(OPTIONS, st.lists(st.tuples(st.sampled_from([0, 5, 10]), POINT, POINT), max_size=12))
def test_requests_that_coincide_with_each_other_with_stations_and_with_epochs(values, trips):
    extra = [(time, *origin, *dest) for time, origin, dest in trips]
    check_run(simulate(scenario(values | {"demand.per_hour": 0, "demand.extra": extra})))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("base", "policy"), [("paper", "nonmyopic"), ("town", "busiest"), ("anticipatory", "coverage")]
)
def test_one_seed_gives_the_same_tables_in_another_process(tmp_path, monkeypatch, base, policy):
    monkeypatch.setenv("PYTHONHASHSEED", "123")
    done = bimodal("run", base, f"--set=relocation.policy={policy}", "--seed=7", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert_same(Result.load(tmp_path), simulate(scenario({"relocation.policy": policy}, base), 7))


def test_policies_meet_the_same_passengers():
    trips = [
        simulate(scenario({"relocation.policy": policy, "fleet.start": start}), seed).passengers
        for policy, start, seed in [
            ("waiting", "depot", 1),
            ("busiest", "random", 1),
            ("waiting", "depot", 2),
        ]
    ]
    first, same, other = (each.loc[:, "request_min":"dest_y"] for each in trips)
    assert first.equals(same)
    assert not first.equals(other)


@pytest.mark.parametrize("base", ["paper", "anticipatory"])
@pytest.mark.parametrize("seed", range(3))
def test_later_requests_leave_earlier_decisions_alone(write, base, seed):
    columns = ["request_min", "origin_x", "origin_y", "dest_x", "dest_y"]
    quick = scenario({"relocation.policy": "waiting", "demand.minutes": 60})
    one, other = (simulate(quick, each).passengers[columns] for each in (seed, seed + 100))
    states = []
    for later in (one, other):
        rows = pd.concat([one[one.request_min < 32], later[later.request_min >= 32]])
        file = write("trips.csv", HEADER + rows.to_csv(index=False, header=False))
        values = {"demand.file": file, "demand.minutes": 60, "region.bounds": [-10, -10, 10, 10]}
        model = BimodalModel(scenario(values, base))
        model.advance_to(31.999)
        states.append((model.result(), [vehicle.tour for vehicle in model.vehicles]))
    assert_same(states[0][0], states[1][0])
    assert states[0][1] == states[1][1]
    assert states[0][0].summary["relocation_km"] > 0


def test_anticipatory_beats_the_paper_on_both_metrics():
    paper, better = (
        pd.DataFrame(simulate(base, seed).summary for seed in range(3))
        for base in ("paper", "anticipatory")
    )
    for metric in ("mean_journey_min", "vehicle_min"):
        assert better[metric].mean() < 0.93 * paper[metric].mean()
