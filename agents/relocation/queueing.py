"""Eq. 17: the load that m vehicles can take and still keep the queue short."""

import functools
import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln

from bimodal.agents.world import Floats


@functools.cache
def rho(alpha: float, b: int, m: int) -> float:
    """The load at which an M/M/m queue has more than b waiting with probability 1 - alpha."""
    # Far below the root, which is near m, the terms no longer count.
    k = np.arange(max(0, m - 200 - 40 * math.isqrt(m)), m)
    log_weights = np.log(m - k) + gammaln(m + 1) + b * math.log(m) - gammaln(k + 1)
    powers = m + b + 1 - k

    def excess(log_rho: float) -> float:
        # In logarithms, since the terms overflow for large m.
        logs = log_weights - powers * log_rho
        top = logs.max()
        return top + math.log(np.exp(logs - top).sum()) + math.log1p(-alpha)

    low, high = math.log(m) - 1, math.log(m) + 1e-6
    while excess(low) < 0:
        low -= 1
    return math.exp(brentq(excess, low, high, xtol=1e-14))


def rho_table(alpha: float, b: int, vehicles: int, load: float = math.inf) -> Floats:
    """rho for 0, 1, 2... vehicles, ending early once it covers the given load."""
    table = [0.0]
    while len(table) <= vehicles and table[-1] < load:
        table.append(rho(alpha, b, len(table)))
    return np.array(table)
