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


def mode(draws: NDArray) -> float:
    """On the draws' own scale. Positive ones are smoothed as logarithms, so that a long tail does not blur the peak."""
    flat = draws.ravel()
    if np.ptp(flat) == 0:
        return float(flat[0])
    values = np.log(flat) if (is_positive := flat.min() > 0) else flat
    low, q25, q75, high = np.quantile(values, [0.001, 0.25, 0.75, 0.999])
    counts, edges = np.histogram(values, 400, (low, high))
    centres, width = (edges[1:] + edges[:-1]) / 2, (q75 - q25) * values.size ** (-1 / 6) * 1.4 or 1.0
    kernel = np.exp(-((np.subtract.outer(centres, centres) / width) ** 2) / 2)
    density = kernel @ (counts * np.exp(low - centres) if is_positive else counts) / kernel.sum(axis=1)
    return float(np.exp(centres[density.argmax()]) if is_positive else centres[density.argmax()])
