"""Fishing at an F, for a fit that is a mode with a normal distribution around it.

The mode is carried forward without error, and each draw departs from that path as the equation's slopes say. So the
biomass and the catch stay lognormal around the mode's own figures, as in SPiCT. Carrying each draw through the equation
itself would set the far tails of a normal distribution against its curve, and lower the median.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pandalus.config.advice_settings import Outlook
from pandalus.fit.posterior import Posterior
from pandalus.model import production

_NUDGE, _NORMAL_SKEW = 1e-5, 0.2


@cache
def _normal_scores(count: int) -> NDArray:
    return special.ndtri((np.arange(count) + 0.5) / count)


def _around_median(draws: NDArray) -> tuple[float, NDArray]:
    """The median, and each draw's logarithm less that of the median."""
    centre = float(np.median(logs := np.log(draws)))
    return math.exp(centre), logs - centre


def _with_median(median: float, deviations: NDArray) -> NDArray:
    """Deviations that are normal get the exact normal scores of their ranks, so that a percentile has next to no noise."""
    centred, sd = deviations - np.median(deviations), deviations.std()
    if abs((centred**3).mean()) < _NORMAL_SKEW * sd**3:
        centred.flat[np.argsort(centred, axis=None)] = sd * _normal_scores(centred.size)
    return median * np.exp(np.clip(centred, -60, 60))


class DeltaMethod:
    """Its periods are the interim years, any months before the management year, and each year from then on."""

    def __init__(
        self, posterior: Posterior, outlook: Outlook, rng: Callable[[str, int], np.random.Generator]
    ) -> None:
        self._posterior, self._rng, self._steps = posterior, rng, posterior.data.steps or 1
        self._interim, self._months = (
            outlook.interim_count,
            round((outlook.start_month - 1) / 12 * self._steps),
        )
        self.known_f: tuple[int, NDArray] | None = None
        """A period whose catch was stated, and the F that took it. F walks on from there."""

    @staticmethod
    def suits(posterior: Posterior) -> bool:
        """A closed fishery has no F to carry forward. The mode of an earlier release lacks its seasonal pattern."""
        return "pattern" in posterior.record and bool(posterior["F_end"].all())

    def period_of(self, year: int) -> int:
        ahead = year - self._posterior.data.last_year - 1
        return ahead + (ahead >= self._interim)

    def _pattern(self, period: int) -> NDArray:
        """F in each substep, over the year's mean."""
        own = np.array(self._posterior.record["pattern"])
        own = np.roll(own / own.mean(), -self._months * (period > self._interim))
        return own[: self._months] if period == self._interim else own

    def _walk(self, period: int) -> NDArray:
        """The change in log F since the fit's end, in each substep of the period."""
        draws, shape, count = self._posterior.draws, self._posterior.shape, max(len(self._pattern(period)), 1)
        *earlier, last = (
            math.sqrt(len(self._pattern(at))) * self._rng("fishing", at).standard_normal(shape)
            for at in range(period + 1)
        )
        within = self._rng("months", period).standard_normal((count, *shape))
        steps = within + (last - within.sum(axis=0)) / count
        sd = np.median(draws.get("sigma_later_f", draws["sigma_f"])) / math.sqrt(self._steps)
        return sd * (sum(earlier) + steps.cumsum(axis=0) - steps)

    def unchanged_f(self, period: int, at_start: bool = False) -> NDArray:
        """Its mean over the period, unless it is wanted at the start."""
        walked = self._walk(period)[: 1 if at_start else None].mean(axis=0)
        median, deviations = _around_median(self._posterior["F_end"])
        if self.known_f and self.known_f[0] < period:
            median, deviations = _around_median(self.known_f[1])
            walked -= self._walk(self.known_f[0]).mean(axis=0)
        return _with_median(median, deviations + walked)

    def aimed_f(self, target: NDArray, period: int) -> NDArray:
        """A manager multiplies F by one number, which sets either its mean or its first moment."""
        f, pattern = self.unchanged_f(period), self._pattern(period)
        first = pattern[pattern > 0][0] if self._posterior.data.targets_first_season else 1.0
        return f * np.median(target) / np.median(f) / first

    @cached_property
    def _parameters(self) -> list[tuple[float, NDArray]]:
        draws = {"m": np.full(self._posterior.shape, 2.0)} | self._posterior.draws
        return [_around_median(draws[name]) for name in ("r", "K", "Bmsy", "m", "sigma_process")]

    def fished(self, p: NDArray, f: NDArray, period: int) -> tuple[NDArray, NDArray]:
        """P at the period's end, and its catch."""
        if not len(self._pattern(period)):
            return p, 0 * p
        given = [_around_median(p), _around_median(f) if f.any() else (0.0, f), *self._parameters]
        pattern, dt = self._pattern(period), 1 / self._steps
        # The mode, then a nudge to each quantity, then one to each substep's error and to its F.
        nudges = _NUDGE * np.eye(len(given) + 2 * len(pattern) + 1)[1:]
        start, rate, r, capacity, bmsy, m, sd = (
            own * np.exp(nudges[at]) for at, (own, _) in enumerate(given)
        )
        share, catch = start * bmsy / capacity, np.zeros(len(start))
        for usual, error, swing in zip(pattern, *np.split(nudges[len(given) :], 2), strict=True):
            factor = usual * np.exp(swing)
            catch += rate * factor * share * capacity * dt
            change = (r * production.growth_over_r(share, m) - rate * factor - sd**2 / 2) * dt
            share = share * np.exp(np.clip(change, -20, 2) + error * sd * dt**0.5)
        errors = self._rng("process", period).standard_normal((len(pattern), *p.shape))
        walked = self._walk(period)
        deviations = np.concatenate([[own for _, own in given], errors, walked - walked.mean(axis=0)])
        end, catch = (
            _with_median(own[0], np.tensordot(np.log(own[1:] / own[0]) / _NUDGE, deviations, 1))
            if own[0]
            else 0 * p
            for own in (share * capacity / bmsy, catch)
        )
        return end, catch

    def given_catch(self, p: NDArray, catch: float, period: int) -> tuple[NDArray, NDArray]:
        """P at the period's end and the F from which it walks on, once this catch is seen. No parameter moves.

        This is Kalman's update. The year's outcome is far from linear in log F, so it is repeated around the updated F.
        """
        f, sd, shift = self.unchanged_f(period), np.median(self._posterior["sigma_catch"]), 0.0
        known = [
            *(own for _, own in self._parameters),
            *np.log(np.moveaxis(self._posterior["q"], -1, 0)),
            np.ones(p.shape),
        ]
        parameters = np.reshape(known, (len(known), -1)).T
        seen = math.log(catch) + sd * _normal_scores(p.size)[self._rng("reports", period).permutation(p.size)]
        onward = (self._walk(period + 1)[0] - self._walk(period).mean(axis=0)).ravel()
        for _ in range(4):
            around, beside = (
                np.log([*self.fished(p, own, period), own]).reshape(3, -1)
                for own in (f * math.exp(shift + move) for move in (0, 0.01))
            )
            logs = around - shift * np.median(beside - around, axis=1)[:, None] / 0.01
            logs = np.vstack([logs, logs[2] + onward])
            shared = np.cov(logs - (parameters @ np.linalg.lstsq(parameters, logs.T, rcond=1e-9)[0]).T)[1]
            logs += np.outer(shared / (shared[1] + sd**2), seen - logs[1])
            shift = float(np.median(logs[2]) - np.log(np.median(f)))
        return np.exp(logs[0]).reshape(p.shape), np.exp(logs[3] - onward).reshape(p.shape)
