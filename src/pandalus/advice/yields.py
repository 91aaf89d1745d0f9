"""Yield at risk, and the time to rebuild."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import OwnFmsy, Stock
from pandalus.config.advice_settings import EnsembleMember
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.precision import quantile_with_error
from pandalus.tables import Tables


def rebuilding_years(r: NDArray, m: float, start: float) -> NDArray:
    """Years from P = `start` to Bmsy with no catch, predation or process error, in continuous time."""
    # 1/P^(m-1) - 1/m decays exponentially at the rate r, whatever the shape.
    growth = (m - 1) * -np.log(start)
    gap = np.log1p(m * np.expm1(growth) / (m - 1)) if abs(m - 1) > 1e-9 else np.log1p(-np.log(start))
    return max(float(gap), 0.0) / r if start < 1 else np.zeros_like(r)


def _r(stock: Stock) -> NDArray:
    """At the productivity that the advice rests on."""
    return stock.posterior["r"] * (stock.msy / stock.posterior["MSY"])


def _rebuilding(stock: Stock, interval: float) -> pd.DataFrame:
    posterior = stock.posterior
    levels = np.linspace((1 - interval) / 2, (1 + interval) / 2, 41)
    r = np.quantile(_r(stock), levels)
    years = rebuilding_years(r, float(np.median(posterior.m)), float(np.median(stock.blim)))
    return pd.DataFrame({"level": levels, "r": r, "years": years})


def _growth_rate(r: NDArray) -> pd.DataFrame:
    counts, edges = np.histogram(r, 50, (0, 1.05 * np.quantile(r, 0.995)))
    return pd.DataFrame({"r": (edges[1:] + edges[:-1]) / 2, "density": counts / r.size / np.diff(edges)})


def yield_tables(
    posterior: Posterior, member: EnsembleMember, risks: list[float], years: int, interval: float
) -> Tables:
    stock = Stock(posterior, member.reference, member.outlook)
    rows = [
        (year.year, risk, *quantile_with_error(np.asarray(year.catch), risk))
        for year in stock.project(OwnFmsy(f_msy=1), years)
        for risk in risks
    ]
    return {
        "yield_at_risk": pd.DataFrame(rows, columns=["year", "risk", "catch", "mcse"]),
        "rebuilding": _rebuilding(stock, interval),
        "growth_rate": _growth_rate(_r(stock)),
    }
