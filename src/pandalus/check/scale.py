"""The likelihood of the stock's scale, and whether the data close it off on both sides."""

import math

import numpy as np
import pandas as pd

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import cdf
from pandalus.fit.posterior import Posterior

DROP = 1.92
"""In log likelihood: the edge of a 95% interval."""
_BINS, _FEWEST = 14, 20


def _integrated(posterior: Posterior, name: str) -> list[tuple[float, float]]:
    """The posterior over the prior, which is the likelihood with all else integrated out."""
    draws = posterior[name].ravel()
    low, high = np.quantile(draws, [0.0005, 0.9995])
    edges = np.geomspace(low, high, _BINS + 1)
    counts, mass = np.histogram(draws, edges)[0], np.diff(cdf(posterior.priors[name], edges))
    known = (counts >= min(_FEWEST, counts.max())) & (mass > 0)
    logs = np.log(counts[known] / mass[known])
    return list(zip(np.sqrt(edges[1:] * edges[:-1])[known], logs - logs.max(), strict=True))


def scale_profile(posterior: Posterior) -> pd.DataFrame:
    """`bound` is that of a flat prior, on a side where the likelihood is still flat when the posterior reaches it."""
    name = "K" if "K" in posterior.priors else "MSY"
    prior, rows = posterior.priors.get(name) or Distribution("fixed", 1), list[tuple[float, float]]()
    if is_mode := "mode" in posterior.record:
        from pandalus.fit.continuous.estimators import profile_of

        name, rows = "K", profile_of(posterior)
    elif not prior.is_fixed:
        rows = _integrated(posterior, name)
    table = pd.DataFrame(rows, columns=["value", "log_likelihood"]).assign(
        parameter=name, is_open=False, bound=math.nan
    )
    for at, bound in zip((0, len(table) - 1), prior.support, strict=True) if len(table) > 2 else ():
        value, log = rows[at]
        is_wall = not is_mode and prior.law.is_flat and bound > 0
        is_reached = is_wall and abs(math.log(bound / value)) < abs(math.log(rows[1][0] / rows[0][0]))
        table.loc[at, ["is_open", "bound"]] = [log > -DROP, bound if is_reached and log > -DROP else math.nan]
    return table
