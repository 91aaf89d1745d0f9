"""What the model expects of each observation."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pandalus.data.fit_data import Series
from pandalus.fit.posterior import Posterior
from pandalus.model import time_varying
from pandalus.observation_kinds import Observable


class Observation(NamedTuple):
    series: str
    year: int
    value: float
    log_fitted: NDArray
    sd: NDArray | float
    """For Student's t, its scale."""
    freedom: float | None = None
    outliers: tuple[NDArray, NDArray] | None = None
    """In a mixture: their share, and their sd over the usual one."""

    def _parts(self) -> tuple[NDArray, NDArray]:
        """The mixture's log density, as a usual value and as an outlier."""
        assert self.outliers
        (share, factor), squared = self.outliers, self.score**2
        return np.log1p(-share) - squared / 2, np.log(share / factor) - squared / factor**2 / 2

    @property
    def score(self) -> NDArray:
        return (math.log(self.value) - self.log_fitted) / self.sd

    @property
    def log_likelihood(self) -> NDArray:
        """Of the value in its own units."""
        if self.outliers:
            return np.logaddexp(*self._parts()) - np.log(self.sd * self.value * math.sqrt(2 * math.pi))
        if not (freedom := self.freedom):
            return -(self.score**2) / 2 - np.log(self.sd * self.value * math.sqrt(2 * math.pi))
        constant = math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2) - math.log(freedom * math.pi) / 2
        return constant - (freedom + 1) / 2 * np.log1p(self.score**2 / freedom) - np.log(self.sd * self.value)

    @property
    def weight(self) -> float:
        """How much it counts, where 1 is as under normal errors of the same scale."""
        if self.outliers:
            is_usual = special.expit(np.subtract(*self._parts()))
            return float(np.mean(is_usual + (1 - is_usual) / self.outliers[1] ** 2))
        return float(np.mean((self.freedom + 1) / (self.freedom + self.score**2))) if self.freedom else 1.0

    @property
    def share_below(self) -> float:
        """The chance that a new value would be lower."""
        if self.outliers:
            (share, factor), score = self.outliers, self.score
            return float(np.mean((1 - share) * special.ndtr(score) + share * special.ndtr(score / factor)))
        thinned = self.score[:, :: max(self.log_fitted.size // 8000, 1)]
        return float(
            np.mean(special.stdtr(self.freedom, thinned) if self.freedom else special.ndtr(self.score))
        )

    def replicates(self, rng: np.random.Generator) -> NDArray:
        errors = standard_errors(self.freedom, rng, self.log_fitted.shape)
        if self.outliers:
            errors *= np.where(rng.random(errors.shape) < self.outliers[0], self.outliers[1], 1)
        return np.exp(self.log_fitted + self.sd * errors)


def standard_errors(freedom: float | None, rng: np.random.Generator, shape: tuple[int, ...]) -> NDArray:
    return rng.standard_t(freedom, shape) if freedom else rng.standard_normal(shape)


def log_index(posterior: Posterior, series: Series, year: int, p: Callable[[int], NDArray]) -> NDArray:
    """Of q times the biomass, at the series' time of year."""
    q = posterior["q"][..., posterior.labels["index"].index(series.name)]
    q_change = time_varying.log_q_change(series, year, posterior.added)
    at_start = np.log(q * posterior["Bmsy"] * p(year)) + q_change
    return at_start + series.timing * np.log(p(year + 1) / p(year)) if series.timing else at_start


def log_fitted(
    posterior: Posterior,
    series: Series,
    year: int,
    p: Callable[[int], NDArray],
    catch: float | None = None,
    eaten: NDArray | float | None = None,
) -> NDArray:
    """`catch` and `eaten` are those of a year beyond the fit's own."""

    def log_q() -> NDArray:
        q = posterior["q"][..., posterior.labels["index"].index(series.name)]
        return np.log(q) + time_varying.log_q_change(series, year, posterior.added)

    def taken() -> NDArray | float:
        if series.fleet_catch and year in series.years:
            return series.fleet_catch[series.years.index(year)]
        return catch or posterior.catch(year)

    def consumed() -> NDArray | float:
        return posterior.eaten(p(year), posterior.predator(year)) if eaten is None else eaten

    seen = Observable(lambda: log_index(posterior, series, year, p), log_q, taken, consumed)
    return series.kind.log_expected(seen, np)


def observation(
    posterior: Posterior, series: Series, year: int, p: Callable[[int], NDArray], catch: float | None = None
) -> Observation:
    """`p` gives the states, so that a year beyond the fit's own can be predicted."""
    at = series.years.index(year)
    estimated = (
        posterior["sigma"][..., posterior.labels["series"].index(series.name)] if series.precision else 0.0
    )
    sd = np.sqrt(series.known_variance[at] + estimated**2) * series.multipliers[at]
    if (fitted := posterior.dynamics.log_fitted(series.name, year)) is None:
        fitted = log_fitted(posterior, series, year, p, catch)
    one = Observation(series.name, year, series.values[at], fitted, sd, series.freedom)
    if not series.is_mixture:
        return one
    odds = np.clip(posterior["outlier_odds"], 1e-12, 1e12)
    return one._replace(outliers=(odds / (1 + odds), 1 + posterior["outlier_excess"]))


def observations(posterior: Posterior) -> Iterator[Observation]:
    for series in posterior.data.series:
        for year in series.years:
            yield observation(posterior, series, year, posterior.p)
