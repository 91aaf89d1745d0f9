"""The yearly assessments of a simulated future. The model is refitted only if the rule asks for it."""

import copy
from collections.abc import Callable
from functools import cached_property

import numpy as np

from pandalus.advice import knowledge
from pandalus.advice.pool import Pool
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import CatchOption, EnsembleMember
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.data.fit_data import FitData
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.fit.walnuts.refits import HIGHEST_R_HAT, LEAST_ESS, MOST_DIVERGENT, Refits

_REFIT_GATE = Gate(r_hat=HIGHEST_R_HAT, ess=LEAST_ESS, tail_ess=1, divergences=MOST_DIVERGENT, attempts=2)


class Assessor:
    """The yearly assessments of one replicate. The first is the real one."""

    def __init__(self, real: Posterior, tuned: Callable[[], Refits], seed: list[int]) -> None:
        self._real, self._tuned, self._seed = real, tuned, seed
        self._refits: Refits | None = None

    def assess(self, data: FitData) -> tuple[Posterior, bool | None]:
        """Also whether the refit was sound, or None if none was needed."""
        if data.last_year == self._real.data.last_year:
            return self._real, None
        problem, rng = Problem(data, self._real.priors), np.random.default_rng([*self._seed, data.last_year])
        if problem.needs_graph:  # each refit then has a graph of its own to compile
            sampling = Sampling(seed=int(rng.integers(2**31)), draws=400, tune=400)
            posterior = fit_problem(problem, sampling, _REFIT_GATE)
            return posterior, not posterior.record["misses"]
        self._refits = self._refits or copy.copy(self._tuned())
        return self._refits.fit(problem, rng)


class SimulatedKnowledge(knowledge.Knowledge):
    def __init__(
        self, year: int, last_advice: float, data: FitData, assessor: Assessor, member: EnsembleMember
    ) -> None:
        super().__init__(year, last_advice, data)
        self._assessor, self._member = assessor, member
        self.refit_is_sound: bool | None = None

    @cached_property
    def pool(self) -> Pool:
        (posterior, self.refit_is_sound), outlook = self._assessor.assess(self.fit_data), self._member.outlook
        # The real assessment's scenario is for years that have now passed.
        if self.refit_is_sound is not None:
            interim, years = outlook.interim, outlook.interim_count or None
            if interim and (interim.series or interim.catch is not None):
                interim = CatchOption(catch=self.last_advice)
            outlook = outlook.model_copy(
                update={"interim": interim, "interim_years": years, "predator_series": None}
            )
        return Pool([Stock(posterior, self._member.reference, outlook)], [1.0])

    def estimated_b_ratio(self) -> float:
        """The median at the start of the advice year, or NaN if the rule made no assessment."""
        if "pool" not in vars(self):
            return np.nan
        stock = self.pool.stocks[0]
        p = stock.posterior.p(stock.last_year + 1)
        interim = stock.outlook.interim or CatchOption(catch=0)
        for step in range(stock.outlook.interim_count):
            p = stock.fish(stock.last_year + 1 + step, p, interim, step).end
        return float(np.median(p))
