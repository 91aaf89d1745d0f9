"""The largest constant catch that keeps the risk limits."""

import math

from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, CatchOption

_DOUBLINGS = 20
_HALVINGS = 18


def tightest(pool: Pool, advice: Advice, catch: float, errors: int = 0) -> tuple[float, str]:
    """How far the worst risk in any year is over its limit, were it `errors` Monte Carlo errors higher."""
    excesses = []
    for years in pool.project(CatchOption(catch=catch), advice.horizon):
        events = pool.each(lambda stock, year: stock.events(year, "end"), years)
        for name, limit in advice.risk_limits.items():
            own = [one[name] for one in events]
            value, mcse = pool.risk(own) if errors else (pool.share(own), 0.0)
            excesses.append((value + errors * mcse - limit, name))
    return max(excesses)


def ceiling(pool: Pool, advice: Advice, errors: int = 0) -> tuple[float, float]:
    """A catch that keeps the limits and one just above that does not. Risk rises with catch."""
    if tightest(pool, advice, 0, errors)[0] > 0:
        return 0, 0
    low, high = 0.0, pool.quantile([stock.msy for stock in pool.stocks])[0]
    for _ in range(_DOUBLINGS):
        if tightest(pool, advice, high, errors)[0] > 0:
            break
        low, high = high, 2 * high
    else:
        return math.nan, low
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if tightest(pool, advice, middle, errors)[0] > 0 else (middle, high)
    return low, high
