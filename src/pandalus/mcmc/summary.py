"""The summary of a quantity's draws that every table uses."""

import numpy as np
from numpy.typing import NDArray

LEVELS = {"q025": 0.025, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "q975": 0.975}


def describe(draws: NDArray) -> dict[str, float]:
    # One sort is several times faster than the partitions of np.quantile.
    ordered = np.sort(draws, axis=None)
    positions = np.array(list(LEVELS.values())) * (ordered.size - 1)
    below = positions.astype(int)
    quantiles = ordered[below] + (positions - below) * (ordered[below + 1] - ordered[below])
    sd = float(ordered.std(ddof=1)) if ordered[0] < ordered[-1] else 0.0
    return {"mean": float(ordered.mean()), "sd": sd} | dict(zip(LEVELS, quantiles.tolist(), strict=True))
