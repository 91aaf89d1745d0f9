"""The harvest rules. The advice, the projections, the sensitivity table and the closed loop all call these.

To add one, write its class, list it in `RULES`, and give its name and the keys that it reads in `config/advice_settings.py`.
"""

import math
import numbers
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from pandalus.advice.choice import within_limit
from pandalus.advice.empirical_rules import ChrRule, RbRule, RfbRule
from pandalus.advice.harvest_rule import Advised, HarvestRule, Known, for_one_year
from pandalus.advice.pool import Pool
from pandalus.advice.risk_limits import ceiling, ceiling_by_draw, ceiling_with_error, largest_catch, tightest
from pandalus.advice.stock import OwnFmsy, Stock
from pandalus.config.advice_settings import Advice, CatchOption
from pandalus.config.evaluation_settings import Rule
from pandalus.errors import PandalusError
from pandalus.user_functions import Function, find, naming_the_line

LEAF = {"lower": 0.75, "midrib": 0.5, "upper": 0.25}


def opening_biomass(pool: Pool) -> tuple[float, float]:
    """The median B/Bmsy at the start of the advice year, and its error."""
    return pool.quantile([stock.opening for stock in pool.stocks])


def control_points(pool: Pool, advice: Advice) -> tuple[float, float]:
    """Where a rule closes the fishery, and where it reaches its target."""
    blim = pool.median([stock.blim for stock in pool.stocks])
    btrigger = pool.median([stock.btrigger for stock in pool.stocks])
    return blim if advice.closes_below is None else advice.closes_below, advice.full_above or btrigger


def ramp(b_ratio: float, start: float, trigger: float, halfway: float = 0.5) -> float:
    """F over its target. It is a half at `halfway` of the way from `start` to `trigger`."""
    width = trigger - start
    x = float(b_ratio >= trigger) if width <= 0 else min(max((b_ratio - start) / width, 0), 1)
    return (1 - halfway) * x / (halfway + (1 - 2 * halfway) * x)


def _at_mortality(
    pool: Pool, advice: Advice, f_at: Callable[[float], float], zones: dict[str, float]
) -> Advised:
    """`zones` gives the B/Bmsy from which each holds, lowest first."""
    b_ratio, b_error = pool.quantile([stock.opening for stock in pool.stocks], advice.b_percentile)
    basis, f_ratio = [name for name, start in zones.items() if b_ratio >= start][-1], f_at(b_ratio)
    on_the_ramp = f_ratio
    if advice.f_percentile != 0.5:
        present = [stock.present_mortality() for stock in pool.stocks]
        f_ratio *= (pool.median(present) or 1) / (pool.quantile(present, 1 - advice.f_percentile)[0] or 1)
    catches = [year.catch for year in pool.coming(CatchOption(f_msy=f_ratio))]
    catch, mcse = pool.quantile(catches, advice.percentile)
    if f_ratio:  # on a slope F moves with the median biomass, and both errors lean the same way
        mcse += catch * (f_at(b_ratio + b_error) / on_the_ramp - 1)
    return {"catch": catch, "mcse": mcse, "years": 1, "basis": basis, "b_ratio": b_ratio, "f_ratio": f_ratio}


@dataclass(frozen=True)
class MsyRule(HarvestRule):
    title = "MSY rule"
    advice: Advice

    def f_ratio(self, b_ratio: float, blim: float, btrigger: float) -> float:
        is_closed = b_ratio < blim and self.advice.zero_below_blim
        return 0 if is_closed else self.advice.f_target * ramp(b_ratio, 0, btrigger)

    def zones(self, blim: float, btrigger: float) -> dict[str, float]:
        closes_below = blim * self.advice.zero_below_blim
        return {"below_blim": 0, "below_btrigger": closes_below, "above_btrigger": btrigger}

    def of(self, pool: Pool) -> Advised:
        points = control_points(pool, self.advice)
        return _at_mortality(
            pool, self.advice, lambda b_ratio: self.f_ratio(b_ratio, *points), self.zones(*points)
        )

    def advise(self, known: Known) -> Advised:
        return self.of(known.pool)

    def by_draw(self, stock: Stock, advised: Advised) -> tuple[NDArray, float]:
        fished = next(stock.project(CatchOption(f_msy=advised["f_ratio"]), 1))
        return np.asarray(fished.catch), self.advice.percentile


@dataclass(frozen=True)
class Ramp(MsyRule):
    """From no fishing at Blim to the target at Btrigger, as NAFO and DFO have it."""

    title = "ramp from Blim"

    def f_ratio(self, b_ratio: float, blim: float, btrigger: float) -> float:
        return self.advice.f_target * ramp(b_ratio, blim, btrigger, LEAF[self.advice.leaf])

    def zones(self, blim: float, btrigger: float) -> dict[str, float]:
        return {"critical": 0, "cautious": blim, "healthy": btrigger}


def msy_rule(pool: Pool, advice: Advice) -> Advised:
    return MsyRule(advice).of(pool)


def constant_catch(pool: Pool, advice: Advice) -> Advised:
    catch, beyond, mcse = ceiling_with_error(pool, advice)
    basis = (
        "unlimited" if math.isnan(catch) else tightest(pool, advice, beyond)[1] if beyond else "unreachable"
    )
    return {"catch": catch, "mcse": mcse, "years": advice.horizon, "basis": basis}


