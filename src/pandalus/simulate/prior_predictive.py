"""The stocks that the priors allow, fished with the real catches."""

import numpy as np
import pandas as pd

from pandalus import production
from pandalus.distributions.distribution import Distribution
from pandalus.ingest.fit_settings import FitData
from pandalus.mcmc.summary import describe
from pandalus.simulate.stock import draw_parameters, follow_catches, process_errors
from pandalus.tables import Tables

STOCKS = 400
# A vague gamma prior on the precision reaches sds that overflow, and they show nothing.
LARGEST_SD = 1.0


def prior_predictive(data: FitData, priors: dict[str, Distribution]) -> Tables:
    rng, paths = np.random.default_rng(0), []
    dynamic = {name: prior for name, prior in priors.items() if "[" not in name}
    for _ in range(STOCKS):
        stock = production.complete(draw_parameters(dynamic, rng))
        stock["process_precision"] = max(stock["process_precision"], LARGEST_SD**-2)
        errors = process_errors(stock, len(data.catch), rng) * (
            np.array(data.state_years[1:]) >= data.process_error_from
        )
        paths.append(follow_catches(data, stock, errors))
    p = np.array(paths)
    alive = np.minimum.accumulate(p, axis=1) > 20 * data.floor
    bands = pd.DataFrame({"year": year} | describe(p[:, step]) for step, year in enumerate(data.state_years))
    return {
        "bands": bands,
        "paths": pd.DataFrame(p[:25].T, index=data.state_years),
        "survival": pd.DataFrame({"year": data.state_years, "share": alive.mean(axis=0)}),
    }
