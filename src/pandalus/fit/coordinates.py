"""The PyMC model in the coordinates that the sampler moves in. docs/method.md gives the reason for each."""

import math
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.replace import graph_replace

from pandalus import production
from pandalus.fit.model import Dynamics, build_model, variable_name
from pandalus.fit.problem import CAP_SOFTNESS, LEVEL_KNEE, RATE_KNEE, Problem


class Coordinates:
    """Maps the sampler's vector to each slot's logarithm and the states, and sums the log Jacobian."""

    def __init__(self, problem: Problem, z: Any) -> None:
        self.problem, self.z = problem, z
        self.log_jacobian: Any = pt.constant(np.float64(0))
        self.logs: list[Any] = [pt.constant(np.float64(slot.lower)) for slot in problem.slots]
        for i, slot in enumerate(problem.slots[1:], 1):
            if not slot.name.startswith("q["):
                self._place(i, z[slot.position])
        self._place_rate()
        if problem.guards_first_year:
            self._lift_p50()
        self.catch_errors = z[-problem.n_catch_errors :] if problem.n_catch_errors else None
        self.log_random = self._random_states()
        stock = self._stock()
        self.log_p = stock.all_states(self.log_random, stock.catches(self.catch_errors))
        self._place_catchabilities(pt.log(stock.bmsy))

    def _stock(self) -> Dynamics:
        return Dynamics(self.problem, [pt.exp(log) for log in self.logs])

    def _soft_clip(self, free: Any, lower: float, upper: float, softness: float) -> Any:
        under = pt.softplus((lower - free) / softness) if lower > -math.inf else 0.0
        over = pt.softplus((free - upper) / softness) if upper < math.inf else 0.0
        self.log_jacobian -= pt.sum(under + over)
        return free + softness * (under - over)

    def _place(self, i: int, free: Any) -> None:
        slot = self.problem.slots[i]
        if slot.position >= 0:
            self.logs[i] = self._soft_clip(free, slot.lower, slot.upper, slot.softness)

    def _log_above_knee(self, free: Any, knee: float) -> Any:
        self.log_jacobian += -pt.softplus(-free) - pt.log(pt.softplus(free))
        return pt.log(knee * pt.softplus(free))

    def _place_rate(self) -> None:
        if (position := self.problem.slots[0].position) >= 0:
            stock = self._stock()
            per_fmsy = stock.bmsy if "MSY" in self.problem.priors else stock.m
            self._place(0, self._log_above_knee(self.z[position], RATE_KNEE) + pt.log(per_fmsy))

    def _lift_p50(self) -> None:
        stock = self._stock()
        left = production.after_one_year(
            stock.p0, self.problem.data.catch[0], stock.msy, stock.bmsy, stock.m, pt
        )
        appetite = stock.predator[0] * stock.omax / (left * stock.bmsy)
        excess = self.logs[6]
        self.logs[6] = pt.log(stock.p0**2 * pt.maximum(appetite - 1, 0) + pt.exp(2 * excess)) / 2
        self.log_jacobian += 2 * (excess - self.logs[6])

    def _random_states(self) -> Any:
        problem = self.problem
        free = self.z[problem.n_scalars : problem.n_dim - problem.n_catch_errors]
        mean = free[problem.first_level - problem.first_random :].mean()
        shift = self._log_above_knee(mean / LEVEL_KNEE, LEVEL_KNEE) - mean
        shifted = free + shift * problem.level_shares[problem.first_random :]
        return self._soft_clip(shifted, -math.inf, math.log(problem.data.p_cap or math.inf), CAP_SOFTNESS)

    def _place_catchabilities(self, log_bmsy: Any) -> None:
        observations = self.problem.observations
        for i in sorted(set(observations["q"]) - {-1}):
            own = observations[observations["q"] == i]
            later = np.minimum(own["step"] + 1, self.problem.n_states - 1)
            timing = own["timing"].copy()
            at_time = (1 - timing) * self.log_p[own["step"].copy()] + timing * self.log_p[later]
            implied = own["log_value"].mean() - at_time.mean() - log_bmsy
            self._place(i, implied + self.z[self.problem.slots[i].position])


def build_sampling_model(problem: Problem) -> Any:
    """A model of one unbounded vector `z`, whose density is `build_model`'s after the change of variables."""
    natural = build_model(problem)
    with pm.Model() as model:
        coordinates = Coordinates(problem, pm.Flat("z", shape=problem.n_dim))
        log_jacobian = coordinates.log_jacobian
        values = {"log_P": coordinates.log_random, "catch_error": coordinates.catch_errors}
        for slot, log in zip(problem.slots, coordinates.logs, strict=True):
            if slot.position >= 0 and variable_name(slot).startswith("log_"):
                values[variable_name(slot)] = log
            elif slot.position >= 0:
                values[variable_name(slot)] = pt.exp(log) + slot.prior.least
                log_jacobian += log
        replacements = {value: value.type.filter_variable(values[value.name]) for value in natural.value_vars}
        pm.Potential("density", graph_replace(natural.logp(), replacements) + log_jacobian)
        errors = [] if coordinates.catch_errors is None else [coordinates.catch_errors]
        pm.Deterministic("values", pt.concatenate([pt.stack(coordinates.logs), coordinates.log_p, *errors]))
    return model
