"""What the loop of attempts asks of any way to estimate a model."""

from abc import ABC, abstractmethod

import numpy as np

from pandalus.fit.gate import GateCheck
from pandalus.fit.nuts import ChainPlan
from pandalus.fit.posterior import Posterior


class Estimator(ABC):
    plan: ChainPlan
    """Of the attempt at hand."""
    method: str
    needs_graph = False
    """Whether it fell back on PyMC's graph, whatever engine was asked for."""

    @abstractmethod
    def estimate(self, rng: np.random.Generator) -> tuple[Posterior, int]:
        """One attempt's draws, with what this estimator adds to their record, and its number of divergences."""

    def misses(self, check: GateCheck) -> list[str]:
        """A sentence for each reason not to trust the attempt."""
        return check.misses

    def try_harder(self, check: GateCheck, next_is_last: bool = False) -> bool:
        """Plans the next attempt. False if none is worth making."""
        return False
