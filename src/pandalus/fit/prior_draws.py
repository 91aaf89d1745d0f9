"""The stocks that the priors allow, and that could have yielded the catches. No index is used."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import MEAN_B_RATIO
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import draw
from pandalus.fit.derive import assume_catch, derive_posterior
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.model import production
from pandalus.model.dynamics import dynamics_of

LARGEST_SD = 0.3
"""A vague gamma prior on a precision puts most of its weight on sds that hide what the other priors say."""
_TRIED, _KEPT, _FEWEST = (4, 3000), (4, 1000), 200
_MOST_BATCHES = 8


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


def simulate_priors(problem: Problem, rng: np.random.Generator) -> tuple[Posterior, NDArray, NDArray]:
    """Stocks drawn from the priors, and fished with the real catches.

    Also gives whether each got through the catches, and its log weight under the priors on later states.
    """
    data, error = problem.data, None
    shape = (_TRIED[0], min(_TRIED[1], 500_000 // len(data.catch)))
    with np.errstate(all="ignore"):
        drawn, survives, log_weights = _parameters(problem, shape, rng), np.ones(shape, bool), np.zeros(shape)
        for at, year in enumerate(data.state_years):
            assume_catch(drawn, year - 1)
            if year >= data.process_error_from:
                normal = rng.standard_normal(shape)
                error = drawn["sigma_process"] * normal if error is None else drawn.next_error(error, normal)
            expected, factor = drawn.expected(year), np.exp(0.0 if error is None else error)
            p = drawn["P"][..., at] = np.fmax(expected, data.floor) * factor
            survives &= (expected > data.floor) & (p <= (data.p_cap or math.inf)) & np.isfinite(p)
            if prior := problem.priors.get(f"depletion[{year}]"):
                share, (low, high) = p * production.bmsy_over_k(drawn.m), prior.support
                density = prior.law.log_density_of_log(share, prior.a, prior.b, np)
                log_weights += np.where((low <= share) & (share <= high), density, -np.inf)
        for name, (state, time) in data.timed.items():
            year, prior = min(max(int(time), data.first_year), data.last_year), problem.priors[name]
            if state in ("b_ratio", "f_ratio"):
                ratio = production.state_ratio(
                    state, drawn.p(max(int(time), data.first_year)), drawn.catch(year), drawn.msy(year)
                )
                log_weights += np.nan_to_num(
                    prior.law.log_density_of_log(ratio, prior.a, prior.b, np), nan=-np.inf
                )
        if prior := problem.priors.get(MEAN_B_RATIO):
            level = drawn.draws[MEAN_B_RATIO] = np.exp(np.log([*map(drawn.p, data.index_years)]).mean(axis=0))
            log_weights += np.nan_to_num(
                prior.law.log_density_of_log(level, prior.a, prior.b, np), nan=-np.inf
            )
    return drawn, survives, log_weights


def resampled(drawn: Posterior, log_weights: NDArray, rng: np.random.Generator) -> tuple[Posterior, float]:
    """Draws picked by their weights, and the effective number behind them. With no weight at all, none is picked."""
    if (most := log_weights.max(initial=-np.inf)) == -np.inf:
        return drawn, 0.0
    weights = np.exp(log_weights - most).ravel()
    picked = np.unravel_index(rng.choice(weights.size, _KEPT, p=weights / weights.sum()), drawn.shape)
    draws = {name: own[picked] for name, own in drawn.draws.items()}
    return replace(drawn, draws=draws), weights.sum() ** 2 / (weights**2).sum()


def prior_draws(problem: Problem, seed: int) -> Posterior | None:
    """None if too few of them survive the catches, or if F is a state, since the catches then follow from it."""
    if dynamics_of(problem.data, {}).f_is_state:
        return None
    rng, batches, log_weights = np.random.default_rng(seed), list[dict[str, NDArray]](), np.zeros(0)
    for _ in range(_MOST_BATCHES):
        drawn, survives, own = simulate_priors(problem, rng)
        batches.append({name: draws[survives][None] for name, draws in drawn.draws.items()})
        log_weights = np.append(log_weights, own[survives])
        survivors = {name: np.concatenate([one[name] for one in batches], axis=1) for name in drawn.draws}
        kept, effective = resampled(replace(drawn, draws=survivors), log_weights, rng)
        if effective >= _FEWEST:
            return replace(kept, record={"seed": seed})
    return None
