"""What the main fit of each real stock costs under Schaefer's curve, and the five dearest against JAGS."""

import math
import statistics
import tempfile
import time
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from jags import r_dump, run_script, seconds_per_iteration
from measure import rerun_on_one_thread
from panel import assessments

from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.mcmc.precision import quantile_with_error
from pandalus.priors.construct import build_priors

SCHAEFER = {
    "r": {"median": 0.3, "log_sd": 0.7},
    "B0_over_K": {"median": 0.4, "log_sd": 0.3},
    "m": None,
    "rho": None,
}
STOCKS = assessments(priors=SCHAEFER)
COMPARED = ("r", "MSY", "last_P", "sigma_process")
ITERATIONS = 600_000
Quartiles = dict[tuple[str, float], tuple[float, float]]


def _problem(stock: str) -> Problem:
    return Problem(STOCKS[stock].data, build_priors(STOCKS[stock].prior_specs)[0])


def _quartiles(draws: dict[str, np.ndarray]) -> Quartiles:
    return {
        (name, level): quantile_with_error(draws[name], level)
        for name in COMPARED
        for level in (0.25, 0.5, 0.75)
    }


def ours(stock: str) -> tuple[float, int, bool, Quartiles]:
    started, assessment = time.process_time(), STOCKS[stock]
    fit = fit_problem(_problem(stock), assessment.config.sampling, assessment.gate)
    cost = time.process_time() - started
    return (
        cost,
        len(fit.record["attempts"]),
        not fit.record["misses"],
        _quartiles(fit.draws | {"last_P": fit["P"][..., -1]}),
    )


def in_jags(stock: str) -> Quartiles:
    problem = _problem(stock)
    data, (index,) = problem.data, problem.data.series
    names = {
        "r": "r",
        "msy": "MSY",
        "depletion": "B0_over_K",
        "process": "process_precision",
        "index": index.precision,
        "q": index.q,
    }
    priors = {
        f"{theirs}_prior": [problem.priors[name].a, problem.priors[name].b] for theirs, name in names.items()
    }
    steps = [year - data.first_year + 1 for year in index.years]
    start = (
        r_dump(r=[0.2], MSY=[max(data.catch)], log_scale=[float(np.log(index.values).mean())])
        + f'"log_P" <- c(NA{", 0" * len(data.catch)})\n'
    )
    given = r_dump(
        catch=data.catch,
        value=index.values,
        step=steps,
        n_years=[len(data.catch)],
        n_values=[len(steps)],
        **priors,
    )
    with tempfile.TemporaryDirectory() as folder:
        return _quartiles(run_script("stock.bug", given, start, COMPARED, ITERATIONS, Path(folder))[0])


if __name__ == "__main__":
    rerun_on_one_thread()
    ours(min(STOCKS, key=lambda stock: len(STOCKS[stock].data.catch)))  # compiles
    with Pool() as pool:
        found = dict(zip(STOCKS, pool.map(ours, STOCKS, 1), strict=True))
        dearest = sorted(found, key=lambda stock: -found[stock][0])[:5]
        with tempfile.TemporaryDirectory() as folder:
            timing = pool.apply_async(seconds_per_iteration, [Path(folder)])
            theirs, iteration = pool.map(in_jags, dearest, 1), timing.get()
    costs, attempts, passed, _ = zip(*found.values(), strict=True)
    median = statistics.median(costs)
    print(
        f"{sum(passed)} of {len(found)} met the gate, {attempts.count(1)} at the first attempt. "
        f"The median took {median:.1f} CPU s, or {median / iteration:,.0f} JAGS iterations."
    )
    short = statistics.median(found[stock][0] for stock in found if len(STOCKS[stock].data.catch) < 25)
    print(f"The median of those under 25 years took {short:.1f} CPU s.")
    for stock, other in zip(dearest, theirs, strict=True):
        cost, tried, _, own = found[stock]
        gap = max(abs(own[key][0] - other[key][0]) / math.hypot(own[key][1], other[key][1]) for key in own)
        apart = max(abs(own[key][0] / other[key][0] - 1) for key in own)
        print(
            f"{stock}: {cost / median:.1f} times the median, in {tried} attempts. "
            f"Quartiles within {gap:.1f} Monte Carlo errors and {apart:.1%} of JAGS's."
        )
