"""Rounding that keeps a total."""

import numpy as np

from bimodal.agents.support.arrays import EPS, Floats, Ints


def whole_parts(parts: Floats) -> Ints:
    """Those with the largest remainders are rounded up, until the total is right."""
    whole = np.floor(parts + EPS)
    whole[np.argsort(whole - parts, kind="stable")[: round(parts.sum() - whole.sum())]] += 1
    return whole.astype(np.int64)
