"""Functions of `pandalus.fit.stepped`."""

import math
from typing import Any

from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.model.production import bmsy_over_k


def fit_in_steps(data: Any, priors: Any, sampling: Any, gate: Any, progress: Any) -> Any:
    return fit_problem(Problem(data, priors), sampling, gate, 1, progress)


def log_bmsy_over_k(log_m: float) -> float:
    return math.log(bmsy_over_k(math.exp(log_m)))
