"""The stocks that the priors allow, fished with the real catches."""

import numpy as np
import pandas as pd

from pandalus.data.fit_data import FitData
from pandalus.distributions.distribution import Distribution
from pandalus.fit.prior_draws import resampled, simulate_priors
from pandalus.fit.problem import Problem
from pandalus.mcmc.summary import describe
from pandalus.tables import Tables


def prior_predictive(data: FitData, priors: dict[str, Distribution]) -> Tables:
    """The bands and some paths of B/Bmsy, and the share of the stocks that have not collapsed by each year."""
    drawn, _, log_weights = simulate_priors(Problem(data, priors), rng := np.random.default_rng(0))
    survival = (np.minimum.accumulate(drawn["P"], axis=-1) > 20 * data.floor).mean(axis=(0, 1))
    p = resampled(drawn, log_weights, rng)[0]["P"].reshape(-1, len(data.state_years))
    bands = pd.DataFrame({"year": year} | describe(p[:, step]) for step, year in enumerate(data.state_years))
    return {
        "bands": bands,
        "paths": pd.DataFrame(p[:25].T, index=data.state_years),
        "survival": pd.DataFrame({"year": data.state_years, "share": survival}),
    }
