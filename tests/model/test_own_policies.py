import runpy

import pytest
from helpers import ROOT, TINY, assert_same, by_hand, scenario
from invariants import check_run

from bimodal.agents import Option, Plan, PolicyError
from bimodal.model import InputError, simulate


@pytest.mark.parametrize("base", ["paper", "town"])
@pytest.mark.parametrize(
    ("key", "argument", "name"),
    [
        ("dispatch.policy", "dispatch", "nearest_idle"),
        ("dispatch.mode_choice", "mode_choice", "train_when_busy"),
        ("relocation.policy", "relocation", "fill_gaps"),
        ("travellers.choice", "choice", "in_a_hurry"),
        ("dispatch.batch_policy", "batch", "one_each"),
    ],
)
def test_the_examples_work_by_name_and_as_functions(base, key, argument, name):
    file, keys = (
        ROOT / "examples" / "policies" / f"{name}.py",
        scenario({"demand.minutes": 40}, base),
    )
    if argument == "batch":
        keys = keys.with_values({"dispatch.batch_s": 120, "dispatch.max_wait_min": 8})
    named = simulate(keys.with_values({key: f"{file}:{name}"}))
    check_run(named)
    assert_same(named, simulate(keys, **{argument: runpy.run_path(file)[name]}))
    assert named.summary["vehicle_km"] != simulate(keys).summary["vehicle_km"]


@pytest.mark.parametrize(
    ("argument", "policy", "message"),
    [
        ("dispatch", lambda leg, fleet: Plan(0, [1, 0]), "pick-ups before drop-offs"),
        ("dispatch", lambda leg, fleet: Plan(0, [0, 7]), "each stop must be there once"),
        ("dispatch", lambda leg, fleet: Plan(0, [0]), "must list the numbers 0 to 1"),
        ("dispatch", lambda leg, fleet: Plan(3, [0, 1]), "named vehicle 3"),
        ("dispatch", lambda leg, fleet: Plan(0, [0, 2, 1, 3] if leg.id else [0, 1]), "1 seats"),
        ("dispatch", lambda leg, fleet: 0, "must return a Plan"),
        ("mode_choice", lambda trip, fleet: "train", r"must return trip\.direct"),
        ("relocation", lambda epoch: None, "returned None"),
        ("relocation", lambda epoch: {0: (0, 0)}, r"move only epoch\.idle"),
        ("relocation", lambda epoch: dict.fromkeys(epoch.idle, (99, 0)), "inside the region"),
    ],
)
def test_an_impossible_plan_gets_a_clear_error(argument, policy, message):
    with pytest.raises(PolicyError, match=message):
        by_hand([(0, 5, 5, 6, 6)] * 2, {"fleet.capacity": 1}, **{argument: policy})


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mine.py:broken", r"mine\.py, line 2: ZeroDivisionError"),
        ("mine.py:brokn", "Did you mean broken"),
        ("gone.py:broken", "no such file"),
    ],
)
def test_a_fault_in_the_users_file_is_located(write, name, message):
    folder = write("mine.py", "def broken(epoch):\n    return 1 / 0\n").parent
    with pytest.raises(InputError, match=message):
        simulate(scenario(TINY | {"relocation.policy": f"{folder}/{name}"}))


def test_a_policy_can_import_a_file_beside_it(write):
    write("my_depot.py", "AT = (3, 4)\n")
    code = "from my_depot import AT\ndef home(epoch):\n    return {0: epoch.fleet.place_at(*AT)}\n"
    result = by_hand([], {"relocation.policy": f"{write('mine.py', code)}:home"})
    assert result.summary["relocation_km"] == pytest.approx(5)


def test_a_policy_cannot_widen_its_own_choice():
    def slip_in_an_option(trip, fleet):
        trip.by_train.append(Option(1, 1, entry=0, exit=10**8))
        return trip.by_train[-1]

    def slip_in_a_vehicle(epoch):
        epoch.idle.append(0)
        return {0: (0, 0)}

    for policy in ({"mode_choice": slip_in_an_option}, {"relocation": slip_in_a_vehicle}):
        with pytest.raises(PolicyError, match=r"must return trip\.direct|move only"):
            by_hand([(0, 5, 5, 6, 6)], **policy)
