"""A problem packed into the arrays that the kernel reads."""

import ctypes
import math

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import MEAN_B_RATIO, WALK_PRECISION, FitData
from pandalus.fit.kernel import density, records
from pandalus.fit.problem import CAP_SOFTNESS, LEVEL_KNEE, RATE_KNEE, Problem, Slot
from pandalus.fit.starts import dispersed_start

_FAMILIES = {
    "normal": records.NORMAL,
    "lognormal": records.LOGNORMAL,
    "gamma": records.GAMMA,
    "uniform": records.UNIFORM,
    "loguniform": records.LOGUNIFORM,
    "beta": records.BETA,
    "fixed": -1,
}
_STATES = {"depletion": records.DEPLETION, "b_ratio": records.B_RATIO, "f_ratio": records.F_RATIO}


def _slot_row(slot: Slot, n_observed: int, data: FitData) -> tuple[float, ...]:
    prior = slot.prior
    state, year = slot.state or ("", data.first_year)
    count = 1
    if slot.name == MEAN_B_RATIO:
        state, year, count = "b_ratio", data.index_years[0], len(data.index_years)
    of_states = _STATES.get(state, 0), year - data.first_year, count
    integers = _FAMILIES[prior.family], slot.position, n_observed, *of_states
    return *integers, prior.a - prior.least, prior.b, slot.lower, slot.upper, slot.softness


def _reals(array: NDArray) -> object:
    return array.ctypes.data_as(ctypes.POINTER(ctypes.c_double))


class CompiledProblem:
    """Holds the arrays alive for as long as the kernel has their addresses."""

    def __init__(self, problem: Problem) -> None:
        data, self._problem = problem.data, problem
        self.n_dim, self.n_values = problem.n_dim, problem.n_values
        self._observations = problem.observations
        observed = self._observations["q"].tolist()
        rows = [_slot_row(slot, observed.count(i), data) for i, slot in enumerate(problem.slots)]
        self._slots = np.array(rows, dtype=records.SLOT)
        self._years = np.zeros(problem.n_states, records.YEAR)
        self._years["level_share"] = problem.level_shares
        self._years["catch"] = problem.by_state(data.catch)
        self._years["predator"] = problem.by_state(data.predator)
        self._years["known_catch"] = problem.by_state(data.known_catch)
        self._years["catch_sd"] = problem.by_state(data.catch_sds)
        factors, powers = zip(*[*data.productivity_terms, (None, 0.0)][: problem.n_states], strict=True)
        self._years["factor"], self._years["power"] = [problem.slot_of[name] for name in factors], powers
        rate = data.assumed_rate if problem.n_states == len(data.state_years) else None
        fields = {
            "slots_at": self._slots.ctypes.data,
            "years_at": self._years.ctypes.data,
            "observations_at": self._observations.ctypes.data,
            "n_slots": len(self._slots),
            "n_states": problem.n_states,
            "n_observations": len(self._observations),
            "n_scalars": problem.n_scalars,
            "first_random": problem.first_random,
            "first_level": problem.first_level,
            "rate_is_msy": problem.roles.rate.name == "MSY",
            "rate_is_r": problem.roles.rate.name == "r",
            "capacity_is_msy": problem.roles.capacity.name == "MSY",
            "initial_is_ratio": "B0_over_K" in problem.priors,
            "shape_is_ratio": "Bmsy_over_K" in problem.priors,
            "guards_first_year": problem.guards_first_year,
            "floor": data.floor,
            "log_depensation": math.log(data.depensation_below) if data.depensation_below else -math.inf,
            "log_lowest": math.log(data.soft_bounds[0]) if data.soft_bounds else -math.inf,
            "log_highest": math.log(data.soft_bounds[1]) if data.soft_bounds else math.inf,
            "log_cap": math.log(data.p_cap or math.inf),
            "cap_softness": CAP_SOFTNESS,
            "n_catch_errors": problem.n_catch_errors,
            "assumed_step": len(data.catch) - 1 if rate else -1,
            "assumes_f_msy": bool(rate and rate.f_msy is not None),
            "assumed_rate": (rate and (rate.f_msy or rate.f_current)) or 0.0,
            "productivity_changes": data.productivity_changes,
            "walk": problem.slot_of.get(WALK_PRECISION, -1),
            "rate_knee": RATE_KNEE,
            "level_knee": LEVEL_KNEE,
        }
        self._header = np.array([tuple(fields[name] for name in records.HEADER.names or ())], records.HEADER)
        self.added, self.terms = list[str](), list[str]()
        self.address = self._header.ctypes.data
        self.density_address = density.log_density.address

    def start(self, seed: int | None, index_share: float = 1.0) -> NDArray:
        return dispersed_start(self._problem, seed, index_share)

    def density_and_gradient(self, z: NDArray) -> tuple[float, NDArray]:
        total, gradient = np.empty(1), np.zeros(self.n_dim)
        density.log_density.ctypes(self.n_dim, _reals(z), _reals(gradient), _reals(total), self.address)
        return float(total[0]), gradient

    def values(self, z: NDArray) -> NDArray:
        """Of one position, or of many along the last axis."""
        z, values = np.ascontiguousarray(z), np.empty((*z.shape[:-1], self.n_values))
        density.expand_each.ctypes(
            z.size // self.n_dim, self.n_dim, self.n_values, _reals(z), _reals(values), self.address
        )
        return values
