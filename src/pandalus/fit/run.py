"""Fitting a problem: sample, judge, and sample harder until the gate is met or the attempts are spent."""

from typing import cast

import numpy as np

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit import nuts
from pandalus.fit.derive import derive_posterior
from pandalus.fit.gate import Verdict
from pandalus.fit.posterior import Attempt, Posterior
from pandalus.fit.problem import Problem


def fit_problem(
    problem: Problem,
    sampling: Sampling,
    gate: Gate,
    threads: int = 1,
    progress: nuts.Progress = lambda _: None,
) -> Posterior:
    """The last attempt's posterior. `record["misses"]` is empty if it met the gate."""
    model = nuts.compile_model(problem, sampling.engine)
    effort = nuts.Effort(sampling.chains, sampling.tune, sampling.draws, 1, sampling.target_accept)
    attempts: list[Attempt] = []
    for attempt in range(gate.attempts):
        progress(
            f"{effort.chains} chains of {effort.draws:,} draws, target acceptance {effort.target_accept:.4g}"
        )
        rng = np.random.default_rng([sampling.seed, problem.data.last_year, attempt])
        run = nuts.sample(model, effort, int(rng.integers(2**63)), threads, progress)
        posterior = derive_posterior(problem, run.values, rng)
        posterior.statistics, divergences = run.statistics, run.divergences
        del run
        verdict = Verdict.on(posterior, divergences / (effort.chains * effort.draws), gate)
        worst = {statistic: verdict.worst(statistic)[1] for statistic in ("r_hat", "ess_bulk", "ess_tail")}
        outcome = worst | {"divergences": divergences, "passed": not verdict.misses}
        attempts.append(cast(Attempt, effort._asdict() | outcome))
        if not verdict.misses:
            progress(
                f"converged: R-hat {worst['r_hat']:.4f}, ESS {worst['ess_bulk']:,.0f}, {divergences} divergences"
            )
            break
        progress(f"attempt {attempt + 1} of {gate.attempts} missed the gate. {' '.join(verdict.misses)}")
        effort = verdict.harder(effort, problem.n_values)
    posterior.record = {
        "seed": sampling.seed,
        "engine": sampling.engine,
        "gate": gate.model_dump(),
        "attempts": attempts,
        "mixing": {name: one._asdict() for name, one in verdict.by_parameter.items()},
        "misses": verdict.misses,
    }
    return posterior
