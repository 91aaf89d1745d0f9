"""Dispersed starting points: far apart, but each a stock that could have yielded the catches."""

import math

import numpy as np
from numpy.typing import NDArray

from pandalus.distributions.distribution import Distribution
from pandalus.fit.problem import LEVEL_KNEE, RATE_KNEE, Problem, Slot


def _inverse_softplus(x: float) -> float:
    return x + math.log(-math.expm1(-x))


def _typical_log(prior: Distribution) -> float | None:
    """None for a flat prior, which favours no value."""
    if prior.family == "normal":
        return math.log(max(prior.a - prior.least, prior.b**-0.5))
    return None if prior.peak is None else prior.a if prior.law.on_log_scale else math.log(prior.peak)


def _scalar_start(slot: Slot, problem: Problem, rng: np.random.Generator) -> float:
    typical, largest_catch = _typical_log(slot.prior), max(problem.data.catch)
    if slot.is_catchability:
        return rng.uniform(-0.2, 0.2)
    if slot is problem.roles.rate:
        return _inverse_softplus(rng.uniform(0.05, 0.5) / RATE_KNEE)
    if slot.name.startswith("q_drift["):
        centre = slot.prior.a if slot.prior.family == "normal" else sum(slot.prior.support) / 2
        start = math.log1p(centre) + rng.uniform(-0.01, 0.01)
    elif slot.name.startswith(("precision[", "process_precision")):
        start = -2 * math.log(rng.uniform(0.1, 0.4))
    elif slot.name == "K":
        start = max(typical or -math.inf, math.log(12 * largest_catch)) + rng.uniform(-0.7, 0.7)
    elif slot.name == "MSY":
        start = max(typical or -math.inf, math.log(largest_catch)) + rng.uniform(-0.3, 0.3)
    elif slot.name == "Bmsy_over_K" or typical is None:
        start = min(max(0.0, slot.lower + slot.softness), slot.upper - slot.softness) + rng.uniform(-0.3, 0.3)
    else:
        start = typical + rng.uniform(-0.3, 0.3)
    return min(max(start, slot.lower), slot.upper)


def _index_pattern(problem: Problem) -> NDArray:
    """The indices' common course in each state's year, as logs around zero."""
    steps = np.arange(problem.n_states)
    total, count = np.zeros(len(steps)), np.zeros(len(steps))
    for series in problem.data.indices:
        own, logs = np.array(series.years) - problem.data.first_year, np.log(problem.data.as_index(series))
        total[own] += logs - logs.mean()
        count[own] += 1
    return np.interp(steps, steps[count > 0], total[count > 0] / count[count > 0]) if count.any() else total


def dispersed_start(problem: Problem, seed: int | None, index_share: float = 1.0) -> NDArray:
    """`index_share` is how far the states follow the indices."""
    rng = np.random.default_rng(seed)
    scalars = [_scalar_start(slot, problem, rng) for slot in problem.slots if slot.position >= 0]
    level = LEVEL_KNEE * _inverse_softplus(rng.uniform(0.6, 1.6) / LEVEL_KNEE)
    course = index_share * _index_pattern(problem) + level * problem.level_shares
    states = course + rng.normal(0, 0.05, problem.n_states)
    return np.concatenate([scalars, states[problem.first_random :], rng.normal(0, 0.5, problem.n_scores)])
