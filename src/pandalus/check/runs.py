"""The Wald-Wolfowitz runs test, with its exact distribution."""

import math
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

_MOST_DOUBTFUL = 5


def _orders_with(runs: int, above: int, below: int) -> int:
    longer, shorter = (runs - 1) // 2, runs // 2 - 1
    return sum(
        math.comb(a - 1, longer) * math.comb(b - 1, shorter) for a, b in ((above, below), (below, above))
    )


def runs_test(residuals: ArrayLike) -> tuple[int, float]:
    """The number of runs of one sign, and the chance of so few if the signs came in random order."""
    signs = np.asarray(residuals) > 0
    runs, above, below = 1 + int((signs[1:] != signs[:-1]).sum()), int(signs.sum()), int((~signs).sum())
    if not (above and below):
        # No order is left to test, so take the chance that fair coins all fall alike.
        return runs, 0.5 ** (len(signs) - 1)
    as_few = sum(_orders_with(count, above, below) for count in range(2, runs + 1))
    return runs, as_few / math.comb(len(signs), above)


def p_range(residuals: NDArray, noise: NDArray) -> tuple[float, float]:
    """The lowest and highest p, were the residuals that are within `noise` of zero to take either sign."""
    doubtful = [
        at for at in np.argsort(abs(residuals) / noise)[:_MOST_DOUBTFUL] if abs(residuals[at]) < noise[at]
    ]
    trial, found = residuals.copy(), []
    for signs in product((-1, 1), repeat=len(doubtful)):
        trial[doubtful] = signs
        found.append(runs_test(trial)[1])
    return min(found), max(found)
