import copy
import itertools

import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.utils.env_checker import check_env
from helpers import BY_HAND, TINY, scenario

from bimodal.experiments.environment import RelocationEnv
from bimodal.model import InputError, simulate

ID = "bimodal/Relocation-v0"


def episode(env, policy, seed=0):
    """Each observation, reward and info, from the reset on."""
    seen, info = env.reset(seed=seed)
    yield seen, 0, info
    over = False
    while not over:
        seen, reward, over, _, info = env.step(env.action_of(policy))
        yield seen, reward, info


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("actions", ["zones", "points", "shares"])
@pytest.mark.parametrize(("base", "minutes"), [("paper", 8), ("paper", 40), ("feeder", 40)])
def test_gymnasiums_checker_passes_with_no_warning(base, minutes, actions):
    keys = scenario({"demand.minutes": minutes}, base)
    if base == "paper":
        check_env(RelocationEnv(keys, actions))
    else:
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


def test_the_spaces_of_shares_are_float32_and_their_sizes_ignore_the_fleet():
    for size in (3, 50):
        env = RelocationEnv(scenario(TINY | {"fleet.size": size, "region.zones": [3, 2]}), "shares")
        assert env.action_space == gymnasium.spaces.Box(-1, 1, (6,), np.float32)
        assert {box.dtype.name for box in env.observation_space.values()} == {"float32"}
        assert gymnasium.spaces.flatdim(env.observation_space) == 1 + 4 * 6
        assert (env.observation_space["idle"].high == size).all()


def test_the_spaces_are_the_same_for_any_seed():
    one, other = (RelocationEnv(scenario({"seed": seed})) for seed in (1, 2))
    assert len(one.model.world.requests) != len(other.model.world.requests)
    assert one.observation_space == other.observation_space


def test_the_bounds_cut_nothing_off_when_everyone_calls_at_once_in_one_zone():
    values = {"demand.extra": [(1, 1, 1, 2, 2)] * 150, "demand.minutes": 10, "region.zones": [1, 1]}
    env = RelocationEnv(scenario(BY_HAND | values | {"dispatch.tour": "insertion"}), "shares")
    seen, _ = env.reset(seed=0)
    assert seen in env.observation_space
    assert seen["arrivals_per_hour"] == 150 * 12
    assert seen["waiting"] == sum(each.state == "waiting" for each in env.model.passengers.values())
    assert seen["waiting"] > 100


def spread_out():
    """An episode in which no one calls, with eight vehicles at rest at random points."""
    values = {"fleet.size": 8, "demand.minutes": 100, "relocation.interval_min": 30}
    env = RelocationEnv(scenario(BY_HAND | values | {"region.zones": [2, 2]}), "shares")
    points = np.random.default_rng(8).uniform(-9, 9, (8, 2))
    env.model.relocation_manager.send_late(dict(enumerate(points)))
    assert env.step(np.zeros(4))[0]["idle"].tolist() == [4, 2, 2, 0]
    return env, points


@pytest.mark.parametrize("action", [[0] * 4, [-1] * 4, [1] * 4, [-0.01, 1, 0, 0]])
def test_shares_can_move_no_one(action):
    env, _ = spread_out()
    info = env.step(action)[4]
    assert info["moved"] == info["reward_parts"]["driving"] == 0


@pytest.mark.parametrize(
    ("action", "idle_after"),
    [
        ([-0.5, -0.5, 0.2, 0.1], [2, 1, 4, 1]),
        ([-0.7, 0.5, -0.3, 0.6], [1, 4, 1, 2]),
        ([-9, 1, 0, 9], [0, 4, 2, 2]),  # what lies outside the space is clipped
    ],
)
def test_shares_are_met_with_the_least_driving(action, idle_after):
    env, points = spread_out()
    homes, centres = env.epoch.idle_zones, np.array([each.xy for each in env.epoch.centres])
    choices = [[home, *np.flatnonzero(np.array(action) > 0)] for home in homes]
    choices = [each if action[each[0]] < 0 else each[:1] for each in choices]
    least_km = min(
        np.hypot(*(centres[ends] - points).T)[ends != homes].sum()
        for ends in map(np.array, itertools.product(*choices))
        if np.bincount(ends, minlength=4).tolist() == idle_after
    )
    seen, _, _, _, info = env.step(action)
    assert seen["idle"].tolist() == idle_after
    assert info["moved"] == np.abs(seen["idle"] - [4, 2, 2, 0]).sum() / 2
    assert env.model.result().summary["relocation_km"] == pytest.approx(
        np.hypot(*(points - env.model.world.starts).T).sum() + least_km
    )


