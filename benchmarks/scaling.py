"""One fit of a simulated stock: `python scaling.py YEARS INDICES` prints the seconds for each draw."""

import sys
import time

import numpy as np

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit import nuts
from pandalus.fit.derive import derive_posterior
from pandalus.fit.gate import Verdict
from pandalus.fit.problem import Problem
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
    model = nuts.compile_model(problem, sampling.engine)
    started = time.process_time()
    run = nuts.sample(
        model,
        nuts.Effort(sampling.chains, sampling.tune, sampling.draws, 1, sampling.target_accept),
        1,
        2,
        lambda _: None,
    )
    Verdict.on(derive_posterior(problem, run.values, rng), 0, Gate())
    return (time.process_time() - started) / (sampling.chains * sampling.draws)


if __name__ == "__main__":
    print(seconds_per_draw(*map(int, sys.argv[1:])))
