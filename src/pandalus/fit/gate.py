"""The convergence gate, and how much harder to sample after missing it."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from pandalus.config.fit_settings import Gate
from pandalus.fit.nuts import ChainPlan
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.precision import Mixing, mixing

# Longer runs are thinned to about this many draws a chain, so that later stages cost no more.
KEPT_DRAWS = 10_000
# A cap on the numbers that nutpie holds for a lengthened run.
# At about 40 bytes each, a job stays under 1.5 GB.
MOST_NUMBERS = 30_000_000
APART = 1.05
"""Over this R-hat the chains are in different places, and longer ones would still be."""


@dataclass(frozen=True)
class GateCheck:
    by_parameter: dict[str, Mixing]
    divergent_share: float
    gate: Gate

    @classmethod
    def on(cls, posterior: Posterior, divergent_share: float, gate: Gate, threads: int = 1) -> "GateCheck":
        varying = {name: draws for name, draws in posterior.parameters().items() if np.ptp(draws) != 0}
        with ThreadPoolExecutor(threads) as pool:
            by_parameter = dict(zip(varying, pool.map(mixing, varying.values()), strict=True))
        return cls(by_parameter, divergent_share, gate)

    def worst(self, statistic: str) -> tuple[str, float]:
        values = {name: getattr(one, statistic) for name, one in self.by_parameter.items()}
        pick = np.argmax if statistic == "r_hat" else np.argmin
        name = list(values)[pick(list(values.values()))]
        return name, values[name]

    @property
    def diverges(self) -> bool:
        return self.divergent_share > self.gate.divergences

    @property
    def misses(self) -> list[str]:
        """One sentence for each criterion that is not met."""
        found = []
        name, r_hat = self.worst("r_hat")
        if not r_hat < self.gate.r_hat:
            found.append(f"R-hat is {r_hat:.4f} for {name}, and must be under {self.gate.r_hat:g}.")
        for kind, least in (("bulk", self.gate.ess), ("tail", self.gate.tail_ess)):
            name, ess = self.worst(f"ess_{kind}")
            if not ess >= least:
                found.append(
                    f"The {kind} ESS is {np.floor(ess):,.0f} for {name}, and must be at least {least:,}."
                )
        if self.diverges:
            share, most = self.divergent_share, self.gate.divergences
            found.append(f"{share:.3%} of transitions diverged, and at most {100 * most:g}% may.")
        return found

    @property
    def shortfall(self) -> float:
        """How many times longer the chains should have been."""
        return max(
            self.gate.ess / self.worst("ess_bulk")[1],
            self.gate.tail_ess / self.worst("ess_tail")[1],
            1.0 if self.worst("r_hat")[1] < self.gate.r_hat else 1.5,
        )

    def harder(self, plan: ChainPlan, n_values: int) -> ChainPlan:
        """For nutpie: smaller steps against divergences, and longer chains against poor mixing."""
        shortfall = self.shortfall
        growth = min(1.5 * shortfall, 4) if shortfall > 1 else 1
        room = MOST_NUMBERS // (plan.chains * (n_values + 30))
        # The chains of a long table run in turn, so each may be longer than what is kept of it.
        longest = max(room, min(plan.chains * room, 3 * KEPT_DRAWS))
        draws = max(plan.draws, min(math.ceil(plan.draws * growth), longest))
        kept = max(KEPT_DRAWS, plan.draws // plan.thin, 3 * self.gate.ess // plan.chains)
        thin = max(draws // kept, math.ceil(draws / max(room, kept)))
        accept = 1 - (1 - plan.target_accept) / 4 if self.diverges else plan.target_accept
        return ChainPlan(plan.chains, plan.tune * 3 // 2, draws, thin, accept)
