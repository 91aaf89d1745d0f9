"""The harvest rules. The advice, the projections, the sensitivity table and the closed loop all call these.

To add one, write its class, list it in `RULES`, and give its name and settings in `config/advice_settings.py`.
"""

import math
import numbers
import statistics
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NotRequired, Protocol, TypedDict

from pandalus.advice.choice import within_limit
from pandalus.advice.pool import Pool
from pandalus.advice.risk_limits import ceiling, tightest
from pandalus.config.advice_settings import Advice, CatchOption
from pandalus.config.evaluation_settings import Rule
from pandalus.errors import PandalusError
from pandalus.ingest.fit_data import FitData
from pandalus.user_functions import Function, find, naming_the_line


class Advised(TypedDict):
    catch: float
    mcse: float
    years: int
    """For how many the catch holds."""
    basis: str
    """Which part of the rule set it."""
    b_ratio: NotRequired[float]
    f_ratio: NotRequired[float]


class Known(Protocol):
    """What a rule may go by."""

    year: int
    last_advice: float
    fit_data: FitData

    @property
    def pool(self) -> Pool: ...


class HarvestRule(ABC):
    title: ClassVar[str]
    """As it stands within a sentence."""

    @abstractmethod
    def advise(self, known: Known) -> Advised: ...

    def catch(self, known: Known) -> float:
        """A rule whose Monte Carlo error is dear to find can spare that here."""
        return self.advise(known)["catch"]


def for_one_year(catch: float, basis: str = "") -> Advised:
    """The table of advice finds its Monte Carlo error from the rule's catch in each chain."""
    return {"catch": catch, "mcse": math.nan, "years": 1, "basis": basis}


def opening_biomass(pool: Pool) -> tuple[float, float]:
    """The median B/Bmsy at the start of the advice year, and its error."""
    return pool.quantile([stock.opening for stock in pool.stocks])


def msy_rule(pool: Pool, advice: Advice) -> Advised:
    b_ratio, b_error = opening_biomass(pool)
    btrigger = pool.quantile([stock.btrigger for stock in pool.stocks])[0]
    blim = pool.quantile([stock.blim for stock in pool.stocks])[0]
    basis = "above_btrigger" if b_ratio >= btrigger else "below_btrigger"
    f_ratio = advice.f_target * min(1, b_ratio / btrigger)
    if b_ratio < blim and advice.zero_below_blim:
        basis, f_ratio = "below_blim", 0
    fished = next(pool.project(CatchOption(f_msy=f_ratio), 1))
    catch, mcse = pool.quantile([year.catch for year in fished], advice.percentile)
    if basis == "below_btrigger":  # F then moves with the median biomass, and both errors lean the same way
        mcse += catch * b_error / b_ratio
    return {"catch": catch, "mcse": mcse, "years": 1, "basis": basis, "b_ratio": b_ratio, "f_ratio": f_ratio}


def constant_catch(pool: Pool, advice: Advice) -> Advised:
    catch, beyond = ceiling(pool, advice)
    basis = (
        "unlimited" if math.isnan(catch) else tightest(pool, advice, beyond)[1] if beyond else "unreachable"
    )
    mcse = (ceiling(pool, advice, -1)[0] - ceiling(pool, advice, 1)[0]) / 2
    return {"catch": catch, "mcse": mcse, "years": advice.horizon, "basis": basis}


@dataclass(frozen=True)
class MsyRule(HarvestRule):
    title = "MSY rule"
    advice: Advice

    def advise(self, known: Known) -> Advised:
        return msy_rule(known.pool, self.advice)


@dataclass(frozen=True)
class LargestConstantCatch(HarvestRule):
    title = "constant catch"
    advice: Advice

    def advise(self, known: Known) -> Advised:
        return constant_catch(known.pool, self.advice)

    def catch(self, known: Known) -> float:
        return ceiling(known.pool, self.advice)[0]


@dataclass(frozen=True)
class FixedCatch(HarvestRule):
    title = "fixed catch"
    amount: float

    def advise(self, known: Known) -> Advised:
        return for_one_year(self.amount)


@dataclass(frozen=True)
class IndexTrend(HarvestRule):
    title = "index rule"
    rule: Rule

    def advise(self, known: Known) -> Advised:
        rule = self.rule
        (series,) = (one for one in known.fit_data.series if one.name == rule.index)
        values = known.fit_data.as_index(series)[-rule.recent - rule.earlier :]
        trend = statistics.fmean(values[rule.earlier :]) / statistics.fmean(values[: rule.earlier])
        return for_one_year(
            within_limit(known.last_advice * trend * rule.multiplier, known.last_advice, rule)
        )


@dataclass(frozen=True)
class OwnFunction(HarvestRule):
    title = "rule"
    name: str
    settings: dict[str, float]
    function: Function | None = None
    """In place of the one that `name` names."""

    def advise(self, known: Known) -> Advised:
        name = getattr(self.function, "__name__", self.name.removeprefix("given."))
        with naming_the_line(f"the rule {name} failed for {known.year}"):
            catch = (self.function or find(self.name))(known, **self.settings)
        if isinstance(catch, bool) or not isinstance(catch, numbers.Real) or not 0 <= float(catch) < math.inf:
            mend = "Make it return a catch of zero or more."
            raise PandalusError(f"The rule {name} gave {catch!r:.40} for {known.year}. {mend}")
        return for_one_year(float(catch), "function")


RULES: dict[str, Function] = {"msy_rule": MsyRule, "constant_catch": LargestConstantCatch}
"""Those that `advice.basis` can name. Each is made from the `advice` block."""


def rule_named(name: str, advice: Advice) -> HarvestRule:
    return RULES[name](advice) if name in RULES else OwnFunction(name, advice.settings or {})


def title_of(name: str) -> str:
    return getattr(RULES.get(name), "title", f"{OwnFunction.title} {name}")
