"""The parameters' summaries and correlations."""

from itertools import combinations, islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import ReferencePoints
from pandalus.data.fit_data import YEARLY
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.summary import describe, mode
from pandalus.tables import Tables

_DERIVED = ("MSY_prevailing", "MSY_long_term", "Bmsy", "Fmsy", "K_over_Bmsy", "Bmsy_over_K")
_UNMIXED = dict.fromkeys(("r_hat", "ess_bulk", "ess_tail"), np.nan)
MOST_CORRELATED = 24


def main_parameters(posterior: Posterior) -> dict[str, NDArray]:
    """Those that vary, without the derived ones, and of the states only the first and the last."""
    ends = (f"P[{posterior.data.first_year}]", f"P[{posterior.data.last_year + 1}]")
    return {
        name: draws
        for name, draws in posterior.parameters().items()
        if np.ptp(draws) > 0 and name not in _DERIVED and (name in ends or not name.startswith(YEARLY))
    }


def _correlations(posterior: Posterior) -> pd.DataFrame:
    named = main_parameters(posterior)
    if len(named) > MOST_CORRELATED:
        named = {name: draws for name, draws in named.items() if not name.startswith(("q[", "q_", "sigma["))}
        named = dict(islice(named.items(), 2 * MOST_CORRELATED))  # an extension may add hundreds
    matrix = np.corrcoef([draws.ravel() for draws in named.values()])
    pairs = combinations(enumerate(named), 2)
    return pd.DataFrame(
        [(a, b, matrix[i, j]) for (i, a), (j, b) in pairs], columns=["parameter", "other", "correlation"]
    )


def parameter_tables(posterior: Posterior, reference: ReferencePoints) -> Tables:
    named = posterior.parameters() | {"Fmsy": Stock(posterior, reference).as_fmsy(posterior["Fmsy"])}
    mixing = posterior.record["mixing"]
    rows = [
        {"parameter": name} | describe(draws) | mixing.get(name, _UNMIXED) | {"mode": mode(draws)}
        for name, draws in named.items()
    ]
    return {"parameters": pd.DataFrame(rows), "correlations": _correlations(posterior)}
