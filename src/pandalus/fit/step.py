"""A fit as the workflow asks for it."""

from typing import Any

from pandalus.distributions.distribution import Distribution
from pandalus.fit.nuts import Progress
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.ingest.fit_settings import FitData, Gate, Sampling


def fit(
    data: FitData, priors: dict[str, Any], sampling: Sampling, gate: Gate, threads: int, progress: Progress
) -> Posterior:
    """`priors` is the content of a `priors.json`."""
    distributions = {name: Distribution(**prior) for name, prior in priors["priors"].items()}
    return fit_problem(Problem(data, distributions), sampling, gate, threads, progress)
