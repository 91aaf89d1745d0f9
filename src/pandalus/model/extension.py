"""A user's additions to the PyMC model."""

from typing import NamedTuple

import pymc as pm

from pandalus.errors import PandalusError
from pandalus.model.pymc_priors import Tensor
from pandalus.user_functions import find, naming_the_line

# The posterior gives these a meaning of its own, whether or not this model has them.
_RESERVED = """
    m rho q sigma catch F_end first_season log_fitted Omax P50 P P0 B0_over_K Bmsy_over_K K_over_Bmsy
    sigma_productivity yearly_MSY MSY_factor MSY_prevailing MSY_long_term q_drift q_factor depletion
    precision productivity_precision
    chain draw year catch_year index series regime drifting_index q_break depletion_year observation
"""


class Additions(NamedTuple):
    free: list[Tensor]
    terms: list[Tensor]
    """All that add to the density, the free variables too."""
    reported: list[Tensor]
    """The free variables and the Deterministics."""


def how_to_mend(last_year: int) -> str:
    return f"Correct the function. Note that a retrospective fit has fewer years: this one's P ends in {last_year}."


def extend(model: pm.Model, function: str) -> Additions:
    before, mend = set(model.named_vars), how_to_mend(model.coords["year"][-1])
    with model, naming_the_line(f"model.extend, {function}, failed", mend):
        find(function)(model)

    def new(variables: list[Tensor]) -> list[Tensor]:
        return [one for one in variables if one.name not in before]

    free = new(model.free_RVs)
    reported = new([*free, *model.deterministics])
    for one in reported:
        if one.name.partition("[")[0] in _RESERVED.split():
            raise PandalusError(
                f"{function} adds '{one.name}', a name that the results use. Call it something else."
            )
    for one in (one for one in free if not one.dtype.startswith("float")):
        raise PandalusError(
            f"{function} adds the discrete variable '{one.name}'. Sum it out, or make it continuous."
        )
    return Additions(free, new([*model.basic_RVs, *model.potentials]), reported)
