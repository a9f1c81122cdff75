import copy

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import check_env
from helpers import TINY, scenario

from bimodal.experiments.environment import RelocationEnv
from bimodal.model import InputError, simulate

ID = "bimodal/Relocation-v0"


@pytest.mark.filterwarnings("ignore:.*symmetric and normalized")
@pytest.mark.parametrize("actions", ["zones", "points"])
@pytest.mark.parametrize("base", ["paper", "feeder"])
def test_gymnasiums_checker_passes(base, actions):
    keys = scenario({"demand.minutes": 40}, base)
    check_env(gymnasium.make(ID, scenario=keys, actions=actions).unwrapped)


@pytest.mark.parametrize(
    ("base", "policy", "actions"),
    [
        ("paper", "nonmyopic", "zones"),
        ("town", "busiest", "zones"),
        ("feeder", "waiting", "zones"),
        ("anticipatory", "coverage", "points"),
        ("town", "coverage", "points"),
    ],
)
def test_a_built_in_policy_gives_its_own_run_and_the_rewards_add_up(base, policy, actions):
    keys = scenario({"demand.minutes": 45, "relocation.policy": policy}, base)
    env, total, over = RelocationEnv(keys, actions), 0, False
    env.reset(seed=3)
    while not over:
        action = env.action_of(policy)
        assert action in env.action_space
        _, reward, over, _, _ = env.step(action)
        total += reward
    ours, theirs = env.model.result(), simulate(keys, 3)
    for name in ("passengers", "waypoints"):
        pd.testing.assert_frame_equal(getattr(ours, name), getattr(theirs, name))
    assert ours.epochs.moved.equals(theirs.epochs.moved)
    s, gamma = theirs.summary, keys.dispatch.gamma
    passenger_min = s["mean_journey_min"] * s["served"] + 60 * (s["rejected"] + s["declined"])
    driven_min = s["vehicle_min"] * keys.fleet.size
    own_min = theirs.passengers.query("status == 'declined' and not warm_up").direct_min.sum()
    assert -total == pytest.approx(gamma * driven_min + (1 - gamma) * passenger_min + own_min)
    with pytest.raises(InputError, match="Call reset"):
        env.step(action)


@pytest.mark.parametrize(("gamma", "size"), [(0.5, 30), (0.5, 2), (0.8, 30)])
def test_fares_that_repel_everyone_are_no_way_to_a_high_reward(gamma, size):
    def total(fare):
        values = {"travellers.choice": "logit", "fares.base": fare, "fleet.size": size}
        values["dispatch.gamma"] = gamma
        env = gymnasium.make(ID, scenario=scenario(TINY | values), render_mode=None).unwrapped
        rewards, over = [], False
        while not over:
            _, reward, over, _, _ = env.step(env.action_of("waiting"))
            rewards.append(reward)
        return sum(rewards)

    assert total(1000) < total(0)


@pytest.mark.parametrize("mode", ["sync", pytest.param("async", marks=pytest.mark.slow)])
def test_vector_environments_repeat_by_seed(mode):
    options = {"vector_kwargs": {"context": "spawn"}} if mode == "async" else {}
    envs, episodes = gymnasium.make_vec(ID, 2, mode, scenario=scenario(TINY), **options), []
    for _ in range(2):
        envs.reset(seed=5)
        envs.action_space.seed(0)
        episodes.append([envs.step(envs.action_space.sample())[1] for _ in range(6)])
    envs.close()
    assert np.array_equal(*episodes)
    assert episodes[0][-1][0] != episodes[0][-1][1]


def test_a_copy_looks_ahead_without_changing_the_episode():
    env = RelocationEnv(scenario(TINY))
    action = env.action_of("busiest")
    foreseen = copy.deepcopy(env).step(action)[1]
    assert env.model.now_min == 5
    assert env.step(action)[1] == foreseen
