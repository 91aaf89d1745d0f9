"""The same dynamics with observation error only, fitted by least squares."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, least_squares

from pandalus.data.fit_data import FitData
from pandalus.distributions.quantiles import quantile
from pandalus.fit.posterior import Posterior
from pandalus.model import production, time_varying
from pandalus.model.paths import follow_catches
from pandalus.tables import Tables

STARTS = 30
_DYNAMIC = "MSY r K P0 B0_over_K m Bmsy_over_K Omax P50 MSY_factor q_factor q_drift"


def _productivity(data: FitData, stock: dict[str, float]) -> NDArray:
    """A random walk is process error, and so is left out."""
    if not (data.regimes or data.covariate):
        return np.ones(len(data.catch))
    return np.exp(time_varying.log_productivity(data, stock, None))


def _path(data: FitData, stock: dict[str, float]) -> NDArray:
    return follow_catches(data, stock, None, _productivity(data, stock))


def _residuals(data: FitData, stock: dict[str, float]) -> NDArray:
    """Each q has its closed form: the weighted mean of the log ratios."""
    log_p, parts = np.log(_path(data, stock)), []
    for series in data.indices:
        at, weights = np.array(series.years) - data.first_year, 1 / np.array(series.multipliers)
        q_changes = [time_varying.log_q_change(series, year, stock) for year in series.years]
        values = np.log(data.as_index(series)) - q_changes
        ratios = values - (1 - series.timing) * log_p[at] - series.timing * log_p[at + 1]
        parts.append((ratios - np.average(ratios, weights=weights**2)) * weights)
    return np.concatenate(parts)


def least_squares_tables(posterior: Posterior) -> Tables:
    """The search starts from posterior draws, and keeps within the central 99% of each prior."""
    data, dynamic = posterior.data, _DYNAMIC.split()
    priors = {name: prior for name, prior in posterior.priors.items() if name.partition("[")[0] in dynamic}
    fixed = {name: prior.a for name, prior in priors.items() if prior.is_fixed}
    free = [name for name in priors if name not in fixed]
    least, draws = np.array([priors[name].least for name in free]), posterior.by_prior
    ends = np.reshape([quantile(priors[name], [0.005, 0.995]) for name in free], (-1, 2))
    low, high = np.log(ends.T - least)

    def stock_at(logs: NDArray) -> dict[str, float]:
        return production.complete(fixed | dict(zip(free, (np.exp(logs) + least).tolist(), strict=True)))

    def fit_from(start: NDArray) -> OptimizeResult:
        return least_squares(lambda logs: _residuals(data, stock_at(logs)), start, bounds=(low, high))

    best = np.zeros(0)
    if free:
        picked = np.linspace(0, posterior["K"].size - 1, STARTS, dtype=int)
        starts = np.log(np.array([draws[name].ravel()[picked] for name in free]).T - least)
        best = min(map(fit_from, np.clip(starts, low, high)), key=lambda fit: fit.cost).x
    stock = stock_at(best)
    at_bound = dict(zip(free, (np.minimum(best - low, high - best) < 1e-3).tolist(), strict=True))
    p = _path(data, stock)
    estimates = stock | {"sum_of_squares": float((_residuals(data, stock) ** 2).sum())}
    f_ratio = np.append(np.array(data.catch) / p[:-1] / stock["MSY"] / _productivity(data, stock), np.nan)
    rows = [(name, value, at_bound.get(name, False)) for name, value in estimates.items()]
    return {
        "least_squares": pd.DataFrame(rows, columns=["parameter", "value", "at_bound"]),
        "least_squares_path": pd.DataFrame({"year": data.state_years, "b_ratio": p, "f_ratio": f_ratio}),
    }
