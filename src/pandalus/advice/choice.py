"""Which rule's catch is the advice, and how far it may move from the last."""

import math
from collections.abc import Mapping

from pandalus.config.advice_settings import Advice

CHANGE_LIMIT, CATCH_CAP, CEILING = "change_limit", "catch_cap", "catch_ceiling"
LIMITS = {CATCH_CAP: "cap on the catch", CHANGE_LIMIT: "limit on the change", CEILING: "ceiling on the catch"}
"""What may hold a rule's catch back, in the order in which they do, each with its title."""


def chosen_rule(catches: Mapping[str, float], basis: str) -> str:
    """A constant catch that no limit bounds is blank, and the MSY rule then stands in."""
    if basis in ("lower", "constant_catch") and math.isnan(catches["constant_catch"]):
        return "msy_rule"
    return min(("msy_rule", "constant_catch"), key=catches.__getitem__) if basis == "lower" else basis


def within_limit(catch: float, before: float, advice: Advice) -> float:
    """A limit is a share of the last advice, so after an advice of no catch there is none."""
    limit = advice.change_limit
    if not limit or not before:
        return catch
    lowest = 0.0 if limit.down is None else before * (1 - limit.down)
    return min(max(catch, lowest), math.inf if limit.up is None else before * (1 + limit.up))
