"""The catch of the MSY rule, the largest constant catch within the risk limits, and the one that is advised."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import NotRequired, TypedDict

import pandas as pd

from pandalus.advice.choice import CHANGE_LIMIT, chosen_rule, within_limit
from pandalus.advice.last_advice import last_advised
from pandalus.advice.options import option_rows
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember
from pandalus.config.units import Unit
from pandalus.fit.posterior import Posterior
from pandalus.ingest.input_files import InputFile
from pandalus.tables import Tables

_DOUBLINGS = 20
_HALVINGS = 18


class Advised(TypedDict):
    catch: float
    mcse: float
    years: int
    basis: str
    b_ratio: NotRequired[float]
    f_ratio: NotRequired[float]


def msy_rule(pool: Pool, advice: Advice) -> Advised:
    unfished = next(pool.project(CatchOption(catch=0), 1))
    b_ratio, b_error = pool.quantile([year.start for year in unfished])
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


def _tightest(pool: Pool, advice: Advice, catch: float, errors: int = 0) -> tuple[float, str]:
    """How far the worst risk in any year is over its limit, were it `errors` Monte Carlo errors higher."""
    excesses = []
    for years in pool.project(CatchOption(catch=catch), advice.horizon):
        events = pool.each(lambda stock, year: stock.events(year, "end"), years)
        for name, limit in advice.risk_limits.items():
            own = [one[name] for one in events]
            value, mcse = pool.risk(own) if errors else (pool.share(own), 0.0)
            excesses.append((value + errors * mcse - limit, name))
    return max(excesses)


def _solve(pool: Pool, advice: Advice, errors: int = 0) -> tuple[float, float]:
    """A catch that keeps the limits and one just above that does not. Risk rises with catch."""
    if _tightest(pool, advice, 0, errors)[0] > 0:
        return 0, 0
    low, high = 0.0, pool.quantile([stock.msy for stock in pool.stocks])[0]
    for _ in range(_DOUBLINGS):
        if _tightest(pool, advice, high, errors)[0] > 0:
            break
        low, high = high, 2 * high
    else:
        return math.nan, low
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if _tightest(pool, advice, middle, errors)[0] > 0 else (middle, high)
    return low, high


def constant_catch(pool: Pool, advice: Advice) -> Advised:
    catch, beyond = _solve(pool, advice)
    basis = (
        "unlimited" if math.isnan(catch) else _tightest(pool, advice, beyond)[1] if beyond else "unreachable"
    )
    mcse = (_solve(pool, advice, -1)[0] - _solve(pool, advice, 1)[0]) / 2
    return {"catch": catch, "mcse": mcse, "years": advice.horizon, "basis": basis}


def _limited(pool: Pool, found: Advised, before: float, b_ratio: float, advice: Advice) -> Advised | None:
    """None if the limit on the yearly change does not bind, or is suspended."""
    catch = within_limit(found["catch"], before, advice)
    if catch == found["catch"] or b_ratio < pool.quantile([stock.blim for stock in pool.stocks])[0]:
        return None
    return {"catch": catch, "mcse": 0.0, "years": 1, "basis": "rise" if catch < found["catch"] else "fall"}


def advised_catch(pool: Pool, advice: Advice, before: float) -> float:
    """The catch that `advice_tables` would choose, without the work of its Monte Carlo error."""
    found = msy_rule(pool, advice)
    catches = {
        "msy_rule": found["catch"],
        "constant_catch": math.nan if advice.basis == "msy_rule" else _solve(pool, advice)[0],
    }
    found["catch"] = catches[chosen_rule(catches, advice.basis)]
    return (_limited(pool, found, before, found["b_ratio"], advice) or found)["catch"]


def advice_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    advice: Advice,
    previous: pd.DataFrame | None = None,
    previous_pdf: InputFile | None = None,
    units: tuple[Unit | None, Unit | None] = (None, None),
    root: Path = Path(),
    ranking: pd.DataFrame | None = None,
) -> Tables:
    """`previous` is the last assessment's table of advice, unless that assessment is a PDF."""
    pool = Pool.of(posteriors, members, ranking)
    rules = {"msy_rule": msy_rule(pool, advice), "constant_catch": constant_catch(pool, advice)}
    chosen = chosen_rule({rule: found["catch"] for rule, found in rules.items()}, advice.basis)
    last_advice = last_advised(advice, previous, previous_pdf, units, root)
    last_catch = pool.quantile([stock.posterior.catch(stock.last_year) for stock in pool.stocks])[0]
    before = last_catch if last_advice is None else last_advice
    if limited := _limited(pool, rules[chosen], before, rules["msy_rule"]["b_ratio"], advice):
        rules[chosen := CHANGE_LIMIT] = limited
    outcomes = [
        row | {"option": rule}
        for rule, found in rules.items()
        if not math.isnan(found["catch"])
        for row in option_rows(pool, CatchOption(catch=found["catch"]), found["years"], "end")
    ]
    table = pd.DataFrame(
        {"rule": rule, "year": pool.stocks[0].advice_year, **found} for rule, found in rules.items()
    )
    return {
        "advice": table.assign(
            chosen=table["rule"] == chosen,
            last_catch=last_catch,
            last_advice=math.nan if last_advice is None else last_advice,
        ),
        "advice_outcomes": pd.DataFrame(outcomes),
    }
