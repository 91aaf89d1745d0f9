"""A standardised catch rate: the year effects of a lognormal, delta-lognormal or Tweedie model, which glum fits.

The effects are scaled to a geometric mean of 1. Each error is that of a year against that mean, so the first year has one too.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from glum import GeneralizedLinearRegressor, TweedieDistribution
from numpy.typing import NDArray
from scipy.special import expit
from threadpoolctl import threadpool_limits

from pandalus.config.record_settings import Records
from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.records import tweedie
from pandalus.records.design import Design
from pandalus.records.estimate import LEVELS, YEARLY_LEVELS, Estimate, phrase, rounded
from pandalus.records.sample import Sample

_RIDGE, _LOGIT_RIDGE = 1e-4, 1e-3
"""Precisions that hold a coefficient which the records leave open, as for a vessel that never caught anything."""
_INFLATED, _LARGE = 10**0.5, 0.1
"""The terms blur the years if they raise an error by this factor, the usual limit for collinearity, and to this size."""


@dataclass
class _Effects:
    """One model's, on the log scale."""

    years: NDArray
    covariance: NDArray
    raw: NDArray
    influence: dict[str, NDArray]
    plain_variance: NDArray
    """What each year's would be without the terms."""
    residuals: list[NDArray] = field(default_factory=list)
    """By year."""
    power: float | None = None


def _fit(
    design: Design,
    response: NDArray,
    family: str | TweedieDistribution,
    ridge: NDArray,
    slopes: Callable[[NDArray], tuple[NDArray, NDArray]],
    offset: NDArray | None = None,
) -> tuple[NDArray, NDArray]:
    """The coefficients, and their covariance at a dispersion of 1. `slopes` gives each record's score and weight."""
    model = GeneralizedLinearRegressor(
        family=family, alpha=1 / len(response), l1_ratio=0, P2=ridge.copy(), fit_intercept=False, solver="irls-ls",
        gradient_tol=1e-10, step_size_tol=1e-6, max_iter=60,
    )  # fmt: skip
    with warnings.catch_warnings(action="ignore"):  # what matters of its convergence is tested below
        found = model.fit(design.matrix, response, offset=offset).coef_
    scores, weights = slopes(design.matrix.matvec(found) + (0 if offset is None else offset))
    covariance = np.linalg.inv(design.gram(weights) + np.diag(ridge))
    gradient = design.matrix.transpose_matvec(scores) - ridge * found
    if not gradient @ covariance @ gradient < 0.01:
        mend = "Group the rare classes of the factors, leave a term out, or choose another method."
        raise InputError(design.path, "", f"the model of the catch rate did not converge. {mend}")
    return found, covariance


def _ridge(design: Design) -> NDArray:
    return np.where(np.arange(design.matrix.shape[1]) < len(design.years), 0, _RIDGE)


def _freedom(design: Design, rank: int) -> int:
    if len(design.year) <= rank:
        mend = "Give a row for each haul or trip, or leave a term out."
        raise InputError(
            design.path, "", f"there are no more records than effects, so no error can be found. {mend}"
        )
    return len(design.year) - rank


def _influence(design: Design, coefficients: NDArray) -> dict[str, NDArray]:
    return {name: design.yearly_mean(effect) for name, effect in design.effects(coefficients).items()}


def _by_year(residuals: NDArray, year: NDArray, count: int) -> list[NDArray]:
    return np.split(residuals, np.searchsorted(year, np.arange(1, count)))


def _lognormal(sample: Sample) -> _Effects:
    design, logs = Design(sample), np.log(sample.rate)
    freedom, count = _freedom(design, design.rank()), len(design.years)
    found, covariance = _fit(
        design, logs, "normal", _ridge(design), lambda mean: (logs - mean, np.ones(len(logs)))
    )
    residuals = logs - design.matrix.matvec(found)
    variance = residuals @ residuals / freedom
    return _Effects(
        found[:count],
        variance * covariance[:count, :count],
        design.yearly_mean(logs),
        _influence(design, found),
        variance / design.records,
        _by_year(residuals / np.sqrt(variance or 1), design.year, count),
    )


def _chance_of_a_catch(sample: Sample) -> _Effects:
    """Averaged over all records, as if each had been made in each year."""
    design, caught = Design(sample), (sample.catch > 0).astype(float)
    ridge, count = np.full(design.matrix.shape[1], _LOGIT_RIDGE), len(design.years)
    found, covariance = _fit(
        design, caught, "binomial", ridge, lambda logit: (caught - expit(logit), expit(logit) * expit(-logit))
    )
    logit, means, gradients = design.matrix.matvec(found), [], []
    for at in range(count):
        chance = expit(logit - found[design.year] + found[at])
        slope = chance * (1 - chance) / chance.sum()
        gradient = design.matrix.transpose_matvec(slope)
        gradient[:count] = slope.sum() * (np.arange(count) == at)
        means.append(chance.mean())
        gradients.append(gradient)
    share, jacobian = design.yearly_mean(caught), np.array(gradients)
    influence = {
        name: np.log(design.yearly_mean(expit(logit)) / design.yearly_mean(expit(logit - effect)))
        for name, effect in design.effects(found).items()
    }
    plain = (1 - share) / (share * design.records)
    return _Effects(np.log(means), jacobian @ covariance @ jacobian.T, np.log(share), influence, plain)


