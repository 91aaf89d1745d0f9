"""How well the model fits: residuals, predictive p, CPO, deviance and process errors."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.check.one_step import FEWEST_VALUES, one_step_residuals, one_step_tests
from pandalus.check.prior_posterior import scale_from_priors
from pandalus.check.runs import p_range, runs_test
from pandalus.check.scale import scale_profile
from pandalus.fit.observations import Observation, log_fitted, observations
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.summary import describe
from pandalus.tables import Record, Tables

_SIGN_NOISE = 0.03
"""A residual this near zero, in observation sd, may have the other sign under another seed."""


_FIT_COLUMNS = "series year observed fitted residual_pct p cpo log_cpo p_extreme p_fitted log_residual sd deviance weight"


def _fit_row(one: Observation) -> Record:
    fitted, score, log_likelihood = np.exp(one.log_fitted).mean(), one.score, one.log_likelihood
    p, least = one.share_below, log_likelihood.min()
    log_cpo = least - math.log(np.exp(least - log_likelihood).mean())
    return {
        "series": one.series,
        "year": one.year,
        "observed": one.value,
        "fitted": fitted,
        "residual_pct": 100 * (fitted - one.value) / one.value,
        "p": p,
        "cpo": math.exp(log_cpo),
        "log_cpo": log_cpo,
        "p_extreme": min(p, 1 - p),
        "p_fitted": (score > 0).mean(),
        "log_residual": math.log(one.value) - one.log_fitted.mean(),
        "sd": np.mean(one.sd),
        "deviance": -2 * log_likelihood.mean(),
        "weight": one.weight,
    }


def _bands(posterior: Posterior) -> pd.DataFrame:
    bands = pd.DataFrame(
        {"series": series.name, "year": year}
        | describe(np.exp(log_fitted(posterior, series, year, posterior.p)))
        for series in posterior.data.series
        for year in (
            range(series.years[0], series.years[-1] + 1)
            if series.q and not series.kind.needs_catch
            else series.years
        )
    )
    return bands if len(bands) else pd.DataFrame(columns=["series", "year"])


def _by_series(posterior: Posterior, fit: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for series in posterior.data.series:
        own = fit[fit["series"] == series.name]
        runs, p_value = runs_test(own["log_residual"])
        rmse = math.sqrt((own["log_residual"] ** 2).mean())
        reach = p_range(own["log_residual"].to_numpy(), _SIGN_NOISE * own["sd"].to_numpy())
        rows.append((series.name, bool(series.q), len(own), own["sd"].median(), rmse, runs, p_value, *reach))
    table = pd.DataFrame(
        rows, columns=["series", "is_index", "n", "sd", "rmse", "runs", "p_value", "p_lowest", "p_highest"]
    )
    is_tested = table["is_index"].astype(bool) & (table["n"] >= FEWEST_VALUES)
    return table.assign(p_adjusted=(table["p_value"] * is_tested.sum()).clip(upper=1).where(is_tested))


def lag_one_correlation(errors: Iterable[NDArray]) -> NDArray:
    """For each draw, from each year's errors in turn. They have a known mean of zero, so none is removed."""
    products = squares = before = np.zeros(())
    for error in errors:
        products, squares, before = products + error * before, squares + error**2, error
    return products / squares


def _serial_correlation(posterior: Posterior) -> dict[str, float]:
    """Over the years that an index informs: the other errors are draws from the prior. "Left" is beyond any rho."""
    informed = [year for year in posterior.data.index_years[1:] if year >= posterior.data.process_error_from]
    if len(informed) < 3:
        return dict.fromkeys(("lag1", "lag1_left", "lag1_left_upper", "lag1_left_positive"), math.nan)
    left = whole = lag_one_correlation(map(posterior.process_error, informed))
    if "rho" in posterior.draws:
        pairs = pairwise(map(posterior.process_error, informed))
        left = lag_one_correlation(error - posterior.rho * before for before, error in pairs)
    return {
        "lag1": float(np.median(whole)),
        "lag1_left": float(np.median(left)),
        "lag1_left_upper": float(np.quantile(left, 0.95)),
        "lag1_left_positive": float((left > 0).mean()),
    }


def model_check_tables(posterior: Posterior) -> Tables:
    data = posterior.data
    fit = pd.DataFrame(map(_fit_row, observations(posterior)), columns=_FIT_COLUMNS.split())
    floored = np.any([posterior.expected(year) < data.floor for year in data.state_years[1:]], axis=0)
    statistics = {
        "deviance": fit["deviance"].sum(),
        "ncl": -fit["log_cpo"].sum(),
        "floor_share": 0.0 if posterior.dynamics.f_is_state else floored.mean(),
        "sigma_process": np.median(posterior["sigma_process"]),
        **_serial_correlation(posterior),
        "scale_from_priors": scale_from_priors(posterior),
    }
    random_years = range(data.process_error_from, data.last_year + 2)
    one_step = one_step_residuals(posterior)
    return {
        "fit": fit,
        "scale_profile": scale_profile(posterior),
        "one_step": one_step,
        "one_step_tests": one_step_tests(one_step),
        "fit_bands": _bands(posterior),
        "residuals": _by_series(posterior, fit),
        "process_errors": pd.DataFrame(
            {"year": y} | describe(posterior.process_error(y)) for y in random_years
        ),
        "model_check": pd.DataFrame(statistics.items(), columns=["quantity", "value"]),
    }


def warm_up() -> None:
    import scipy.stats  # noqa: F401
