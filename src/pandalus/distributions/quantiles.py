"""Quantiles and random draws of a bounded distribution."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from pandalus.distributions.distribution import Distribution


def _unbounded_cdf(distribution: Distribution, x: ArrayLike) -> NDArray:
    a, b = distribution.a, distribution.b
    if distribution.family == "gamma":
        return special.gammainc(a, b * np.asarray(x))
    with np.errstate(divide="ignore"):
        value = np.log(x) if distribution.family.startswith("log") else np.asarray(x)
    if distribution.family.endswith("uniform"):
        return (value - a) / (b - a)
    return special.ndtr((value - a) * np.sqrt(b))


def cdf(distribution: Distribution, x: ArrayLike) -> NDArray:
    low, high = _unbounded_cdf(distribution, distribution.support)
    return (_unbounded_cdf(distribution, np.clip(x, *distribution.support)) - low) / (high - low)


def quantile(distribution: Distribution, level: ArrayLike) -> NDArray:
    a, b = distribution.a, distribution.b
    if distribution.is_fixed:
        return np.full(np.shape(level), a)
    low, high = _unbounded_cdf(distribution, distribution.support)
    share = low + np.asarray(level) * (high - low)
    if distribution.family == "gamma":
        return special.gammaincinv(a, share) / b
    is_uniform = distribution.family.endswith("uniform")
    value = a + share * (b - a) if is_uniform else a + special.ndtri(share) / np.sqrt(b)
    return np.exp(value) if distribution.family.startswith("log") else value


def draw(distribution: Distribution, rng: np.random.Generator, shape: tuple[int, ...]) -> NDArray:
    return quantile(distribution, rng.random(shape))
