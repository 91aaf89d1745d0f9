"""A fit as the workflow asks for it."""

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.fit.compiling import load_kernel
from pandalus.fit.nuts import Progress
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.ingest.fit_data import FitData
from pandalus.priors.record import PriorsRecord, distributions_in


def fit(
    data: FitData, priors: PriorsRecord, sampling: Sampling, gate: Gate, threads: int, progress: Progress
) -> Posterior:
    if data.steps:
        from pandalus.fit.stepped.run import fit_in_steps

        return fit_in_steps(data, distributions_in(priors), sampling, gate, progress)
    return fit_problem(Problem(data, distributions_in(priors)), sampling, gate, threads, progress)


def warm_up() -> None:
    load_kernel()
    FitData.model_rebuild()
