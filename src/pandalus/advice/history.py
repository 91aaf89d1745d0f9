"""The stock's course over the years of the data, its reference points and its production."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock, Values
from pandalus.config.advice_settings import ReferencePoints
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.summary import describe, mode
from pandalus.model import production
from pandalus.tables import Tables


def _by_year(stock: Stock, year: int) -> dict[str, NDArray]:
    posterior = stock.posterior
    biomass = posterior.p(year) * posterior["Bmsy"]
    draws = {"b_ratio": posterior.p(year), "biomass": biomass, "b_over_k": biomass / posterior["K"]}
    if year <= stock.last_year:
        past = stock.past(year)
        draws["f_ratio"] = stock.f_ratio(past)
        produced = (past.end - past.start) * posterior["Bmsy"] + past.catch + past.eaten
        draws["production_ratio"] = produced / posterior.msy(year)
        if stock.has_predation:
            draws |= {"z_ratio": stock.mortality_ratio(past), "consumption": np.asarray(past.eaten)}
    return draws


def points_of(stock: Stock) -> dict[str, tuple[Values, NDArray]]:
    """Each reference point as a multiple, and what that is of."""
    bmsy = stock.posterior["Bmsy"]
    return {
        "MSY": (1.0, stock.msy),
        "Bmsy": (1.0, bmsy),
        "Btrigger": (stock.btrigger, bmsy),
        "Blim": (stock.blim, bmsy),
        "Fmsy": (1.0, stock.fmsy),
        "Flim": (stock.flim, stock.fmsy),
    }


def _reference_points(stock: Stock) -> pd.DataFrame:
    everywhere = np.ones(stock.posterior.shape)
    return pd.DataFrame(
        {"point": name, "ratio": np.median(ratio), "ratio_sd": describe(ratio * everywhere)["sd"]}
        | describe(ratio * base)
        | {"mode": mode(ratio * base)}
        for name, (ratio, base) in points_of(stock).items()
    )


def _production_curve(posterior: Posterior) -> pd.DataFrame:
    shapes = np.resize(posterior.m, posterior.shape).ravel()[:: max(posterior["K"].size // 2000, 1)]
    widest = float(np.median(posterior["K"] / posterior["Bmsy"]))
    return pd.DataFrame(
        {"b_ratio": p} | describe(production.productivity(p, shapes, np, posterior.data.depensation_below))
        for p in np.linspace(1e-6, 1.1 * widest, 56)
    )


def _catches(posterior: Posterior) -> pd.DataFrame:
    data = posterior.data
    return pd.DataFrame(
        {"year": year, "basis": data.catch_basis(year), "prior_median": median, "prior_log_sd": sd}
        | describe(np.resize(posterior.catch(year), posterior.shape if "catch" in posterior.draws else 2))
        for year, median, sd in zip(data.catch_years, data.catch, data.catch_sds, strict=True)
    )


def _productivity(posterior: Posterior) -> pd.DataFrame:
    years = posterior.data.catch_years
    if posterior.data.productivity_changes:
        return pd.DataFrame({"year": year} | describe(posterior.msy(year)) for year in years)
    return pd.DataFrame({"year": years} | describe(posterior["MSY"]))


def history_tables(posterior: Posterior, reference: ReferencePoints) -> Tables:
    stock = Stock(posterior, reference)
    rows = [
        {"quantity": name, "year": year} | describe(draws)
        for year in posterior.data.state_years
        for name, draws in _by_year(stock, year).items()
    ]
    trajectories = pd.DataFrame(rows).sort_values(["quantity", "year"], ignore_index=True)
    if posterior.data.assumed_catch:  # a year's biomass is that of its start, before its catch
        is_biomass = trajectories["quantity"].isin(["b_ratio", "biomass", "b_over_k"])
        trajectories["catch_is_assumed"] = trajectories["year"] - is_biomass == stock.last_year
    return {
        "trajectories": trajectories,
        "productivity": _productivity(posterior),
        "catches": _catches(posterior),
        "reference_points": _reference_points(stock),
        "production": _production_curve(posterior),
    }
