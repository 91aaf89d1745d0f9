"""One fit of a simulated stock: `python scaling.py YEARS INDICES` prints the seconds for each draw."""

import sys
import time

import numpy as np

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.ingest.stock_data import cut_at
from pandalus.simulate.calibration import EFFORT, PRIORS
from pandalus.simulate.stock import draw_parameters, simulate_stock


def seconds_per_draw(years: int, indices: int) -> float:
    """Tuning, sampling and the gate's statistics, at the default settings."""
    priors = {name: prior for name, prior in PRIORS.items() if "cpue" not in name}
    for number in range(1, indices):
        priors |= {f"{key}[cpue_{number}]": PRIORS[f"{key}[cpue]"] for key in ("q", "precision")}
    rng, sampling = np.random.default_rng(1), Sampling()
    effort = (0.6 * np.resize(EFFORT, years)).tolist()
    problem = Problem(simulate_stock(draw_parameters(priors, rng), effort, rng).data, priors)
    fit_problem(
        Problem(cut_at(problem.data, problem.data.first_year + 9), priors),
        Sampling(draws=100),
        Gate(attempts=1),
    )
    started = time.process_time()  # with the compiled code loaded
    fit_problem(problem, sampling, Gate(attempts=1), 2)
    return (time.process_time() - started) / (sampling.chains * sampling.draws)


if __name__ == "__main__":
    print(seconds_per_draw(*map(int, sys.argv[1:])))
