"""The layout of the observations, which a problem fills without importing numba."""

import numpy as np


def record(integers: str, reals: str) -> np.dtype:
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()])


OBSERVATION = record(
    "step q precision drift factor follows_catch", "timing log_value known_variance weight elapsed freedom"
)
