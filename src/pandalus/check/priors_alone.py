"""How far the indices moved the status and the advice, and what further knowledge would narrow them most."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.options import last_advice_in
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advised_catch
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, TimeOfYear
from pandalus.fit.posterior import Posterior
from pandalus.fit.prior_draws import prior_draws
from pandalus.fit.problem import Problem
from pandalus.tables import Tables

_KNOWN_TO, _TREND_KNOWN_TO = 0.3, 0.15
"""The log-scale sds with which a catchability or a depletion, and an index's trend, are taken to become known."""
_MORE_YEARS = 10


def _status(stock: Stock, moment: TimeOfYear) -> dict[str, NDArray]:
    last = stock.past(stock.last_year)
    own = {"b_ratio": last.p(moment), "f_ratio": stock.mortality_ratio(last)}
    return {name: np.quantile(draws, [0.05, 0.5, 0.95]) for name, draws in own.items()}


def _narrowing(target: NDArray, learnt: NDArray, error: float) -> float:
    """The share by which the target's sd would shrink, were the two jointly normal."""
    (own, shared), (_, other) = np.cov(target.ravel(), learnt.ravel())
    return 1 - math.sqrt(1 - shared**2 / own / (other + error**2)) if own else 0.0


def _most_helpful(stock: Stock) -> pd.DataFrame:
    posterior, data = stock.posterior, stock.posterior.data
    if not data.indices:
        return pd.DataFrame(columns=["knowledge", "narrowing"])
    now = np.log(posterior.p(data.last_year + 1))
    catch, first = now + np.log(stock.msy), data.index_years[0]
    *_, later = stock.project(CatchOption(f_current=1), _MORE_YEARS)
    trends = np.log(later.end) - now, np.log(posterior.p(first) / posterior.p(data.first_year))
    depletions = (
        np.log(posterior.p(year) * posterior["Bmsy"] / posterior["K"])
        for year in (data.first_year, data.last_year)
    )
    catchabilities = np.moveaxis(posterior["q"], -1, 0)
    found = {
        "catchability": max(_narrowing(catch, np.log(q), _KNOWN_TO) for q in catchabilities),
        "depletion": max(_narrowing(catch, one, _KNOWN_TO) for one in depletions),
        "longer_index": max(_narrowing(catch, one, _TREND_KNOWN_TO) for one in trends),
    }
    return pd.DataFrame(sorted(found.items(), key=lambda item: -item[1]), columns=["knowledge", "narrowing"])


def priors_alone_tables(
    posterior: Posterior,
    member: EnsembleMember,
    advice: Advice,
    biomass_at: TimeOfYear,
    advised: pd.DataFrame,
) -> Tables:
    """The priors' columns are blank if they allow almost no stock that could have yielded the catches."""
    fitted, blank = Stock(posterior, member.reference, member.outlook), [math.nan] * 3
    chosen = advised[advised["chosen"]]["catch"].item()
    after = _status(fitted, biomass_at) | {"advice": [math.nan, chosen, math.nan]}
    before: dict[str, object] = dict.fromkeys(after, blank)
    if not posterior.data.indices:
        before = {**after}
    elif drawn := prior_draws(Problem(posterior.data, posterior.priors), posterior.record.get("seed", 0)):
        stock = Stock(drawn, member.reference, member.outlook)
        catch = advised_catch(Pool([stock], [1.0]), advice, last_advice_in(advised))
        before = {**_status(stock, biomass_at), "advice": [math.nan, catch, math.nan]}
    columns = [f"{source}_{point}" for source in ("prior", "posterior") for point in ("q05", "median", "q95")]
    rows = [(name, *np.array(before[name]), *after[name]) for name in after]
    helpful = _most_helpful(Stock(posterior.thinned(8000), member.reference, member.outlook))
    return {"priors_alone": pd.DataFrame(rows, columns=["quantity", *columns]), "most_helpful": helpful}
