"""`pandalus.fit.model`."""

import pymc

from pandalus.fit.problem import Problem, Slot
from pandalus.model import definition, pymc_priors


def variable_name(slot: Slot) -> str:
    return pymc_priors.variable_name(slot.name)


def build_model(problem: Problem) -> pymc.Model:
    return definition.build_model(problem.data, problem.used_priors, problem.n_states)