def test_the_shares_of_a_policy_leave_as_many_in_each_zone_as_it_would():
    rng = np.random.default_rng(0)
    for _ in range(10):
        env, points = spread_out()
        moves = {v: rng.uniform(-9, 9, 2) for v in range(8) if rng.random() < 0.7}
        ends = np.array([moves.get(v, points[v]) for v in range(8)])
        action = env.action_of(lambda epoch, moves=moves: moves)
        assert action in env.action_space
        expected = np.bincount((ends > 0) @ [1, 2], minlength=4)
        assert env.step(action)[0]["idle"].tolist() == expected.tolist()


@pytest.mark.parametrize("action", [[0] * 3, [0, 0, 0, np.nan], ["0"] * 4, None])
def test_a_bad_action_of_shares_is_explained(action):
    with pytest.raises(InputError, match="a number from -1 to 1 for each of 4 zones"):
        spread_out()[0].step(action)


def test_the_masks_follow_the_vehicles_that_are_free():
    keys = scenario({"demand.minutes": 20})
    zones, points, shares = (RelocationEnv(keys, kind) for kind in ("zones", "points", "shares"))
    (seen, info), *others = (env.reset(seed=1) for env in (zones, points, shares))
    free, stay = np.array([not each.tour for each in zones.model.vehicles]), len(seen["idle"])
    assert 0 < free.sum() < len(free)
    assert np.array_equal(points.action_masks(), free)
    assert np.array_equal(shares.action_masks(), seen["idle"] > 0)
    assert not any("action_mask" in other_info for _, other_info in others)
    assert zones.action_masks().dtype == bool
    assert np.array_equal(zones.action_masks(), np.concatenate(info["action_mask"]))
    zones.action_space.seed(0)
    drawn = np.array([zones.action_space.sample(mask=info["action_mask"]) for _ in range(30)])
    assert (drawn[:, ~free] == stay).all()
    assert set(drawn[:, free].flat) == set(range(stay + 1))
    assert zones.step(drawn[0])[4]["moved"] == (drawn[0] != stay).sum()


BUSY = {"demand.minutes": 45, "demand.warm_up_min": 12, "demand.per_hour": 200, "fleet.size": 25}
BUSY |= {"service.walk_station_km": 2, "transit.station_min": 1, "service.booked_share": 0.3}
BUSY |= {"travellers.choice": "logit", "dispatch.max_wait_min": 8, "dispatch.gamma": 0.3}


@pytest.mark.parametrize(
    ("base", "values", "actions"),
    [("paper", BUSY, "shares"), ("feeder", {"demand.minutes": 45}, "zones")],
)
def test_the_info_agrees_with_the_results_at_every_step(base, values, actions):
    env, moved, parts = RelocationEnv(scenario(values, base), actions), [], []
    for _, reward, info in episode(env, "myopic"):
        summary = env.model.result().summary
        for name in ("requests", "served", "rejected", "declined", "carried"):
            assert info[name] == summary[name]
        for name in ("mean_wait_min", "max_wait_min"):
            assert info[name] == pytest.approx(summary[name])
        assert info["time_min"] == env.model.now_min
        assert sum(info["reward_parts"].values()) == pytest.approx(reward)
        assert ("summary" in info) == summary["finished"]
        moved.append(info["moved"])
        parts.append(info["reward_parts"])
    assert info["summary"] | {"simulation_s": summary["simulation_s"]} == summary
    result = env.model.result()
    assert moved == [0, *result.epochs.moved]
    assert min(sum(moved), summary["rejected"], summary["declined"], summary["carried"]) > 0
    counted = result.passengers.query("not warm_up")
    assert (-pd.DataFrame(parts).sum()).to_dict() == pytest.approx(
        {
            "driving": 0.3 * summary["vehicle_min"] * env.model.fleet.size,
            "journeys": 0.7 * counted.journey_min.sum(),
            "unserved": 0.7 * 60 * (counted.status != "served").sum(),
            "own_trips": counted.direct_min[counted.status == "declined"].sum(),
        }
    )
