"""Simulation-based calibration (Talts et al. 2018): if the fit is right, the truth's rank among its draws is uniform."""

import numpy as np
import pandas as pd

from pandalus.advice.stock import Stock
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.nuts import Progress
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.simulate.stock import draw_parameters, simulate_stock

PRIORS = {
    "MSY": parse_bugs("dlnorm(log(90), 8)"),
    "K": parse_bugs("dlnorm(log(1000), 6) T(, 3000)"),
    "P0": parse_bugs("dnorm(1.6, 15)"),
    "process_precision": parse_bugs("dgamma(4, 0.05)"),
    "m": Distribution("fixed", 2.0),
    "q[survey]": parse_bugs("dunif(-1.2, -0.2)").exponentiated(),
    "q[cpue]": parse_bugs("dunif(-10, 1)").exponentiated(),
    "precision[survey]": parse_bugs("dgamma(4, 0.1125)"),
    "precision[cpue]": parse_bugs("dgamma(4, 0.1125)"),
}
# Catch over the survey index: a fishery that grows for 18 years, and is then cut back.
EFFORT = [*np.linspace(0.05, 0.5, 18).tolist(), *np.linspace(0.45, 0.2, 12).tolist()]


def rank_table(stocks: list[int], seed: int, progress: Progress) -> pd.DataFrame:
    rows = []
    for number in stocks:
        rng = np.random.default_rng([seed, number])
        simulated = simulate_stock(draw_parameters(PRIORS, rng), EFFORT, rng)
        sampling = Sampling(seed=int(rng.integers(2**31)), draws=1500)
        posterior = fit_problem(Problem(simulated.data, PRIORS), sampling, Gate(ess=1000, tail_ess=400))
        stock = Stock(posterior)
        last = stock.past(stock.last_year)
        draws = {
            "MSY": posterior["MSY"],
            "K": posterior["K"],
            "b_ratio": last.end,
            "f_ratio": stock.f_ratio(last),
        }
        passed = not posterior.record["misses"]
        for name, values in draws.items():
            truth = simulated.truth[name]
            rows.append((number, name, truth, np.median(values), (values < truth).mean(), passed))
        progress(f"stock {number} {'met' if passed else 'missed'} the gate")
    return pd.DataFrame(rows, columns=["stock", "quantity", "truth", "median", "rank", "passed"])