def _delta_lognormal(sample: Sample) -> _Effects:
    size = _lognormal(sample.only(sample.catch > 0))
    if sample.catch.all():
        return size
    chance = _chance_of_a_catch(sample)
    return _Effects(
        size.years + chance.years,
        size.covariance + chance.covariance,
        size.raw + chance.raw,
        {name: own + size.influence.get(name, 0) for name, own in chance.influence.items()},
        size.plain_variance + chance.plain_variance,
        size.residuals,
    )


def _tweedie(sample: Sample, stated: float | None) -> _Effects:
    """The catch, with effort as an offset. As in R's glm, the errors rest on Pearson's dispersion."""
    Design(sample.only(sample.catch > 0)).rank()  # a vessel that caught nothing links no years
    design, some = Design(sample), tweedie.spread_over(len(sample.year))
    freedom, count = _freedom(design, design.rank()), len(design.years)
    catch, effort = sample.catch / sample.catch.mean(), sample.effort / sample.effort.mean()
    raw = np.log(design.yearly_mean(catch) / design.yearly_mean(effort))

    def fitted(power: float, start: NDArray) -> tuple[NDArray, NDArray, NDArray]:
        def slopes(log: NDArray) -> tuple[NDArray, NDArray]:
            return (catch - np.exp(log)) * np.exp((1 - power) * log), np.exp((2 - power) * log)

        # As an offset, since glum misreads a start for a model without an intercept.
        offset = np.log(effort) + design.matrix.matvec(start)
        change, covariance = _fit(design, catch, TweedieDistribution(power), _ridge(design), slopes, offset)
        return start + change, covariance, np.exp(offset + design.matrix.matvec(change))

    found, covariance, mean = fitted(stated or 1.5, np.pad(raw, (0, design.matrix.shape[1] - count)))
    power, likeliest_dispersion = tweedie.likeliest(catch[some], mean[some], stated)
    if not stated:
        found, covariance, mean = fitted(power, found)
    dispersion = np.sum((catch - mean) ** 2 / mean**power) / freedom
    scores = tweedie.normal_scores(catch[some], mean[some], power, likeliest_dispersion)
    # On the scale of the mean, where a class that caught nothing counts as nothing and not as minus infinity.
    factors = {name: effort * np.exp(effect) for name, effect in design.effects(found).items()}
    influence = {
        name: np.log(design.yearly_mean(own / own.mean()) / design.yearly_mean(effort))
        for name, own in factors.items()
    }
    plain = dispersion / np.bincount(design.year, mean ** (2 - power))
    residuals = _by_year(scores, design.year[some], count)
    return _Effects(
        found[:count], dispersion * covariance[:count, :count], raw, influence, plain, residuals, power
    )


def _relative(logs: NDArray) -> list[float]:
    return rounded(np.exp(logs - logs.mean()))


def standardised(sample: Sample, settings: Records) -> Estimate:
    years = np.unique(sample.year[sample.catch > 0])
    empty = np.setdiff1d(sample.year, years).tolist()
    if len(years) < 2:
        raise InputError(sample.path, "", "a catch rate needs catches in two years or more. Add records.")
    sample = sample.only(np.isin(sample.year, years))
    with threadpool_limits(1):  # sums would otherwise depend on the number of cores
        found = _tweedie(sample, settings.power) if settings.method == "tweedie" else _delta_lognormal(sample)
    centring = np.eye(len(years)) - 1 / len(years)
    errors = np.sqrt(np.maximum(np.diag(centring @ found.covariance @ centring), 0))
    is_blurred = (errors > _INFLATED * np.sqrt(centring**2 @ found.plain_variance)) & (errors > _LARGE)
    return Estimate(
        years=years.tolist(),
        index=_relative(found.years),
        se=rounded(errors),
        records=np.unique(sample.year, return_counts=True)[1].tolist(),
        raw=_relative(found.raw),
        influence={name: rounded(np.exp(own)) for name, own in found.influence.items()},
        yearly_residuals=[
            np.quantile(own, YEARLY_LEVELS).round(3).tolist() if len(own) > 9 else []
            for own in found.residuals
        ],
        residuals=np.quantile(np.concatenate(found.residuals), LEVELS).round(3).tolist(),
        power=found.power,
        warnings=[
            *[phrase("nothing_caught", years=spans(empty))] * bool(empty),
            *[phrase("blurred", years=spans(years[is_blurred].tolist()))] * bool(is_blurred.any()),
        ],
    )
