"""What the data taught: each prior that the sampler used, against its posterior."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.data.fit_data import MEAN_B_RATIO, TIMED
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import cdf, quantile
from pandalus.fit.posterior import Posterior
from pandalus.priors.natural import natural_range
from pandalus.priors.record import PriorsRecord
from pandalus.tables import Tables

_OVERLAP_BINS = 200
_DENSITY_BINS = 48
_SETTING_THE_SCALE = (
    "K",
    "MSY",
    "r",
    "Fmsy",
    "P0",
    "B0_over_K",
    "depletion",
    "further",
    MEAN_B_RATIO,
    *TIMED,
)
_POINTS = ("q025", "median", "q975")
_LEARNT = ("posterior_q025", "posterior_median", "posterior_q975", "overlap", "at_bound", "conflict_p")
NEAR_BOUND = 0.25
"""In posterior sd, on the log scale."""


def draws_by_prior(posterior: Posterior) -> dict[str, NDArray]:
    """The draws of each quantity that has a prior and is not fixed, on the scale of that prior."""
    named = posterior.by_prior
    return {name: named[name] for name, prior in posterior.priors.items() if not prior.is_fixed}


def overlap(prior: Distribution, draws: NDArray) -> float:
    """The area that prior and posterior share: 1 if the data taught nothing."""
    counts, _ = np.histogram(cdf(prior, draws), _OVERLAP_BINS, (0, 1))
    return float(np.minimum(counts / draws.size, 1 / _OVERLAP_BINS).sum())


def log_shape(prior: Distribution, draws: NDArray) -> NDArray | None:
    return prior.law.log_shape(draws, prior.a, prior.b, np)


def conflict_p(prior: Distribution, draws: NDArray) -> float:
    """How far down the prior's slope the posterior median lies, as a normal's two-sided p. Blank for a flat prior."""
    heights = log_shape(prior, np.array([np.clip(prior.peak or 0, *prior.support), np.median(draws)]))
    return math.nan if heights is None else math.erfc(math.sqrt(max(heights[0] - heights[1], 0)))


def scale_from_priors(posterior: Posterior) -> float:
    """The share of the precision of the last log biomass that the priors on the stock's dynamics supply.

    It is exact for a normal posterior. A prior on q is left out, since it is knowledge of the survey.
    """
    biomass = np.log(posterior.p(posterior.data.last_year) * posterior["Bmsy"]).ravel()
    share, levels = 0.0, (np.arange(200) + 0.5) / 200
    for name, draws in draws_by_prior(posterior).items():
        if name.partition("[")[0] in _SETTING_THE_SCALE:
            prior_variance = np.log(quantile(posterior.priors[name], levels)).var()
            share += np.cov(biomass, np.log(draws).ravel())[0, 1] ** 2 / prior_variance
    is_fixed = np.ptp(posterior["K"]) == 0
    return 1.0 if is_fixed or not biomass.var() else min(share / biomass.var(), 1.0)


def share_at_bound(prior: Distribution, draws: NDArray) -> float:
    logs = np.log(draws - prior.least)
    bounds = [math.log(end - prior.least) for end in prior.support if prior.least < end < math.inf]
    if prior.least < 0:
        logs, bounds = draws, [end for end in prior.support if abs(end) < 1]
    return max((float((abs(logs - bound) < NEAR_BOUND * logs.std()).mean()) for bound in bounds), default=0.0)


def _densities(shown: str, prior: Distribution, draws: NDArray, as_sd: bool) -> pd.DataFrame:
    values = draws**-0.5 if as_sd else draws
    low, high = np.quantile(values, [0.001, 0.99])
    margin = 0.3 * (high - low)
    edges = np.linspace(max(low - margin, prior.least), high + margin, _DENSITY_BINS + 1)
    with np.errstate(divide="ignore"):
        prior_mass = abs(np.diff(cdf(prior, edges**-2.0 if as_sd else edges)))
    width = edges[1] - edges[0]
    posterior_mass = np.histogram(values, edges)[0] / values.size
    heights = {"prior": prior_mass / width, "posterior": posterior_mass / width}
    return pd.DataFrame({"parameter": shown, "value": edges[:-1] + width / 2, **heights})


def prior_posterior_tables(posterior: Posterior, priors: PriorsRecord | None = None) -> Tables:
    """The distributions are the posterior's own record. `priors` only says how they were made."""
    varying, rows, densities = draws_by_prior(posterior), [], []
    for name, prior in posterior.priors.items():
        shown, points = natural_range(name, prior)
        learnt = [np.nan] * len(_LEARNT)
        if name in varying:
            draws = varying[name]
            after = np.quantile(draws if shown == name else draws**-0.5, [0.025, 0.5, 0.975])
            learnt = [*after, overlap(prior, draws), share_at_bound(prior, draws), conflict_p(prior, draws)]
            densities.append(_densities(shown, prior, draws, as_sd=shown != name))
        construction = priors["constructions"][name] if priors else ""
        rows.append((name, prior.notation(), construction, shown, *points, *learnt))
    table = pd.DataFrame(rows, columns=["parameter", "prior", "construction", "shown_as", *_POINTS, *_LEARNT])
    columns = ["parameter", "value", "prior", "posterior"]
    both = pd.concat(densities, ignore_index=True) if densities else pd.DataFrame(columns=columns)
    return {"priors": table, "prior_posterior": both}
