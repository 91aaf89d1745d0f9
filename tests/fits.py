"""Quick fits, and posteriors written by hand."""

from dataclasses import replace

import numpy as np
from projects import TRUTH

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.simulate import calibration
from pandalus.simulate.stock import simulate_stock

PRIORS = calibration.PRIORS | {"q[survey]": parse_bugs("dunif(-4, 2)").exponentiated()}
EASY = Gate(r_hat=1.1, ess=100, tail_ess=50, divergences=0.05)
MET = {
    "attempts": [
        {"r_hat": 1.0, "ess_bulk": 9000, "ess_tail": 8000, "divergences": 2, "chains": 4, "draws": 2500}
    ],
    "misses": [],
}


def simulated(seed=1, effort=calibration.EFFORT, options=None, **changes):
    return simulate_stock(TRUTH | changes, effort, np.random.default_rng(seed), options=options)


def quick_fit(data, priors=PRIORS, draws=500, **settings):
    return fit_problem(Problem(data, priors), Sampling(draws=draws, tune=300, **settings), EASY)


def by_hand(p, catch=(10.0, 10.0), msy=20.0, capacity=200.0, sigma=0.0, predator=None, **more):
    """Two catch years from 2001, in 4 chains of 2,500 draws. `p` holds the three states; any value may be an array."""
    shape = (4, 2500)

    def spread(value):
        return np.resize(np.asarray(value, float), shape)

    msy, capacity = spread(msy), spread(capacity)
    draws = {
        "MSY": msy,
        "K": capacity,
        "r": 4 * msy / capacity,
        "Bmsy": capacity / 2,
        "Fmsy": 2 * msy / capacity,
    }
    draws |= {
        "P0": spread(p[0]),
        "sigma_process": spread(sigma),
        "P": np.stack([spread(one) for one in p], axis=-1),
    }
    draws |= {"q": spread(0.5)[..., None], "sigma": spread(0.2)[..., None]} | {
        name: spread(value) for name, value in more.items()
    }
    index = Series(
        name="a",
        years=[2001, 2002],
        values=[50, 40],
        known_variance=[0, 0],
        multipliers=[1, 1],
        q="q[a]",
        precision="precision[a]",
    )
    data = FitData(
        first_year=2001, catch=list(catch), predator=predator, series=[index], process_error_from=2002
    )
    return Posterior(data, {}, draws, record={"seed": 1})


def even(seed=1):
    """10,000 draws that cover 0 to 1 evenly, in an order of their own."""
    return np.random.default_rng(seed).permutation((np.arange(10_000) + 0.5) / 10_000)


def with_data(posterior, **changes):
    return replace(posterior, data=posterior.data.model_copy(update=changes))


def over_years(p, catch, values, years=None, **more):
    """As `by_hand`, for any number of years. `values` are the index's."""
    posterior = by_hand(p, catch, **more)
    lists = {"values": list(values), "known_variance": [0] * len(values), "multipliers": [1] * len(values)}
    lists["years"] = list(years or posterior.data.catch_years)
    posterior.record |= MET
    return with_data(posterior, series=[posterior.data.series[0].model_copy(update=lists)])
