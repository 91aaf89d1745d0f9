"""A bounded distribution, in BUGS's parameters."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from pandalus.distributions.families import FAMILIES, Family

BUGS_NAMES = {name: family.bugs for name, family in FAMILIES.items() if family.bugs}


def _log_of(end: float) -> str:
    """In whichever form has the rounder number."""
    logged, plain = f"{math.log(end):.10g}", f"{end:.10g}"
    return f"log({plain})" if len(plain) < len(logged) else logged


@dataclass(frozen=True)
class Distribution:
    """`a` and `b` are the two BUGS arguments; for "loguniform" they are the ends on the log scale."""

    family: str
    a: float
    b: float = 0.0
    lower: float | None = None
    upper: float | None = None
    least: float = 0.0
    """Where the quantity itself ends: zero, but for a correlation or a yearly rate."""

    @property
    def is_fixed(self) -> bool:
        return self.family == "fixed"

    @property
    def law(self) -> Family:
        return FAMILIES[self.family]

    @property
    def ends(self) -> tuple[float, float]:
        """The family's own, before any bound."""
        low, high = self.law.ends(self.a, self.b)
        return (math.exp(low), math.exp(high)) if self.law.on_log_scale else (low, high)

    @property
    def peak(self) -> float | None:
        return self.law.peak(self.a, self.b)

    @cached_property
    def support(self) -> tuple[float, float]:
        low, high = self.ends
        low = low if self.is_fixed else max(low, self.least)
        return (
            low if self.lower is None else max(low, self.lower),
            high if self.upper is None else min(high, self.upper),
        )

    def within(self, lower: float | None, upper: float | None) -> "Distribution":
        """The same distribution with further bounds."""
        return replace(
            self,
            lower=max((bound for bound in (self.lower, lower) if bound is not None), default=None),
            upper=min((bound for bound in (self.upper, upper) if bound is not None), default=None),
        )

    def exponentiated(self) -> "Distribution":
        """The distribution of exp(x), for a prior that was stated on the log scale."""
        if not (family := self.law.of_exp):
            raise ValueError("a prior on the log scale must be dunif, dnorm or a number.")
        stated = (self.a, self.lower, self.upper, self.b if self.law.is_flat else None)
        if any(value is not None and abs(value) > 300 for value in stated):
            raise ValueError("these numbers are too large for a logarithm. Keep them within -300 to 300.")
        if self.is_fixed:
            return Distribution("fixed", math.exp(self.a))
        lower, upper = (None if bound is None else math.exp(bound) for bound in (self.lower, self.upper))
        return Distribution(family, self.a, self.b, lower, upper)

    def as_correlation(self, what: str = "a correlation") -> "Distribution":
        """Of any quantity between -1 and 1."""
        if not self.law.of_exp:
            raise ValueError(f"a prior on {what} must be dunif, dnorm, a mean with an sd, or a number.")
        bounded = replace(self, least=-1.0).within(None, 1.0)
        low, high = bounded.support
        if not (abs(self.a) < 1 if self.is_fixed else low < high):
            raise ValueError(f"{what} lies between -1 and 1.")
        return bounded

    def notation(self) -> str:
        """BUGS notation, with the bound at zero that a positive quantity implies."""
        if self.is_fixed:
            return f"fixed at {self.a:g}"
        low, high = self.support
        if self.law.is_flat and self.law.on_log_scale:
            return f"exp(dunif({_log_of(low)}, {_log_of(high)}))"
        if self.law.is_flat:
            return f"dunif({low:g}, {high:g})"
        text = f"{self.law.bugs}({self.a:g}, {self.b:g})"
        lower = f"{low:g}" if low > 0 or self.law.of_exp else ""
        upper = f" {high:g}" if high < self.ends[1] else ""
        return f"{text} T({lower},{upper})" if lower or upper else text