@dataclass(frozen=True)
class KobeChance(HarvestRule):
    """The largest constant catch that gives the stated chance of the green quadrant in the stated year."""

    title = "Kobe rule"
    advice: Advice

    def _largest(self, known: Known, errors: int = 0) -> tuple[float, float]:
        pool, chance = known.pool, self.advice.chance or 0

        def is_too_much(catch: float) -> bool:
            *_, last = pool.project(CatchOption(catch=catch), self._years(known))
            return pool.shifted_share(pool.each(Stock.is_green, last), -errors) < chance

        return largest_catch(pool, is_too_much)

    def _years(self, known: Known) -> int:
        return max(self.advice.by_year - known.year + 1, 1) if self.advice.by_year else self.advice.horizon

    def catch(self, known: Known) -> float:
        return self._largest(known)[0]

    def advise(self, known: Known) -> Advised:
        catch, beyond = self._largest(known)
        mcse = (self._largest(known, -1)[0] - self._largest(known, 1)[0]) / 2
        return {
            "catch": catch,
            "mcse": mcse,
            "years": self._years(known),
            "basis": "green" if beyond else "unreachable",
            "b_ratio": opening_biomass(known.pool)[0],
            "f_ratio": known.pool.mortality_at(catch),
        }


@dataclass(frozen=True)
class PStar(HarvestRule):
    """The acceptable biological catch, ABC: the overfishing limit, OFL, less a buffer for its uncertainty."""

    title = "P* rule"
    advice: Advice

    def sigma(self, years_since: int) -> float:
        first = self.advice.sigma or 0
        return min(first * (1 + self.advice.sigma_growth * max(years_since - 1, 0)), max(2, first))

    def buffer(self, years_since: int) -> float:
        return math.exp(NormalDist().inv_cdf(self.advice.p_star or 0.5) * self.sigma(years_since))

    def advise(self, known: Known) -> Advised:
        pool, advice = known.pool, self.advice
        at_limit = [year.catch for year in pool.coming(OwnFmsy(f_msy=advice.f_target))]
        ofl, error = pool.quantile(at_limit)
        usual = known.fit_data.last_year + (not known.fit_data.assumed_catch)
        assessed = advice.assessment_year + known.years_gone if advice.assessment_year else usual
        buffer = self.buffer(known.year - assessed)
        catch, mcse = (
            (buffer * ofl, buffer * error) if advice.sigma else pool.quantile(at_limit, advice.p_star or 0.5)
        )
        return {
            "catch": catch, "mcse": mcse, "years": 1, "basis": "sigma" if advice.sigma else "posterior",
            "b_ratio": opening_biomass(pool)[0], "f_ratio": pool.mortality_at(catch),
            "parts": {"ofl": ofl} | ({"sigma": self.sigma(known.year - assessed)} if advice.sigma else {}),
        }  # fmt: skip

    def by_draw(self, stock: Stock, advised: Advised) -> tuple[NDArray, float]:
        draws = np.asarray(next(stock.project(OwnFmsy(f_msy=self.advice.f_target), 1)).catch)
        if self.advice.sigma:
            return draws * advised["catch"] / np.median(draws), 0.5
        return draws, self.advice.p_star or 0.5


@dataclass(frozen=True)
class LargestConstantCatch(HarvestRule):
    title = "constant catch"
    advice: Advice

    def advise(self, known: Known) -> Advised:
        return constant_catch(known.pool, self.advice)

    def catch(self, known: Known) -> float:
        return ceiling(known.pool, self.advice)[0]

    def by_draw(self, stock: Stock, advised: Advised) -> tuple[NDArray, float]:
        return ceiling_by_draw(stock, self.advice, advised["catch"])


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
        catch = known.last_advice * trend * rule.multiplier
        return for_one_year(within_limit(catch, known.last_advice, rule))


@dataclass(frozen=True)
class OwnFunction(HarvestRule):
    title = "rule"
    name: str
    settings: dict[str, float]
    function: Function | None = None
    """In place of the one that `name` names."""
    advice: Advice | None = None
    """The assessment's, which `known.advice()` follows."""

    def advise(self, known: Known) -> Advised:
        name = getattr(self.function, "__name__", self.name.removeprefix("given."))
        known.settings = self.advice
        with naming_the_line(f"the rule {name} failed for {known.year}"):
            catch = (self.function or find(self.name))(known, **self.settings)
        if isinstance(catch, bool) or not isinstance(catch, numbers.Real) or not 0 <= float(catch) < math.inf:
            mend = "Make it return a catch of zero or more."
            raise PandalusError(f"The rule {name} gave {catch!r:.40} for {known.year}. {mend}")
        return for_one_year(float(catch), "function")


RULES: dict[str, Function] = {
    "msy_rule": MsyRule,
    "constant_catch": LargestConstantCatch,
    "ramp": Ramp,
    "kobe": KobeChance,
    "p_star": PStar,
    "rb": RbRule,
    "rfb": RfbRule,
    "chr": ChrRule,
}
"""Those that `advice.basis` can name. Each is made from the `advice` block."""


def rule_named(name: str, advice: Advice) -> HarvestRule:
    return RULES[name](advice) if name in RULES else OwnFunction(name, advice.settings or {}, advice=advice)


def title_of(name: str) -> str:
    return getattr(RULES.get(name), "title", f"{OwnFunction.title} {name}")
