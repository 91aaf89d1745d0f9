"""Changing productivity and heavy tails against JAGS, and what each option costs. It needs `jags`, and 3 minutes."""

import math
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from jags import r_dump, run_script
from measure import rerun_on_one_thread

from pandalus.assessments.assessment import load_assessment
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.mcmc.precision import quantile_with_error
from pandalus.priors.construct import build_priors
from pandalus.simulate.calibration import EFFORT, PRIORS
from pandalus.simulate.stock import draw_parameters, simulate_stock

FACTOR = parse_bugs("dlnorm(0, 4)")
CASES = {
    "Heavy tails": ({}, {}),
    "A regime": ({"MSY_factor[2006]": FACTOR}, {"regimes": [2006]}),
    "A covariate": ({"MSY_factor[covariate]": FACTOR}, {"covariate": np.sin(np.arange(30) / 3).tolist()}),
    "A random walk": (
        {"productivity_precision": parse_bugs("dgamma(3, 0.02)")},
        {"productivity_walks": True},
    ),
}
ON_THE_BARENTS_SEA = {
    "None": {},
    "A regime": {"model": {"productivity": {"regimes": [1995]}}},
    "A random walk": {"model": {"productivity": {"random_walk": True}}},
    "Heavy tails": {
        "indices": {name: {"errors": "student_t"} for name in ("cpue", "survey_1", "survey_2", "survey_3")}
    },
    "A drift and a break": {"indices": {"cpue": {"q_drift": {"mean": 0.01, "sd": 0.02}, "q_breaks": [2000]}}},
    "A later depletion": {"priors": {"depletion": {2000: {"median": 0.7, "log_sd": 0.3}}}},
}


def against_jags(case: str) -> str:
    """Each case has heavy tails, and a last survey value that is eight times too high."""
    own, options = CASES[case]
    rng, tails = np.random.default_rng(1), {name: {"freedom": 4} for name in ("survey", "cpue")}
    data = simulate_stock(draw_parameters(PRIORS | own, rng), EFFORT, rng, options=options | tails).data
    data.series[0].values[-1] *= 8
    fit = fit_problem(Problem(data, PRIORS | own), Sampling(), Gate())
    ours = {
        "MSY": fit["MSY"],
        "K": fit["K"],
        "last_P": fit["P"][..., -1],
        "prevailing": fit.msy(),
        "sigma_survey": fit["sigma"][..., 0],
    }
    given = r_dump(
        n_years=[len(data.catch)],
        catch=data.catch,
        log_value=np.log([one.values for one in data.series]).ravel().tolist(),
        power=[power if name else 0 for name, power in data.productivity_terms],
        walks=[int(data.productivity_walks)],
        freedom=[4],
    )
    start = r_dump(
        MSY=[90],
        K=[1000],
        P=[1.0] * len(data.state_years),
        log_q=[-0.7, math.log(np.mean(data.series[1].values) / 500)],
    )
    with tempfile.TemporaryDirectory() as folder:
        theirs = run_script("options.bug", given, start, ours, 200_000, Path(folder))[0]
    pairs = [
        [quantile_with_error(one[name], level) for one in (ours, theirs)]
        for name in ours
        for level in (0.25, 0.5, 0.75)
    ]
    gap = max(abs(a - b) / math.hypot(a_error, b_error) for (a, a_error), (b, b_error) in pairs)
    return (
        f"{case}: quartiles within {gap:.1f} Monte Carlo errors and "
        f"{max(abs(a[0] / b[0] - 1) for a, b in pairs):.1%} of JAGS's."
    )


def seconds(case: str) -> float:
    stock, started = load_assessment("barents_2014", overrides=ON_THE_BARENTS_SEA[case]), time.process_time()
    fit_problem(Problem(stock.data, build_priors(stock.prior_specs)[0]), stock.config.sampling, stock.gate)
    return time.process_time() - started


if __name__ == "__main__":
    rerun_on_one_thread()
    with Pool() as pool:
        print(*pool.map(against_jags, CASES, 1), sep="\n")
        plain, *others = pool.map(seconds, ON_THE_BARENTS_SEA, 1)
    for case, cost in zip(list(ON_THE_BARENTS_SEA)[1:], others, strict=True):
        print(f"{case}: {cost / plain:.1f} times the plain fit's CPU.")
