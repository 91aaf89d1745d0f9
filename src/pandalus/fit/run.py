"""Fitting a problem: sample, judge, and sample harder until the gate is met or the attempts are spent."""

from typing import cast

import numpy as np

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit.attempts import Attempts
from pandalus.fit.derive import derive_posterior
from pandalus.fit.gate import Verdict
from pandalus.fit.nuts import Progress
from pandalus.fit.posterior import Attempt, Posterior
from pandalus.fit.problem import Problem

_STATISTICS = ("r_hat", "ess_bulk", "ess_tail")


def fit_problem(
    problem: Problem,
    sampling: Sampling,
    gate: Gate,
    threads: int = 1,
    progress: Progress = lambda _: None,
) -> Posterior:
    """The last attempt's posterior. `record["misses"]` is empty if it met the gate."""
    sampler, attempts = Attempts(problem, sampling, gate, threads, progress), list[Attempt]()
    for attempt in range(gate.attempts):
        rng, plan = np.random.default_rng([sampling.seed, problem.data.last_year, attempt]), sampler.plan
        run = sampler.sample(rng)
        method = "walnuts" if sampler.uses_walnuts else "nuts"
        posterior = derive_posterior(problem, run.values[..., : problem.n_values], rng)
        added = np.moveaxis(run.values[..., problem.n_values :], -1, 0).copy()
        posterior.draws |= dict(zip(sampler.density.added, added, strict=True))
        posterior.statistics, divergences = run.statistics, run.divergences
        del run
        verdict = Verdict.on(posterior, divergences / (plan.chains * plan.draws), gate, threads)
        worst = {statistic: verdict.worst(statistic)[1] for statistic in _STATISTICS}
        attempts.append(
            cast(
                Attempt,
                plan._asdict()
                | worst
                | {"divergences": divergences, "passed": not verdict.misses, "sampler": method},
            )
        )
        if not verdict.misses:
            progress(
                f"converged: R-hat {worst['r_hat']:.4f}, ESS {worst['ess_bulk']:,.0f}, {divergences} divergences"
            )
            break
        progress(f"attempt {attempt + 1} of {gate.attempts} missed the gate. {' '.join(verdict.misses)}")
        if attempt + 1 == gate.attempts or not sampler.try_harder(verdict, attempt + 2 == gate.attempts):
            break
        posterior.draws.clear()  # to make room for the next attempt's
    posterior.record = {
        "seed": sampling.seed,
        "engine": "pymc" if problem.needs_graph else sampling.engine,
        "gate": gate.model_dump(),
        "attempts": attempts,
        "mixing": {name: one._asdict() for name, one in verdict.by_parameter.items()},
        "misses": verdict.misses,
    }
    if problem.data.extend:
        posterior.record["added_terms"] = sampler.density.terms
    return posterior
