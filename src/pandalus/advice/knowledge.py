"""What a scientist has when the advice is due, and the advice that follows. A rule is given this and nothing else."""

import copy
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from pandalus.advice.catch_cap import catch_cap, ceiling
from pandalus.advice.choice import CATCH_CAP, CEILING, CHANGE_LIMIT, chosen_rule, within_limit
from pandalus.advice.harvest_rule import Advised, HarvestRule, Known, for_one_year
from pandalus.advice.harvest_rules import control_points, opening_biomass, rule_named
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, ReferencePoints
from pandalus.config.idle_advice import as_warnings, idle_advice
from pandalus.config.layers import over_advice, points_under, require_within_reach
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData
from pandalus.errors import PandalusError, warn_of
from pandalus.fit.posterior import Posterior
from pandalus.ingest.input_table import input_table


def limited(known: Known, catch: float, advice: Advice) -> Advised | None:
    """None if the limit on the yearly change does not bind, or is suspended below Blim."""
    kept = within_limit(catch, known.last_advice, advice)
    if kept == catch or (
        advice.needs_fit and opening_biomass(known.pool)[0] < control_points(known.pool, advice)[0]
    ):
        return None
    return {"catch": kept, "mcse": 0.0, "years": 1, "basis": "rise" if kept < catch else "fall"}


def held_back(known: Known, catch: float, advice: Advice) -> dict[str, Advised]:
    """Each limit that binds, in the order of `LIMITS`. The last gives the advice."""
    found: dict[str, Advised] = {}
    if advice.cap_applies and (cap := catch_cap(known.pool, advice.catch_cap or 1)) and cap["catch"] < catch:
        found[CATCH_CAP], catch = cap, cap["catch"]
    if kept := limited(known, catch, advice):
        found[CHANGE_LIMIT], catch = kept, kept["catch"]
    if advice.needs_fit and (most := ceiling(known.pool)) and most["catch"] < catch:
        found[CEILING] = most
    return found


@dataclass(frozen=True)
class AdviceBlock(HarvestRule):
    """The rule that `basis` names, within the limits that may hold it back."""

    title = "advice"
    advice: Advice

    def advise(self, known: Known) -> Advised:
        basis = self.advice.basis
        names = ("msy_rule", "constant_catch") if basis in ("lower", "constant_catch") else (basis,)
        catches = {name: rule_named(name, self.advice).catch(known) for name in names}
        catch = catches[chosen_rule(catches, basis)]
        return [for_one_year(catch), *held_back(known, catch, self.advice).values()][-1]


class Knowledge:
    def __init__(self, year: int, last_advice: float, data: FitData) -> None:
        self.year = year
        """The year that the advice is for."""
        self.last_advice, self.fit_data = last_advice, data
        self.mean_length: float | None = None
        self.years_gone = 0
        """Since the real advice, in a simulated future."""
        self.settings: Advice | None = None
        """The assessment's `advice` block, while a user's rule is asked."""

    @classmethod
    def of(cls, pool: Pool, last_advice: float | None = None) -> "Knowledge":
        """Of a fit that is at hand. Without a last advice, the last catch stands for it."""
        lead = pool.stocks[0]
        before = pool.last_catch if last_advice is None else last_advice
        known = cls(lead.advice_year, before, lead.posterior.data.model_copy(deep=True))
        known.pool = pool
        return known

    @cached_property
    def pool(self) -> Pool:
        """The fitted stocks, to project."""
        raise NotImplementedError("given by `of`, or by a subclass that fits when it is asked")

    @cached_property
    def data(self) -> pd.DataFrame:
        """The catch and each series that have come in, by year."""
        return input_table(self.fit_data, self.fit_data.first_year).set_index("year")

    @cached_property
    def posterior(self) -> Posterior:
        """The model fitted to those data. Its `p` reaches to the start of the advice year."""
        stock, *others = self.pool.stocks
        if others:
            raise PandalusError("pooled runs have no one posterior. Use known.advice(), or known.pool.stocks")
        return replace(stock.posterior, projected=stock.passed | {stock.advice_year: stock.opening})

    def advice(self, settings: Advice | None = None, **keys: object) -> float:
        """The catch that the assessment would advise, with these keys laid over those of its `advice` block.

        Its limit on the yearly change is left out, since that comes after the rule that asks.
        """
        if settings and not keys:
            return AdviceBlock(settings).catch(self)
        stated, own, known = Document("advice()", keys), settings or self._without_own_rule(), copy.copy(self)
        reference = self.pool.stocks[0].reference if "framework" in keys else ReferencePoints()
        advice = over_advice(stated, own, reference).validated(Advice)
        warn_of(as_warnings(stated, (one for one in idle_advice(advice) if one[0][0] in keys)))
        if "last_advice" in keys and advice.last_advice is not None:
            known.last_advice = advice.last_advice
        if advice.needs_fit:
            stocks = [one.with_limits(points_under(stated, own, one.reference)) for one in self.pool.stocks]
            known.pool = replace(self.pool, stocks=stocks)
        if advice.basis == "kobe" and advice.by_year:
            real_year = self.year - self.years_gone - len(self.pool.stocks[0].passed)
            require_within_reach(advice.by_year, real_year, stated, "by_year")
            advice = advice.model_copy(update={"by_year": advice.by_year + self.years_gone})
        return AdviceBlock(advice).catch(known)

    def _without_own_rule(self) -> Advice:
        own = self.settings or Advice()
        if "." in own.basis:
            own = own.with_basis("standard" if own.framework else "lower")
        return own.model_copy(update={"change_limit": None})


def catches_under(rule: HarvestRule, pool: Pool, last_advice: float | None, years: int) -> list[float]:
    """Each year the rule sees the stock as it is projected, with no new data, and every draw takes its catch."""
    catches = list[float]()
    lasts = rule_named(rule.advice.basis, rule.advice).lasts if isinstance(rule, AdviceBlock) else rule.lasts
    for ahead in range(years):
        catches.append(catches[-1] if ahead % lasts else rule.catch(Knowledge.of(pool, last_advice)))
        pool, last_advice = pool.after(catches[-1]), catches[-1]
    return catches
