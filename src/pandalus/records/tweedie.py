"""Tweedie's compound Poisson and gamma distribution: its power, and the normal scores of its values."""

import numpy as np
from glum import TweedieDistribution
from numpy.typing import NDArray
from scipy import optimize, special

_ENOUGH, _TERMS = 20_000, 150
POWERS = (1.05, 1.95)


def spread_over(count: int) -> slice:
    """Enough records to tell a distribution's shape, taken evenly."""
    return slice(None, None, -(-count // _ENOUGH))


def likeliest(catch: NDArray, mean: NDArray, power: float | None) -> tuple[float, float]:
    """The power, unless it is given, and the dispersion, with the means held. These must average about 1."""

    def misfit(point: NDArray) -> float:
        found = TweedieDistribution(point[0]).log_likelihood(catch, mean, dispersion=float(np.exp(point[1])))
        return -found if np.isfinite(found) else np.inf

    start = np.array(
        [power or 1.5, np.log(np.mean((catch - mean) ** 2) / np.mean(mean ** (power or 1.5)) + 1e-6)]
    )
    best = optimize.minimize(
        misfit,
        start,
        method="Nelder-Mead",
        bounds=[(power, power) if power else POWERS, (start[1] - 4, start[1] + 4)],
        options={
            "xatol": 1e-3,
            "fatol": 1e-2,
            "initial_simplex": start + np.diag([0.04, 0.3], -1)[:, :2],
        },
    )
    return round(float(best.x[0]), 2), float(np.exp(best.x[1]))


def normal_scores(catch: NDArray, mean: NDArray, power: float, dispersion: float) -> NDArray:
    """Quantile residuals. A zero stands anywhere within the chance of a zero, at random."""
    shoals = mean ** (2 - power) / (dispersion * (2 - power))
    shape, scale = (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1)
    first = np.maximum(np.floor(shoals - 6 * np.sqrt(shoals)), 1)
    step = np.ceil((12 * np.sqrt(shoals) + 10) / _TERMS)
    nothing = np.exp(-shoals)
    below = np.where(catch > 0, nothing, nothing * np.random.default_rng(1).random(len(catch)))
    for term in range(_TERMS):
        count = first + term * step
        chance = step * np.exp(count * np.log(shoals) - shoals - special.gammaln(count + 1))
        matters = chance > 1e-9
        below[matters] += chance[matters] * special.gammainc(
            (count * shape)[matters], (catch / scale)[matters]
        )
    return special.ndtri(np.clip(below, 1e-6, 1 - 1e-6))
