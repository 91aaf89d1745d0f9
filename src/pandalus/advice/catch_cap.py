"""The most that may be advised while nothing sets the stock's scale. docs/defaults.md gives the reasons."""

from statistics import fmean

import numpy as np

from pandalus.advice.harvest_rule import Advised
from pandalus.advice.pool import Pool
from pandalus.advice.stock import OwnFmsy, Stock
from pandalus.config.advice_settings import USUAL_CATCH_CAP

YEARS = 10
LEAST_RISK = 0.05
"""A catch is never capped below the one that has this risk of exceeding Fmsy, so that a closed fishery can reopen."""
KNOWN_WITHIN, UNKNOWN_FROM = 2.0, 3.0
"""The factor that the 90% interval of MSY spans where the data set the scale, and from which they do not."""


def _borne(stock: Stock) -> np.ndarray:
    """For each draw, the recent catch at today's biomass, but no more than was ever kept up for as long."""
    posterior, years = stock.posterior, stock.posterior.data.catch_years
    catches = [float(np.median(posterior.catch(year))) for year in years]
    count = min(YEARS, len(catches))
    means = np.convolve(catches, np.ones(count) / count, "valid")
    change = stock.opening / np.mean([posterior.p(year) for year in years[-count:]], axis=0)
    return np.minimum(means[-1] * change, means.max())


def catch_cap(pool: Pool, multiple: float) -> Advised | None:
    """None where the data set the scale. Short of that it gives way by degrees, so that no seed can flip it."""
    low, high = (pool.quantile([stock.msy for stock in pool.stocks], level)[0] for level in (0.05, 0.95))
    if high <= KNOWN_WITHIN * low:
        return None
    risk = float(np.interp(high / low, [KNOWN_WITHIN, UNKNOWN_FROM], [0.5, LEAST_RISK]))
    at_fmsy = [year.catch for year in pool.coming(OwnFmsy(f_msy=1))]
    found = {
        "past_catches": pool.quantile([multiple * _borne(stock) for stock in pool.stocks]),
        "low_risk": pool.quantile(at_fmsy, risk),
    }
    basis = max(found, key=found.__getitem__)
    catch, mcse = found[basis]
    parts = {"cap_risk": risk} if basis == "low_risk" else {}
    return {"catch": catch, "mcse": mcse, "years": 1, "basis": basis, "parts": parts}


def ceiling(pool: Pool) -> Advised | None:
    """What no advice may pass that rests on a fit to catches alone. A catch that is only assumed does not count."""
    if not (alone := [data for stock in pool.stocks if not (data := stock.posterior.data).indices]):
        return None
    taken = (
        [
            catch
            for year, catch in zip(data.catch_years, data.catch, strict=True)
            if data.catch_basis(year) != "assumed"
        ]
        for data in alone
    )
    mean = min(fmean(catches[-YEARS:]) for catches in taken)
    return {"catch": float(f"{USUAL_CATCH_CAP * mean:.12g}"), "mcse": 0.0, "years": 1, "basis": "mean_catch"}
