"""Quantiles and random draws of a bounded distribution."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from pandalus.distributions.distribution import Distribution


def _unbounded_cdf(distribution: Distribution, x: ArrayLike) -> NDArray:
    with np.errstate(divide="ignore"):
        value = np.log(x) if distribution.law.on_log_scale else np.asarray(x)
    return distribution.law.cdf(value, distribution.a, distribution.b, special)


def cdf(distribution: Distribution, x: ArrayLike) -> NDArray:
    low, high = _unbounded_cdf(distribution, distribution.support)
    return (_unbounded_cdf(distribution, np.clip(x, *distribution.support)) - low) / (high - low)


def quantile(distribution: Distribution, level: ArrayLike) -> NDArray:
    a, b = distribution.a, distribution.b
    if distribution.is_fixed:
        return np.full(np.shape(level), a)
    low, high = _unbounded_cdf(distribution, distribution.support)
    share = low + np.asarray(level) * (high - low)
    value = distribution.law.ppf(share, a, b, special)
    return np.exp(value) if distribution.law.on_log_scale else value


def draw(distribution: Distribution, rng: np.random.Generator, shape: tuple[int, ...]) -> NDArray:
    return quantile(distribution, rng.random(shape))
