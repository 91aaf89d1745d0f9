"""Each kind of harvest rule, as a function from what is known to a catch."""

import importlib
import math
import numbers
import statistics
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

from pandalus.advice.choice import within_limit
from pandalus.config.evaluation_settings import Rule
from pandalus.errors import PandalusError
from pandalus.simulate.closed_loop.knowledge import Knowledge

HarvestRule = Callable[..., float]
"""Takes a `Knowledge`, and the rule's `settings` as keywords."""


def index_rule(known: Knowledge, rule: Rule) -> float:
    (series,) = (one for one in known.fit_data.series if one.name == rule.index)
    values = known.fit_data.as_index(series)[-rule.recent - rule.earlier :]
    trend = statistics.fmean(values[rule.earlier :]) / statistics.fmean(values[: rule.earlier])
    return within_limit(known.last_advice * trend * rule.multiplier, known.last_advice, rule)


def _imported(name: str) -> HarvestRule:
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(module), attribute)


def _users_rule(known: Knowledge, rule: Rule, function: HarvestRule | None) -> float:
    name = getattr(function, "__name__", rule.function)
    try:
        catch = (function or _imported(str(rule.function)))(known, **rule.settings)
    except Exception as error:  # a user's function can fail in any way that Python can
        frames = [
            one for one in traceback.extract_tb(error.__traceback__)[1:] if "importlib" not in one.filename
        ]
        own = next((one for one in frames if one.filename != __file__), None)
        place = f"{Path(own.filename).name}, line {own.lineno}: " if own else ""
        problem = (
            f"the rule {name} failed for {known.year} with {type(error).__name__}: {str(error).rstrip('.')}."
        )
        raise PandalusError(f"{place}{problem} Correct the function, or its name.") from error
    if isinstance(catch, bool) or not isinstance(catch, numbers.Real) or not 0 <= float(catch) < math.inf:
        raise PandalusError(
            f"The rule {name} gave {catch!r:.40} for {known.year}. Make it return a catch of zero or more."
        )
    return float(catch)


def as_function(rule: Rule, function: HarvestRule | None = None) -> Callable[[Knowledge], float]:
    """`function` stands in for the one that the rule names."""
    if rule.kind == "fixed":
        return lambda _: rule.catch or 0.0
    if rule.kind == "assessment":
        return lambda known: known.advice(rule)
    return (
        partial(index_rule, rule=rule) if rule.index else partial(_users_rule, rule=rule, function=function)
    )
