"""Simulation-based calibration (Talts et al. 2018): if the fit is right, the truth's rank among its draws is uniform."""

from typing import Any, NamedTuple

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


_FACTOR, _DEPLETION_SD = parse_bugs("dlnorm(0, 6)"), 0.2


class OptionSet(NamedTuple):
    priors: dict[str, Distribution]
    options: dict[str, Any]
    """As `simulate_stock` takes them."""
    ranked: tuple[str, ...]


OPTION_SETS = {
    "none": OptionSet({}, {}, ("MSY", "K")),
    "regimes_tails_drift": OptionSet(
        {"MSY_factor[2006]": _FACTOR, "q_drift[cpue]": parse_bugs("dnorm(0.02, 2500)").as_correlation()},
        {"regimes": [2006], "cpue": {"drifts": True, "freedom": 4}},
        ("MSY_factor[2006]", "q_drift[cpue]", "precision[cpue]"),
    ),
    "walk_break_depletion": OptionSet(
        {"productivity_precision": parse_bugs("dgamma(3, 0.02)"), "q_factor[cpue 2003]": _FACTOR},
        {"productivity_walks": True, "depletion_years": [2011], "cpue": {"breaks": [2003]}},
        ("productivity_precision", "MSY_prevailing", "q_factor[cpue 2003]", "depletion[2011]"),
    ),
    "covariate_effort": OptionSet(
        {"MSY_factor[covariate]": parse_bugs("dlnorm(0, 12)")},
        {
            "covariate": np.sin(np.arange(len(EFFORT)) / 3).tolist(),
            "catch_log_sd": 0.15,
            "cpue": {"is_effort": True},
        },
        ("MSY_factor[covariate]", "q[cpue]", "precision[cpue]"),
    ),
}


def _problem(own: OptionSet, rng: np.random.Generator) -> tuple[Problem, dict[str, float]]:
    priors = PRIORS | own.priors
    simulated = simulate_stock(draw_parameters(priors, rng), EFFORT, rng, options=own.options)
    data, truth = simulated.data, simulated.truth
    # Such a prior is an estimate from elsewhere, and so is drawn around the truth.
    for year in data.depletion_years:
        share = truth[f"depletion[{year}]"] = simulated.states[year - data.first_year] * truth["Bmsy_over_K"]
        priors[f"depletion[{year}]"] = Distribution(
            "lognormal", rng.normal(np.log(share), _DEPLETION_SD), _DEPLETION_SD**-2
        )
    return Problem(data, priors), truth


def rank_table(stocks: list[int], seed: int, progress: Progress, options: str = "none") -> pd.DataFrame:
    rows, own, stream = [], OPTION_SETS[options], list(OPTION_SETS).index(options)
    for number in stocks:
        problem, truth = _problem(own, rng := np.random.default_rng([seed, number, stream]))
        sampling = Sampling(seed=int(rng.integers(2**31)), draws=1500)
        posterior = fit_problem(problem, sampling, Gate(ess=1000, tail_ess=400))
        stock, named = Stock(posterior), posterior.by_prior
        last = stock.past(stock.last_year)
        draws = {name: named[name] for name in own.ranked}
        draws |= {"b_ratio": last.end, "f_ratio": stock.f_ratio(last)}
        passed = not posterior.record["misses"]
        for name, values in draws.items():
            rows.append((number, name, truth[name], np.median(values), (values < truth[name]).mean(), passed))
        progress(f"stock {number} {'met' if passed else 'missed'} the gate")
    return pd.DataFrame(rows, columns=["stock", "quantity", "truth", "median", "rank", "passed"])
