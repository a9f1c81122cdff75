"""Chooses a seed for the fitted scenario whose luck is ordinary.

A seed gives the first caller of every day the same draws, and so on for each caller. So its luck
does not average out over days: with 150 requests a day, one seed may have 5% more people who ride
than another, on all days alike.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bimodal.agents.travellers.patience import Intent
from bimodal.model.assembly import make_patience
from bimodal.model.world import World

_SEEDS = 40
_MOST_CALLERS = 1000  # with more in a day, luck averages out within the day


def ordinary_seed(world: World, rows: pd.DataFrame) -> int | None:
    """The one with which the number who ride stays nearest to its mean all through a day. None if
    no one's reaction is drawn."""
    requests = rows.groupby("date").size().to_numpy()
    callers = np.arange(min(requests.max(), _MOST_CALLERS))
    days_with_caller = (requests[:, None] > callers).sum(axis=0)
    quotes_min = rows.wait_min.quantile([0.25, 0.75]).tolist()
    seeds, rides = range(world.scenario.seed, world.scenario.seed + _SEEDS), []
    for seed in seeds:
        patience = make_patience(replace(world, scenario=replace(world.scenario, seed=seed)))
        if patience is None:
            return None
        rides.append(
            [
                [patience.react(caller, quote, 1).intent is Intent.RIDE for caller in callers]
                for quote in quotes_min
            ]
        )
    luck = (np.array(rides) - np.mean(rides, axis=(0, 2), keepdims=True)) * days_with_caller
    so_far = luck.cumsum(axis=2)
    unusual = (so_far**2).mean(axis=(1, 2)) + (so_far[:, :, -1] ** 2).mean(axis=1)
    return seeds[int(unusual.argmin())]
