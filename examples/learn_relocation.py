"""Learns a relocation policy by the cross-entropy method, and tries it on unseen seeds.

python examples/learn_relocation.py [generations]

Each idle vehicle in turn scores every zone by four weights, and goes to the best.
"""

import sys
from collections.abc import Callable

import numpy as np

from bimodal.experiments.environment import Observation, RelocationEnv

GENERATIONS = int(sys.argv[1]) if len(sys.argv) > 1 else 8
TRIED, KEPT, SEEDS_EACH = 16, 4, 3
env = RelocationEnv("hotspots")


def act(weights: np.ndarray, seen: Observation) -> np.ndarray:
    zones = len(seen["idle"])
    demand = zones * seen["arrivals_per_hour"] / max(seen["arrivals_per_hour"].sum(), 1)
    action, idle = np.full(len(seen["vehicle_zones"]), zones), seen["idle"].copy()
    for vehicle in np.flatnonzero(seen["vehicle_zones"] < zones):
        home = seen["vehicle_zones"][vehicle]
        idle[home] -= 1
        drive = env.zone_minutes[home] / 10
        best = np.argmax(weights @ [demand / (1 + idle), idle == 0, drive, drive == 0])
        idle[best] += 1
        if best != home:
            action[vehicle] = best
    return action


def cost(policy: Callable[[Observation], np.ndarray], seed: int) -> float:
    (seen, _), total, over = env.reset(seed=int(seed)), 0.0, False
    while not over:
        seen, reward, over, _, _ = env.step(policy(seen))
        total -= reward
    return total


def learnt(weights: np.ndarray) -> Callable[[Observation], np.ndarray]:
    return lambda seen: act(weights, seen)


rng = np.random.default_rng(0)
mean, spread = np.zeros(4), np.ones(4)
for generation in range(GENERATIONS):
    tried, seeds = rng.normal(mean, spread, (TRIED, 4)), rng.integers(1000, 10**6, SEEDS_EACH)
    costs = [np.mean([cost(learnt(weights), seed) for seed in seeds]) for weights in tried]
    best = tried[np.argsort(costs)[:KEPT]]
    mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
    print(f"Generation {generation + 1}: weights {mean.round(2)}", flush=True)

ours = np.array([cost(learnt(mean), seed) for seed in range(20)])
waiting = np.array([cost(lambda _: env.action_of("waiting"), seed) for seed in range(20)])
change = 100 * (ours.mean() / waiting.mean() - 1)
print(
    f"Against waiting: cost {change:+.1f}%, lower on {(ours < waiting).sum()} of 20 unseen seeds."
)
