"""The harvest rule that an evaluation's config describes."""

from collections.abc import Callable

from pandalus.advice.harvest_rules import FixedCatch, HarvestRule, IndexTrend, Known, OwnFunction
from pandalus.advice.knowledge import AdviceBlock
from pandalus.config.evaluation_settings import Rule
from pandalus.user_functions import Function


def harvest_rule(rule: Rule, function: Function | None = None) -> HarvestRule:
    """`function` stands in for the one that the rule names."""
    if rule.catch is not None:
        return FixedCatch(rule.catch)
    if rule.index:
        return IndexTrend(rule)
    return OwnFunction(rule.function, rule.settings, function) if rule.function else AdviceBlock(rule)


def as_function(rule: Rule, function: Function | None = None) -> Callable[[Known], float]:
    return harvest_rule(rule, function).catch
