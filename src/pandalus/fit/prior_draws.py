"""The stocks that the priors allow, and that could have yielded the catches. No index is used."""

import math
from dataclasses import replace

import numpy as np

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import draw
from pandalus.fit.derive import derive_posterior
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.model import production

LARGEST_SD = 0.3
"""A vague gamma prior on a precision puts most of its weight on sds that hide what the other priors say."""
_TRIED, _KEPT, _FEWEST = (4, 3000), (4, 1000), 200


def is_vague_gamma(prior: Distribution) -> bool:
    """Like the customary dgamma(0.001, 0.001)."""
    return prior.family == "gamma" and max(prior.a, prior.b) < 1 and prior.upper is None


def _parameters(problem: Problem, shape: tuple[int, int], rng: np.random.Generator) -> Posterior:
    values = np.zeros((*shape, problem.n_values))
    for at, slot in enumerate(problem.slots):
        prior = slot.prior.within(LARGEST_SD**-2, None) if is_vague_gamma(slot.prior) else slot.prior
        own = np.full(shape, prior.a) if prior.is_fixed else draw(prior, rng, shape)
        if slot.name == "Bmsy_over_K":
            shapes = np.geomspace(1e-3, 1e3, 2000)
            own = np.interp(own, production.bmsy_over_k(shapes), shapes)
        values[..., at] = np.log(own - prior.least)
    values[..., problem.n_values - problem.n_scores :] = rng.standard_normal((*shape, problem.n_scores))
    return derive_posterior(problem, values, rng)


def prior_draws(problem: Problem, seed: int) -> Posterior | None:
    """None if too few of them survive the catches, or if F is a state, since the catches then follow from it."""
    if problem.data.steps:
        return None
    rng, data = np.random.default_rng(seed), problem.data
    shape = (_TRIED[0], min(_TRIED[1], 500_000 // len(data.catch)))
    with np.errstate(all="ignore"):
        drawn, log_weights, error = _parameters(problem, shape, rng), np.zeros(shape), None
        for step, year in enumerate(data.state_years):
            if data.assumed_rate and year == data.last_year + 1:
                before = drawn.catch(year - 2), drawn.p(year - 2)
                drawn["catch"][..., -1] = production.catch_at_rate(
                    data.assumed_rate, drawn.msy(), drawn.p(year - 1), *before
                )
            if year >= data.process_error_from:
                normal = rng.standard_normal(shape)
                error = drawn["sigma_process"] * normal if error is None else drawn.next_error(error, normal)
            expected = drawn.expected(year)
            p = drawn["P"][..., step] = np.maximum(expected, data.floor) * np.exp(
                0.0 if error is None else error
            )
            log_weights[
                ~((expected > data.floor) & (p <= (data.p_cap or math.inf)) & np.isfinite(p))
            ] = -np.inf
            if prior := problem.priors.get(f"depletion[{year}]"):
                share = p * production.bmsy_over_k(drawn.m)
                log_weights += prior.law.log_shape(share, prior.a, prior.b, np) + np.log(share) * (
                    prior.family == "normal"
                )
        weights = np.nan_to_num(np.exp(log_weights - np.nanmax(log_weights))).ravel()
    if not weights.any() or weights.sum() ** 2 / (weights**2).sum() < _FEWEST:
        return None
    picked = np.unravel_index(rng.choice(weights.size, _KEPT, p=weights / weights.sum()), shape)
    return replace(
        drawn, draws={name: own[picked] for name, own in drawn.draws.items()}, record={"seed": seed}
    )
