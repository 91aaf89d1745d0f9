"""The priors that `pandalus new` wrote in earlier releases."""

import math
import statistics
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from pandalus.new_stock.first_config import REVIEW, rough
from pandalus.new_stock.roles import Column

_EARLY_YEARS = 5
_UNFISHED = 0.8
_NOISY = 0.6
"""The sd of an index's yearly log changes."""
_NEW_FISHERY = 0.1
"""A fishery begins with the table if its first catches are under this share of its largest."""


class Rule(NamedTuple):
    msy_over_mean_catch: float = 0.8
    msy_log_sd: float = 0.3
    depletion_at_peak: float = 0.35
    """B/K in the years of the highest index, for a stock that was fished before the table begins."""
    depletion_log_sd: float = 0.3


def _by_threes(column: Column) -> list[float]:
    values = [column[year] for year in sorted(column)]
    return [statistics.fmean(values[at : at + 3]) for at in range(max(len(values) - 2, 1))]


def _start_over_peak(catch: Column, indices: Iterable[Column]) -> float:
    """By the longest index that begins with the table. 1 without one, or if its peak may be mere noise."""
    early = [index for index in indices if index and min(index) < min(catch) + _EARLY_YEARS]
    longest = {year: value for year, value in sorted(max(early, key=len, default={}).items()) if value > 0}
    changes = [math.log(later / earlier) for earlier, later in pairwise(longest.values())]
    if len(changes) < 2 or statistics.stdev(changes) > _NOISY:
        return 1.0
    levels = _by_threes(longest)
    return max(levels[0] / max(levels), 0.1)


def weak_priors(
    catch: Column, indices: Iterable[Column], rule: Rule | None = None
) -> dict[str, tuple[object, str]]:
    """Those that are set by the data, each with its comment."""
    rule, catches = rule or Rule(), _by_threes(catch)
    fished = [value for value in catch.values() if value > _NEW_FISHERY * max(catches)] or [1.0]
    is_new = catches[0] < _NEW_FISHERY * max(catches)
    depletion = (_UNFISHED if is_new else rule.depletion_at_peak) * _start_over_peak(catch, indices)
    msy = {"median": rough(rule.msy_over_mean_catch * statistics.fmean(fished)), "log_sd": rule.msy_log_sd}
    history = (
        "the fishery begins with the table"
        if is_new
        else "long fished before the first year; raise it if not"
    )
    return {
        "K": (
            {"from_msy": msy},
            f"{REVIEW}: MSY is put a little under the mean catch; raise it if lightly fished",
        ),
        "B0_over_K": ({"median": rough(depletion), "log_sd": rule.depletion_log_sd}, f"{REVIEW}: {history}"),
    }
