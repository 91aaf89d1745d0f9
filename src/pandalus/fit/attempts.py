"""The estimators that follow a gradient, and how each samples harder after missing the gate."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit import nuts
from pandalus.fit.compiling import compile_density
from pandalus.fit.density import Density
from pandalus.fit.derive import derive_posterior
from pandalus.fit.estimator import Estimator
from pandalus.fit.gate import APART, MOST_NUMBERS, GateCheck
from pandalus.fit.nuts import ChainPlan, Progress, Samples
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem

MOST_WORK = 2e9
"""Gradients times dimensions in one lengthened run: two or three minutes of one processor."""
_LAST_GROWTH = 16


class Nutpie(Estimator):
    """NUTS on any density. `posterior_of` makes the reported parameters from the density's own values."""

    method = "nuts"

    def __init__(
        self,
        density: Density,
        posterior_of: Callable[[NDArray, np.random.Generator], Posterior],
        sampling: Sampling,
        threads: int,
        progress: Progress,
    ) -> None:
        self.density, self._posterior_of = density, posterior_of
        self._threads, self._progress = threads, progress
        self.plan = ChainPlan(sampling.chains, sampling.tune, sampling.draws, 1, sampling.target_accept)

    def sample(self, rng: np.random.Generator) -> Samples:
        return nuts.sample(self.density, self.plan, int(rng.integers(2**63)), self._threads, self._progress)

    def estimate(self, rng: np.random.Generator) -> tuple[Posterior, int]:
        self._progress(f"{self.plan.chains} chains of {self.plan.draws:,} draws")
        samples, density = self.sample(rng), self.density
        own, added = np.split(samples.values, [density.n_values - len(density.added)], axis=-1)
        posterior = self._posterior_of(own, rng)
        posterior.draws |= dict(zip(density.added, np.moveaxis(added, -1, 0).copy(), strict=True))
        posterior.statistics = samples.statistics
        if posterior.data.extend:
            posterior.record["added_terms"] = density.terms
        return posterior, samples.divergences

    def try_harder(self, check: GateCheck, next_is_last: bool = False) -> bool:
        self.plan = check.harder(self.plan, self.density.n_values)
        return True


class Attempts(Nutpie):
    """For the yearly model: `WalnutsSampler`, whose chains are lengthened until they serve.

    nutpie gets one try if that sampler cannot find its way, and every try where it cannot be used.
    """

    def __init__(
        self, problem: Problem, sampling: Sampling, gate: Gate, threads: int, progress: Progress
    ) -> None:
        self._problem, self._gate, self.needs_graph = problem, gate, problem.needs_graph
        if problem.needs_graph:
            progress("compiling the model's graph")
        density = compile_density(problem, sampling.engine)
        super().__init__(density, partial(derive_posterior, problem), sampling, threads, progress)
        # Its dense metric costs the square of the dimension.
        self._can_use_walnuts = sampling.engine == "kernel" and self.density.n_dim <= nuts.MANY_DIMENSIONS
        self.uses_walnuts, self._has_tried_nutpie = self._can_use_walnuts, False
        self._begins_anew, self._steps = True, 0.0

    def sample(self, rng: np.random.Generator) -> Samples:
        plan = self.plan
        if self.uses_walnuts and self._begins_anew:
            from pandalus.fit.walnuts.sampler import WalnutsSampler

            self._walnuts = WalnutsSampler(self._problem, plan, rng, self._threads, self.density)
            self.uses_walnuts = self._has_tried_nutpie or not self._walnuts.is_struggling
        self.method = "walnuts" if self.uses_walnuts else "nuts"
        if not self.uses_walnuts:
            self._has_tried_nutpie = True
            return super().sample(rng)
        run = self._walnuts.lengthened_to(plan)
        self._steps = float(run.statistics["n_steps"].mean())
        return run

    def _lengthened(self, growth: int) -> ChainPlan:
        """More draws are kept only as long as the gate needs them. After that they are thinned."""
        plan = self.plan
        kept = plan.chains * plan.draws // plan.thin
        has_room = kept < 3 * self._gate.ess and growth * kept * self._problem.n_values < MOST_NUMBERS
        return plan._replace(draws=growth * plan.draws, thin=plan.thin * (1 if has_room else growth))

    def try_harder(self, check: GateCheck, next_is_last: bool = False) -> bool:
        """False if longer chains would take too long."""
        plan = self.plan
        if not self._can_use_walnuts:
            return super().try_harder(check)
        is_apart = not check.worst("r_hat")[1] < APART
        if not self.uses_walnuts or (is_apart and not self._has_tried_nutpie):
            self.uses_walnuts, self._begins_anew = not self.uses_walnuts, True
            self.plan = plan._replace(tune=2 * plan.tune)
            return True
        self._begins_anew = check.diverges or is_apart
        room = int(MOST_WORK / (plan.chains * plan.draws * self._steps * self._problem.n_dim))
        # A rare excursion makes the shortfall look smaller than it is, so the last attempt does not go by it.
        wanted = _LAST_GROWTH if next_is_last else min(1.2 * check.shortfall, 6)
        self.plan = self._lengthened(max(min(math.ceil(wanted), room, 4 if self._begins_anew else room), 1))
        if self._begins_anew:
            self.plan = self.plan._replace(tune=2 * plan.tune)
        return room > 1
