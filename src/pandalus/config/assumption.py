"""What a fit to catches alone rests on: the user's own prior on the stock's state."""

import math
from typing import NamedTuple

from pandalus.distributions.prior_spec import Z95, PriorSpec
from pandalus.distributions.quantiles import quantile

WHAT_TO_STATE = (
    "catches alone cannot tell a large stock that is lightly fished from a small one that is nearly gone. "
    "So a fit with no index needs your own belief about the depletion, which is the biomass over K, in a recent year"
)
RECENT = 5
"""In years before the last catch."""
_WRONG_BY_HALF = (0.5, 1.5)


class Assumption(NamedTuple):
    state: str
    """`depletion`, `b_ratio` or `f_ratio`."""
    year: int
    spec: PriorSpec

    @property
    def name(self) -> str:
        return f"{self.state}[{self.year}]"

    @property
    def points(self) -> list[float]:
        """The median, and the 95% range."""
        return quantile(self.spec.stated(), [0.5, 0.025, 0.975]).tolist()

    @property
    def others(self) -> list[PriorSpec]:
        """As sure, but half as much lower and higher. No stock is assumed to be above K."""
        median, low, high = self.points
        log_sd = float(f"{math.log(high / low) / (2 * Z95):.3g}")
        medians = (
            min(factor * median, 1 if self.state == "depletion" else math.inf) for factor in _WRONG_BY_HALF
        )
        return [
            PriorSpec(median=float(f"{one:.2g}"), log_sd=log_sd)
            for one in medians
            if abs(one / median - 1) > 0.05
        ]
