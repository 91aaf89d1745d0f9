"""A bounded distribution, in BUGS's parameters."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Family = Literal["normal", "lognormal", "gamma", "uniform", "loguniform", "fixed"]
BUGS_NAMES: dict[Family, str] = {
    "normal": "dnorm",
    "lognormal": "dlnorm",
    "gamma": "dgamma",
    "uniform": "dunif",
}


def _log_of(end: float) -> str:
    """In whichever form has the rounder number."""
    logged, plain = f"{math.log(end):.10g}", f"{end:.10g}"
    return f"log({plain})" if len(plain) < len(logged) else logged


@dataclass(frozen=True)
class Distribution:
    """`a` and `b` are the two BUGS arguments; for "loguniform" they are the ends on the log scale."""

    family: Family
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
    def support(self) -> tuple[float, float]:
        low, high = self.least, math.inf
        if self.family == "uniform":
            low, high = max(self.a, self.least), self.b
        elif self.family == "loguniform":
            low, high = math.exp(self.a), math.exp(self.b)
        elif self.is_fixed:
            low = high = self.a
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
        if self.family not in ("uniform", "normal", "fixed"):
            raise ValueError("a prior on the log scale must be dunif, dnorm or a number.")
        stated = (self.a, self.lower, self.upper, self.b if self.family == "uniform" else None)
        if any(value is not None and abs(value) > 300 for value in stated):
            raise ValueError("these numbers are too large for a logarithm. Keep them within -300 to 300.")
        if self.is_fixed:
            return Distribution("fixed", math.exp(self.a))
        lower, upper = (None if bound is None else math.exp(bound) for bound in (self.lower, self.upper))
        family: Family = "loguniform" if self.family == "uniform" else "lognormal"
        return Distribution(family, self.a, self.b, lower, upper)

    def as_correlation(self, what: str = "a correlation") -> "Distribution":
        """Of any quantity between -1 and 1."""
        if self.family not in ("uniform", "normal", "fixed"):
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
        if self.family == "uniform":
            return f"dunif({low:g}, {high:g})"
        if self.family == "loguniform":
            return f"exp(dunif({_log_of(low)}, {_log_of(high)}))"
        text = f"{BUGS_NAMES[self.family]}({self.a:g}, {self.b:g})"
        lower = f"{low:g}" if low > 0 or self.family == "normal" else ""
        upper = f" {high:g}" if high < math.inf else ""
        return f"{text} T({lower},{upper})" if lower or upper else text
