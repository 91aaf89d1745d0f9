"""The chains on one problem, giving what nutpie gives."""

import math

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.compiled import CompiledProblem
from pandalus.fit.density import Density
from pandalus.fit.nuts import ChainPlan, Samples
from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.chains import WHOLE_STEPS, Chains
from pandalus.fit.walnuts.exchange import exchange_for

_HALVED = 0.43
"""Steps halved for each one that nutpie would reject. With this, a draw is as good as one of nutpie's."""
_RECORDED = ("diverging", "n_steps", "energy", "lp")


def tuned_chains(
    problem: Problem, kernel: Density, plan: ChainPlan, rng: np.random.Generator, threads: int
) -> Chains:
    *seeds, seed = map(int, rng.integers(2**63, size=plan.chains + 1))
    # A start that follows a wild index passes through the floor, and a chain can stay down there.
    tries = ([kernel.start(one, share) for share in (1, 0.5, 0.25, 0)] for one in seeds)
    starts = [max(own, key=lambda start: kernel.density_and_gradient(start)[0]) for own in tries]
    aim = WHOLE_STEPS if math.isnan(plan.target_accept) else 1 - _HALVED * (1 - plan.target_accept)
    chains = Chains(kernel.density_address, kernel.address, starts, seed, threads, aim)
    chains.tune(plan.tune, lambda draws: exchange_for(problem, draws))
    return chains


class WalnutsSampler:
    def __init__(
        self,
        problem: Problem,
        plan: ChainPlan,
        rng: np.random.Generator,
        threads: int,
        density: Density | None = None,
    ) -> None:
        self._kernel = density or CompiledProblem(problem)
        self._chains = tuned_chains(problem, self._kernel, plan, rng, threads)
        self.is_struggling = self._chains.is_struggling
        self._run: Samples | None = None
        self._thin = 0

    def lengthened_to(self, plan: ChainPlan) -> Samples:
        """Goes on from the draws so far. Between calls, `thin` may grow by a whole factor."""
        before, kept = self._run, slice(plan.thin - 1, None, plan.thin)
        factor = plan.thin // self._thin if before else 1
        reused = before.values.shape[1] // factor if before else 0
        positions, every = self._chains.sample(plan.draws // plan.thin - reused, plan.thin)
        run = Samples(
            self._kernel.values(positions),
            {name: every[name][:, kept] for name in _RECORDED},
            int(every["diverging"].sum()),
        )
        if before:

            def joined(earlier: NDArray, later: NDArray) -> NDArray:
                return np.concatenate([earlier[:, factor - 1 :: factor], later], axis=1)

            run = Samples(
                joined(before.values, run.values),
                {name: joined(before.statistics[name], run.statistics[name]) for name in _RECORDED},
                before.divergences + run.divergences,
            )
        self._run, self._thin = run, plan.thin
        return run
