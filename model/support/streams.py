"""Independent random streams from one seed, so that a policy cannot disturb the demand."""

import zlib

import numpy as np


def stream(seed: int, purpose: str, *more: int) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), *more])
