"""Fitting the same stock year after year, each time from where the last chains stood."""

import math

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.compiled import CompiledProblem
from pandalus.fit.derive import derive_posterior
from pandalus.fit.nuts import ChainPlan
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.exchange import exchange_for
from pandalus.fit.walnuts.sampler import tuned_chains
from pandalus.mcmc.precision import mixing

HIGHEST_R_HAT, LEAST_ESS, MOST_DIVERGENT = 1.1, 100, 0.01
"""A refit that misses one of these is run for twice as long, and counts as bad if it still does."""
_COLD = ChainPlan(4, 400, 0, 1, math.nan)
_BATCH = 50
_MOST_GRADIENTS = 60
"""For each draw, which is eight times the usual. A stock on the floor can take thousands."""


def _sources(old: Problem, new: Problem) -> NDArray:
    """For each of the new unknowns, the old one that it takes after."""
    states_end, catches_start = old.n_dim - old.n_scores, old.n_dim - old.n_catch_errors
    errors = dict(zip(old.uncertain_steps, range(catches_start, old.n_dim), strict=True))
    states = np.minimum(np.arange(new.n_dim - new.n_scores), states_end - 1)
    walk = [states_end + at if at < old.n_walk_steps else -1 for at in range(new.n_walk_steps)]
    return np.array([*states, *walk, *(errors.get(at, -1) for at in new.uncertain_steps)])


def _is_sound(posterior: Posterior) -> bool:
    """Judged on what the advice rests on."""
    p = posterior.p(posterior.data.last_year)
    each = [mixing(draws) for draws in (p, p * posterior.msy(), posterior["K"]) if np.ptp(draws) != 0]
    has_mixed = all(one.r_hat < HIGHEST_R_HAT and one.ess_bulk >= LEAST_ESS for one in each)
    return has_mixed and posterior.statistics["diverging"].mean() <= MOST_DIVERGENT


class Refits:
    """A shallow copy goes its own way, so that one tuning can start many series of refits."""

    def __init__(self, problem: Problem, draws: int, seed: int) -> None:
        self._problem, self._draws, self._is_lost = problem, draws, False
        self._kernel = CompiledProblem(problem)
        self._chains = tuned_chains(problem, self._kernel, _COLD, np.random.default_rng(seed), 1)

    def _batches(self) -> list[tuple[NDArray, NDArray]]:
        batches, allowed = list[tuple[NDArray, NDArray]](), _MOST_GRADIENTS * _COLD.chains * self._draws
        while len(batches) * _BATCH < self._draws and allowed > 0:
            batches.append(self._chains.sample_to_learn(_BATCH))
            allowed -= batches[-1][1]["n_steps"].sum()
        return batches

    def fit(self, problem: Problem, rng: np.random.Generator) -> tuple[Posterior, bool]:
        """`problem` is the last one with more years. Also says whether the fit is sound."""
        self._kernel = kernel = CompiledProblem(problem)
        if self._is_lost:
            self._chains = tuned_chains(problem, kernel, _COLD, rng, 1)
        else:
            sources = _sources(self._problem, problem)
            self._chains = self._chains.carried_over(kernel.address, sources, int(rng.integers(2**63)))
            self._chains.retune(lambda draws: exchange_for(problem, draws))
        self._problem, batches = problem, []
        for _ in range(2):
            batches += self._batches()
            seen, statistics = (np.concatenate(part, axis=1) for part in zip(*batches, strict=True))
            posterior = derive_posterior(problem, kernel.values(seen[:, :, 0]), rng)
            posterior.statistics = {"diverging": statistics["diverging"]}
            posterior.record = {"seed": int(rng.integers(2**31))}
            if is_sound := _is_sound(posterior):
                self._chains.learn_from(seen[:, ::2])
                break
        self._is_lost = not is_sound
        return posterior, is_sound
