"""Fitting a model: estimate, judge, and try harder until the gate is met or the attempts are spent."""

from typing import cast

import numpy as np

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.data.fit_data import FitData
from pandalus.fit.attempts import Attempts
from pandalus.fit.compiling import load_kernel
from pandalus.fit.estimator import Estimator
from pandalus.fit.gate import GateCheck
from pandalus.fit.nuts import Progress
from pandalus.fit.posterior import Attempt, Posterior, SamplingRecord
from pandalus.fit.problem import Problem
from pandalus.priors.record import PriorsRecord, distributions_in


def fit(
    data: FitData, priors: PriorsRecord, sampling: Sampling, gate: Gate, threads: int, progress: Progress
) -> Posterior:
    """Fits the model that `data` are for, and tells `progress` how it goes.

    Returns the last attempt's posterior, whose `record["misses"]` is empty if it met the gate.
    """
    return fit_problem(Problem(data, distributions_in(priors)), sampling, gate, threads, progress)


def _estimator(
    problem: Problem, sampling: Sampling, gate: Gate, threads: int, progress: Progress
) -> Estimator:
    if not problem.data.steps:
        return Attempts(problem, sampling, gate, threads, progress)
    from pandalus.fit.continuous.estimators import continuous_estimator

    return continuous_estimator(problem.data, problem.priors, sampling, threads, progress)


def fit_problem(
    problem: Problem,
    sampling: Sampling,
    gate: Gate,
    threads: int = 1,
    progress: Progress = lambda _: None,
) -> Posterior:
    """As `fit`, with the priors as distributions."""
    estimator, attempts = _estimator(problem, sampling, gate, threads, progress), list[Attempt]()
    for attempt in range(gate.attempts):
        rng, plan = np.random.default_rng([sampling.seed, problem.data.last_year, attempt]), estimator.plan
        posterior, divergences = estimator.estimate(rng)
        check = GateCheck.on(posterior, divergences / (plan.chains * plan.draws), gate, threads)
        misses = estimator.misses(check)
        worst = {statistic: check.worst(statistic)[1] for statistic in ("r_hat", "ess_bulk", "ess_tail")}
        outcome = {"divergences": divergences, "passed": not misses, "sampler": estimator.method}
        attempts.append(cast(Attempt, plan._asdict() | worst | outcome))
        if not misses:
            progress(
                f"converged: R-hat {worst['r_hat']:.4f}, ESS {worst['ess_bulk']:,.0f}, {divergences} divergences"
            )
            break
        progress(f"attempt {attempt + 1} of {gate.attempts} missed the gate. {' '.join(misses)}")
        if attempt + 1 == gate.attempts or not estimator.try_harder(check, attempt + 2 == gate.attempts):
            break
        posterior.draws.clear()  # to make room for the next attempt's
    record: SamplingRecord = {
        "seed": sampling.seed,
        "engine": "pymc" if estimator.needs_graph else sampling.engine,
        "gate": gate.model_dump(),
        "attempts": attempts,
        "mixing": {name: one._asdict() for name, one in check.by_parameter.items()},
        "misses": misses,
    }
    posterior.record = record | posterior.record
    return posterior


def warm_up() -> None:
    load_kernel()
