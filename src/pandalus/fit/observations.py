"""What the model expects of each observation."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.posterior import Posterior
from pandalus.ingest.fit_data import Series


class Observation(NamedTuple):
    series: str
    year: int
    value: float
    log_fitted: NDArray
    sd: NDArray | float

    @property
    def score(self) -> NDArray:
        return (math.log(self.value) - self.log_fitted) / self.sd

    @property
    def log_likelihood(self) -> NDArray:
        """Of the value in its own units."""
        return -(self.score**2) / 2 - np.log(self.sd * self.value * math.sqrt(2 * math.pi))


def log_fitted(posterior: Posterior, series: Series, year: int, p: Callable[[int], NDArray]) -> NDArray:
    if not series.q:
        return np.log(posterior.eaten(p(year), posterior.predator(year)))
    q = posterior["q"][..., posterior.labels["index"].index(series.name)]
    at_start = np.log(q * posterior["Bmsy"] * p(year))
    return at_start + series.timing * np.log(p(year + 1) / p(year)) if series.timing else at_start


def observation(posterior: Posterior, series: Series, year: int, p: Callable[[int], NDArray]) -> Observation:
    """`p` gives the states, so that a year beyond the fit's own can be predicted."""
    at = series.years.index(year)
    estimated = (
        posterior["sigma"][..., posterior.labels["series"].index(series.name)] if series.precision else 0.0
    )
    sd = np.sqrt(series.known_variance[at] + estimated**2) * series.multipliers[at]
    return Observation(series.name, year, series.values[at], log_fitted(posterior, series, year, p), sd)


def observations(posterior: Posterior) -> Iterator[Observation]:
    for series in posterior.data.series:
        for year in series.years:
            yield observation(posterior, series, year, posterior.p)
