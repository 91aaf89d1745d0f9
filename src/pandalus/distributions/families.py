"""The families of prior distributions. To add one, write its class and list it in `FAMILIES`.

`a` and `b` are BUGS's two arguments. A method is handed the library that it needs, since reading a config loads none.
"""

import math
from abc import ABC, abstractmethod
from types import ModuleType
from typing import Any, TypeAlias

Numbers: TypeAlias = Any
Arguments = tuple[float, float]


class Family(ABC):
    bugs: str | None = None
    """Its name in BUGS, if it has one."""
    arguments = ""
    on_log_scale = False
    """Whether `ends`, `cdf` and `ppf` are those of the logarithm."""
    is_flat = False
    of_exp: str | None = None
    """The family of exp(x), if there is one. Only such a family can reach below zero."""

    @abstractmethod
    def fault(self, a: float, b: float) -> str | None:
        """What is wrong with these arguments, and its mend."""

    def ends(self, a: float, b: float) -> Arguments:
        return -math.inf, math.inf

    @abstractmethod
    def cdf(self, x: Numbers, a: float, b: float, special: ModuleType) -> Numbers: ...

    @abstractmethod
    def ppf(self, share: Numbers, a: float, b: float, special: ModuleType) -> Numbers: ...

    @abstractmethod
    def in_pymc(self, a: float, b: float, pm: ModuleType) -> Numbers:
        """Of the logarithm, if it is flat there."""

    def peak(self, a: float, b: float) -> float | None:
        """Where `log_shape` is highest. None if it favours no value."""
        return None

    def log_shape(self, x: Numbers, a: float, b: float, np: ModuleType) -> Numbers | None:
        """The log density without its constant, on the scale on which a vague one is flat. None if it is flat."""
        return None

    def log_jacobian(self, x: Numbers, np: ModuleType) -> Numbers:
        """What makes `log_shape` a density of log x. It is one already, unless the family says otherwise."""
        return 0.0

    def log_density_of_log(self, x: Numbers, a: float, b: float, np: ModuleType) -> Numbers:
        """The log density of log x, without its constant or its bounds."""
        shape = self.log_shape(x, a, b, np)
        return (0.0 if shape is None else shape) + self.log_jacobian(x, np)

    def scaled(self, a: float, b: float, factor: float) -> Arguments:
        """The arguments for `factor` times the quantity."""
        raise ValueError(f"{self.bugs} cannot be scaled. Use another distribution.")


class Normal(Family):
    bugs, arguments = "dnorm", "mean, precision"
    of_exp: str | None = "lognormal"

    def fault(self, a: float, b: float) -> str | None:
        problem = f"the precision in {self.bugs}({self.arguments}) is 1/sd², and must be above zero."
        return problem if b <= 0 else None

    def cdf(self, x: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return special.ndtr((x - a) * math.sqrt(b))

    def ppf(self, share: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return a + special.ndtri(share) / math.sqrt(b)

    def in_pymc(self, a: float, b: float, pm: ModuleType) -> Numbers:
        return (pm.LogNormal if self.on_log_scale else pm.Normal).dist(mu=a, tau=b)

    def peak(self, a: float, b: float) -> float:
        return math.exp(a) if self.on_log_scale else a

    def log_shape(self, x: Numbers, a: float, b: float, np: ModuleType) -> Numbers:
        return -b * ((np.log(x) if self.on_log_scale else x) - a) ** 2 / 2

    def log_jacobian(self, x: Numbers, np: ModuleType) -> Numbers:
        return 0.0 if self.on_log_scale else np.log(x)

    def scaled(self, a: float, b: float, factor: float) -> Arguments:
        return (a + math.log(factor), b) if self.on_log_scale else (a * factor, b / factor**2)


class LogNormal(Normal):
    bugs, arguments, on_log_scale, of_exp = "dlnorm", "log median, precision", True, None

    def fault(self, a: float, b: float) -> str | None:
        problem = f"dlnorm takes the log of the median. Did you mean dlnorm(log({abs(a):g}), {b:g})?"
        return super().fault(a, b) or (problem if abs(a) > 50 else None)


class Gamma(Family):
    bugs, arguments = "dgamma", "shape, rate"

    def fault(self, a: float, b: float) -> str | None:
        return "dgamma(shape, rate) needs both above zero." if min(a, b) <= 0 else None

    def cdf(self, x: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return special.gammainc(a, b * x)

    def ppf(self, share: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return special.gammaincinv(a, share) / b

    def in_pymc(self, a: float, b: float, pm: ModuleType) -> Numbers:
        return pm.Gamma.dist(alpha=a, beta=b)

    def peak(self, a: float, b: float) -> float:
        return a / b

    def log_shape(self, x: Numbers, a: float, b: float, np: ModuleType) -> Numbers:
        return a * np.log(x) - b * x

    def scaled(self, a: float, b: float, factor: float) -> Arguments:
        return a, b / factor


class Beta(Family):
    bugs, arguments = "dbeta", "a, b"

    def fault(self, a: float, b: float) -> str | None:
        return "dbeta(a, b) needs both above zero." if min(a, b) <= 0 else None

    def ends(self, a: float, b: float) -> Arguments:
        return 0.0, 1.0

    def cdf(self, x: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return special.betainc(a, b, x)

    def ppf(self, share: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return special.betaincinv(a, b, share)

    def in_pymc(self, a: float, b: float, pm: ModuleType) -> Numbers:
        return pm.Beta.dist(alpha=a, beta=b)

    def peak(self, a: float, b: float) -> float:
        return a / (a + b)

    def log_shape(self, x: Numbers, a: float, b: float, np: ModuleType) -> Numbers:
        return a * np.log(x) + b * np.log(np.maximum(1 - x, 1e-16))

    def log_jacobian(self, x: Numbers, np: ModuleType) -> Numbers:
        return -np.log(np.maximum(1 - x, 1e-16))


class Uniform(Family):
    bugs: str | None = "dunif"
    arguments, is_flat = "low, high", True
    of_exp: str | None = "loguniform"

    def fault(self, a: float, b: float) -> str | None:
        return f"dunif(low, high) needs low below high, but has {a:g} and {b:g}." if a >= b else None

    def ends(self, a: float, b: float) -> Arguments:
        return a, b

    def cdf(self, x: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return (x - a) / (b - a)

    def ppf(self, share: Numbers, a: float, b: float, special: ModuleType) -> Numbers:
        return a + share * (b - a)

    def in_pymc(self, a: float, b: float, pm: ModuleType) -> Numbers:
        return pm.Uniform.dist(a, b)

    def log_jacobian(self, x: Numbers, np: ModuleType) -> Numbers:
        return 0.0 if self.on_log_scale else np.log(x)

    def scaled(self, a: float, b: float, factor: float) -> Arguments:
        shift = math.log(factor)
        return (a + shift, b + shift) if self.on_log_scale else (a * factor, b * factor)


class LogUniform(Uniform):
    bugs, on_log_scale, of_exp = None, True, None


class Fixed(Uniform):
    """At `a`."""

    bugs, of_exp = None, "fixed"

    def ends(self, a: float, b: float) -> Arguments:
        return a, a


FAMILIES: dict[str, Family] = {
    "normal": Normal(),
    "lognormal": LogNormal(),
    "gamma": Gamma(),
    "uniform": Uniform(),
    "beta": Beta(),
    "loguniform": LogUniform(),
    "fixed": Fixed(),
}
"""By the name that stored files give each."""
