"""The largest constant catch that keeps the risk limits."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from pandalus.advice.pool import Pool
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import Advice, CatchOption, Risk

Events = list[tuple[Risk, list[NDArray]]]
"""For each year and limit, the draws of each stock in which the risk comes true."""
_DOUBLINGS = 20
_HALVINGS = 18
_ERROR_WITHIN = 1e-3


def _events(pool: Pool, advice: Advice, catch: float) -> Events:
    by_year = map(pool.events, pool.project(CatchOption(catch=catch), advice.horizon))
    return [(name, [one[name] for one in events]) for events in by_year for name in advice.risk_limits]


def _excess(pool: Pool, advice: Advice, events: Events, errors: int) -> tuple[float, str]:
    return max((pool.shifted_share(own, errors) - advice.risk_limits[name], name) for name, own in events)


def tightest(pool: Pool, advice: Advice, catch: float, errors: int = 0) -> tuple[float, str]:
    """How far the worst risk in any year is over its limit, were it `errors` Monte Carlo errors higher."""
    return _excess(pool, advice, _events(pool, advice, catch), errors)


def largest_catch(pool: Pool, is_too_much: Callable[[float], bool], near: float = 0) -> tuple[float, float]:
    """A catch that is not too much, and one just above it that is. Both are zero if even no catch is too much.

    The search may end once they differ by under the share `near`.
    """
    if is_too_much(0):
        return 0, 0
    low, high = 0.0, pool.msy
    for _ in range(_DOUBLINGS):
        if is_too_much(high):
            break
        low, high = high, 2 * high
    else:
        return math.nan, low
    for _ in range(_HALVINGS):
        if high - low < near * low:
            break
        middle = (low + high) / 2
        low, high = (low, middle) if is_too_much(middle) else (middle, high)
    return low, high


def ceiling(pool: Pool, advice: Advice, errors: int = 0) -> tuple[float, float]:
    return largest_catch(pool, lambda catch: tightest(pool, advice, catch, errors)[0] > 0)


def ceiling_with_error(pool: Pool, advice: Advice) -> tuple[float, float, float]:
    """With its Monte Carlo error, whose two searches begin along the same catches."""
    events = cache(partial(_events, pool, advice))

    def search(errors: int, near: float) -> tuple[float, float]:
        return largest_catch(pool, lambda catch: _excess(pool, advice, events(catch), errors)[0] > 0, near)

    higher, lower = (sum(search(errors, _ERROR_WITHIN)) / 2 for errors in (-1, 1))
    return *search(0, 0), (higher - lower) / 2


def ceiling_by_draw(stock: Stock, advice: Advice, near: float) -> tuple[NDArray, float]:
    """Each draw's own largest catch under the limit that binds at `near`, and that limit. Its quantile is the ceiling."""
    risks = {
        (ahead, name): np.mean(stock.events(year, "end")[name]) - limit
        for ahead, year in enumerate(stock.project(CatchOption(catch=near), advice.horizon))
        for name, limit in advice.risk_limits.items()
    }
    last, name = max(risks, key=risks.__getitem__)
    low, high = np.zeros(stock.posterior.shape), 10 * stock.posterior["K"]
    for _ in range(_HALVINGS + 4):
        middle, p = (low + high) / 2, stock.opening
        for ahead in range(last + 1):
            p = (year := stock.take(stock.advice_year + ahead, p, middle)).end
        is_over = stock.events(year, "end")[name]
        low, high = np.where(is_over, low, middle), np.where(is_over, middle, high)
    return low, advice.risk_limits[name]
