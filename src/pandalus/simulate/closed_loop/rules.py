"""The harvest rule that an evaluation's config describes."""

from pandalus.advice.harvest_rules import FixedCatch, HarvestRule, IndexTrend, OwnFunction
from pandalus.advice.knowledge import AdviceBlock
from pandalus.config.advice_settings import Advice
from pandalus.config.evaluation_settings import Rule
from pandalus.user_functions import Function


def harvest_rule(rule: Rule, function: Function | None = None, advice: Advice | None = None) -> HarvestRule:
    """`function` stands in for the one that the rule names, and `advice` is the assessment's, which it may ask for."""
    if rule.catch is not None:
        return FixedCatch(rule.catch)
    if rule.index:
        return IndexTrend(rule)
    return OwnFunction(rule.function, rule.settings, function, advice) if rule.function else AdviceBlock(rule)
