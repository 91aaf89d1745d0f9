"""One-step-ahead residuals (Thygesen et al. 2017), and the tests on them.

For each of some posterior draws, a Kalman filter predicts each value from the earlier ones alone. It is linearised
along that draw's own path. A residual is the normal score of the value under the mixture of those predictions.
The continuous model has its own, in `fit/continuous/one_step.py`.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from pandalus.data.fit_data import Series
from pandalus.fit.observations import log_fitted, observation
from pandalus.fit.posterior import Posterior

MOST_DRAWS = 4000
FEWEST_VALUES = 8
_NUDGE = 1e-5
_STEEPEST = 5
"""Near the floor the next state's slope grows without bound, and no line follows it."""


def _as_normals(freedom: float | None) -> tuple[NDArray, NDArray]:
    """Student's t is a mixture of normals. These are their variances, and their shares."""
    if not freedom:
        return np.ones((1, 1, 1)), np.ones((1, 1, 1))
    ends = special.gammaincinv(freedom / 2, [1e-7, 0.9999]) / (freedom / 2)
    precisions = np.geomspace(ends[0], ends[1], 20)[:, None, None]
    return 1 / precisions, special.softmax(freedom / 2 * (np.log(precisions) - precisions), axis=0)


class _Filter:
    """The state is this year's log P, next year's, and next year's process error, each less the draw's own."""

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, shape = posterior, posterior.shape
        self.mean, self.covariance = np.zeros((*shape, 3)), np.zeros((*shape, 3, 3))
        self._advance(posterior.data.first_year, np.zeros(shape))

    def _advance(self, year: int, slope: NDArray) -> None:
        """Makes `year` the next year."""
        posterior, start = self.posterior, self.posterior.data.process_error_from
        rho = posterior.rho * (year > start) + np.zeros(posterior.shape)
        step = np.zeros_like(self.covariance)
        step[..., 0, 1], step[..., 1, 1], step[..., 1, 2], step[..., 2, 2] = 1, slope, rho, rho
        self.mean = (step @ self.mean[..., None])[..., 0]
        self.covariance = step @ self.covariance @ step.swapaxes(-1, -2)
        if year >= start:
            carried = rho * posterior.process_error(year - 1) if year > start else 0
            self.mean[..., 1:] -= (posterior.process_error(year) - carried)[..., None]
            self.covariance[..., 1:, 1:] += ((1 - rho**2) * posterior["sigma_process"] ** 2)[..., None, None]

    def begin(self, year: int) -> None:
        posterior = self.posterior

        def log_next(p: NDArray) -> NDArray:
            removals = posterior.catch(year) + posterior.eaten(p, posterior.predator(year))
            expected = posterior.after_one_year(p, removals, posterior.msy(year))
            return np.log(np.maximum(expected, posterior.data.floor))

        slope = (log_next(posterior.p(year) * math.exp(_NUDGE)) - log_next(posterior.p(year))) / _NUDGE
        self._advance(year + 1, np.clip(slope, -_STEEPEST, _STEEPEST))

    def observe(self, series: Series, year: int) -> float:
        posterior = self.posterior
        one, loading = observation(posterior, series, year, posterior.p), np.zeros_like(self.mean)
        if power := series.kind.biomass_power:
            loading[..., 0], loading[..., 1] = power * (1 - series.timing), power * series.timing
        for ahead in () if power else (0, 1):

            def nudged(at: int, moved: int = year + ahead) -> NDArray:
                return posterior.p(at) * math.exp(_NUDGE * (at == moved))

            loading[..., ahead] = (log_fitted(posterior, series, year, nudged) - one.log_fitted) / _NUDGE
        shared = (self.covariance @ loading[..., None])[..., 0]
        surprise = math.log(one.value) - one.log_fitted - (self.mean * loading).sum(axis=-1)
        inflations, chances = _as_normals(series.freedom)
        variance = (shared * loading).sum(axis=-1) + one.sd**2 * inflations
        # The mixture's mean and variance stand for it.
        shares = special.softmax(np.log(chances) - (surprise**2 / variance + np.log(variance)) / 2, axis=0)
        gain = (shares / variance).sum(axis=0)
        shrinkage = gain - surprise**2 * (shares * (1 / variance - gain) ** 2).sum(axis=0)
        self.mean = self.mean + shared * (surprise * gain)[..., None]
        self.covariance -= shared[..., None] * shared[..., None, :] * shrinkage[..., None, None]
        # From the nearer tail, where the digits are.
        below, above = (
            (chances * special.ndtr(sign * surprise / np.sqrt(variance))).sum(axis=0).mean()
            for sign in (1, -1)
        )
        return math.copysign(min(-special.ndtri(min(below, above)), 30), below - above)


def _residuals(posterior: Posterior) -> Iterator[tuple[str, int, float]]:
    state, in_order = _Filter(posterior), sorted(posterior.data.series, key=lambda series: series.timing)
    for year in posterior.data.catch_years:
        state.begin(year)
        for series in (series for series in in_order if year in series.years):
            yield series.name, year, state.observe(series, year)


def one_step_residuals(posterior: Posterior) -> pd.DataFrame:
    order = [series.name for series in posterior.data.series]
    if centre := posterior.record.get("centre"):
        from pandalus.fit.continuous.estimators import problem_of
        from pandalus.fit.continuous.one_step import CATCH, residuals

        found = sorted(
            residuals(problem_of(posterior), np.array(centre)), key=lambda row: [*order, CATCH].index(row[0])
        )
        return pd.DataFrame(found, columns=["series", "year", "time", "residual"])[
            ["series", "year", "residual", "time"]
        ]
    rows = sorted(_residuals(posterior.thinned(MOST_DRAWS)), key=lambda row: order.index(row[0]))
    return pd.DataFrame(rows, columns=["series", "year", "residual"])


def _two_sided(t: float, freedom: int) -> float:
    return float(2 * special.stdtr(freedom, -abs(t)))


def _tests(years: NDArray, residuals: NDArray) -> dict[str, tuple[float, float]]:
    """Each statistic with its p: t-tests of the mean and of a slope, Ljung-Box, Shapiro-Wilk, and the largest value."""
    from scipy.stats import shapiro

    n, centred, times = len(residuals), residuals - residuals.mean(), years - years.mean()
    slope = times @ centred / (times @ times)
    slope_error = math.sqrt(((centred - slope * times) ** 2).sum() / (n - 2) / (times @ times))
    lags = np.arange(1, min(4, max(n // 8, 1)) + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
    ljung_box = n * (n + 2) * (correlations**2 / (n - lags)).sum()
    mean, largest = residuals.mean(), residuals[np.argmax(abs(residuals))]
    return {
        "bias": (mean, _two_sided(mean / residuals.std(ddof=1) * math.sqrt(n), n - 1)),
        "trend": (slope, _two_sided(slope / slope_error, n - 2)),
        "autocorrelation": (correlations[0], special.chdtrc(len(lags), ljung_box)),
        "normality": tuple(shapiro(residuals)),
        "outlier": (largest, -math.expm1(n * math.log1p(-2 * special.ndtr(-max(abs(largest), 1e-3))))),
    }


def one_step_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (series, test, len(own), *found)
        for series, own in residuals.groupby("series", sort=False)
        if len(own) >= FEWEST_VALUES and own["residual"].std() > 1e-9
        for test, found in _tests(own["year"].to_numpy(float), own["residual"].to_numpy()).items()
    ]
    return pd.DataFrame(rows, columns=["series", "test", "n", "estimate", "p_value"])
