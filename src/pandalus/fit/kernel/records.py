"""What the kernel's terms read, and where they leave their values and derivatives for each other."""

from typing import Any, NamedTuple, TypeAlias

import numba
from numpy.typing import NDArray

from pandalus.fit.kernel.layout import record

Record: TypeAlias = Any
"""One element of an array of these types. numba reads its fields as attributes."""

RATE, CAPACITY, INITIAL, PROCESS, SHAPE, OMAX, P50, RHO = range(8)
"""The first slots, in the order of `problem.Roles`."""
NORMAL, LOGNORMAL, GAMMA, UNIFORM, LOGUNIFORM, BETA = range(6)
DEPLETION, B_RATIO, F_RATIO = 1, 2, 3

HEADER = record(
    "slots_at years_at observations_at n_slots n_states n_observations n_scalars first_random first_level "
    "rate_is_msy rate_is_r capacity_is_msy initial_is_ratio shape_is_ratio guards_first_year "
    "n_catch_errors assumed_step assumes_f_msy productivity_changes walk",
    "floor log_depensation log_lowest log_highest log_cap cap_softness assumed_rate rate_knee level_knee",
)
SLOT = record("family position n_observed state state_step state_count", "a b lower upper softness")
YEAR = record("factor", "catch predator level_share known_catch catch_sd power")

# `grad` is the density's derivative by `log`, and `x_grad` that by log x (by x itself for an error).
# `slope` and `bend` are the derivatives of `log` and of the log Jacobian by the sampler's coordinate.
# `by_x` is the derivative of the next year's expected log P by log x.
SCALAR = record("", "log value grad slope bend")
STATE = record(
    "",
    "log grad slope bend error error_grad catch catch_grad hunger eaten by_p by_fmsy by_m by_eaten by_catch "
    "productivity productivity_grad fmsy",
)
STOCK = record(
    "",
    "m ratio ratio_slope ratio_bend log_bmsy per_bmsy log_per_fmsy fmsy omax p50_squared p50_excess log_p0 "
    "rate_slope rate_bend level_slope level_bend bmsy_grad fmsy_grad per_fmsy_grad p0_grad density",
)


class Work(NamedTuple):
    """One evaluation. The first four are the problem, and the next three start as zeros."""

    model: Record
    slots: NDArray
    years: NDArray
    observations: NDArray
    stock: Record
    scalars: NDArray
    states: NDArray
    z: NDArray
    gradient: NDArray


# No term allocates, so none need pay for counting references to the arrays.
compiled = numba.njit(
    error_model="numpy",
    fastmath={"contract", "arcp"},
    _nrt=False,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
)
