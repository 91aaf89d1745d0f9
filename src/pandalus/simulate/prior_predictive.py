"""The stocks that the priors allow, fished with the real catches."""

from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from pandalus.check.prior_posterior import log_shape
from pandalus.distributions.distribution import Distribution
from pandalus.fit.prior_draws import LARGEST_SD, is_vague_gamma
from pandalus.ingest.fit_data import FitData
from pandalus.mcmc.summary import describe
from pandalus.model import production
from pandalus.model.paths import follow_catches
from pandalus.simulate.stock import draw_parameters, process_errors, yearly_productivity
from pandalus.tables import Tables

STOCKS = 400


def _log_weight(prior: Distribution, shares: NDArray) -> NDArray:
    return cast(NDArray, log_shape(prior, shares)) + np.log(shares) * (prior.family == "normal")


def prior_predictive(data: FitData, priors: dict[str, Distribution]) -> Tables:
    rng, paths, depletions = np.random.default_rng(0), [], []
    dynamic = {
        name: prior for name, prior in priors.items() if "[" not in name or name.startswith("MSY_factor[")
    }
    if is_vague_gamma(dynamic["process_precision"]):
        dynamic["process_precision"] = dynamic["process_precision"].within(LARGEST_SD**-2, None)
    for _ in range(STOCKS):
        stock = production.complete(draw_parameters(dynamic, rng))
        errors = process_errors(stock, len(data.catch), rng) * (
            np.array(data.state_years[1:]) >= data.process_error_from
        )
        paths.append(follow_catches(data, stock, errors, yearly_productivity(data, stock, rng)))
        depletions.append(
            [paths[-1][year - data.first_year] * stock["Bmsy_over_K"] for year in data.depletion_years]
        )
    p = np.array(paths)
    survival = (np.minimum.accumulate(p, axis=1) > 20 * data.floor).mean(axis=0)
    if data.depletion_years:
        later = zip(data.depletion_years, np.transpose(depletions), strict=True)
        weights = special.softmax(sum(_log_weight(priors[f"depletion[{year}]"], own) for year, own in later))
        p = p[rng.choice(STOCKS, STOCKS, p=weights)]
    bands = pd.DataFrame({"year": year} | describe(p[:, step]) for step, year in enumerate(data.state_years))
    return {
        "bands": bands,
        "paths": pd.DataFrame(p[:25].T, index=data.state_years),
        "survival": pd.DataFrame({"year": data.state_years, "share": survival}),
    }
