"""The change of variables from the PyMC model to the vector that the sampler moves. docs/method.md gives the reasons.

It restates nothing of the model: where a coordinate is relative to Bmsy or the states, it asks the model for them.
"""

import math
from itertools import pairwise

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from numpy.typing import NDArray
from pymc.model.transform.conditioning import remove_value_transforms
from pytensor.graph.replace import graph_replace

from pandalus.data.fit_data import FitData
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.problem import CAP_SOFTNESS, LEVEL_KNEE, RATE_KNEE, Problem, Slot
from pandalus.model import production
from pandalus.model.continuous import continuous_model
from pandalus.model.definition import own_model
from pandalus.model.extension import Additions, extend
from pandalus.model.pymc_priors import Tensor, variable_name


class Placement:
    """A model's free variables as functions of the first `n_dim` numbers of the sampler's vector."""

    n_dim: int
    values: Tensor
    """What is kept of each draw."""

    def __init__(self, data: FitData, model: pm.Model, slots: list[Slot]) -> None:
        self.data, self.model = data, remove_value_transforms(model)
        self.log_jacobian = pt.constant(np.float64(0))
        self.logs = {slot: pt.constant(np.float64(slot.lower)) for slot in slots}
        self.variables: dict[str, Tensor] = {}
        """The model's free variables that have been placed so far."""

    def _value_of(self, name: str) -> Tensor:
        if name in self.variables:
            return self.variables[name]
        known = ((self.model[other], value) for other, value in self.variables.items())
        placed = {variable: variable.type.filter_variable(value) for variable, value in known}
        return graph_replace(self.model[name], placed, strict=False)

    def _soft_clip(self, free: Tensor, lower: float, upper: float, softness: float) -> Tensor:
        under = pt.softplus((lower - free) / softness) if lower > -math.inf else 0.0
        over = pt.softplus((free - upper) / softness) if upper < math.inf else 0.0
        self.log_jacobian -= pt.sum(under + over)
        return free + softness * (under - over)

    def _set(self, slot: Slot, log: Tensor) -> None:
        self.logs[slot] = log
        if _is_declared_as_log(slot):
            self.variables[f"log_{variable_name(slot.name)}"] = log
        else:
            name = "m" if slot.name == "Bmsy_over_K" else variable_name(slot.name)
            self.variables[name] = pt.exp(log) + slot.prior.least

    def _place(self, slot: Slot, free: Tensor) -> None:
        self._set(slot, self._soft_clip(free, slot.lower, slot.upper, slot.softness))


class Coordinates(Placement):
    """For the yearly model. Maps the sampler's vector to each slot's logarithm and the states."""

    def __init__(self, problem: Problem, z: Tensor) -> None:
        model = own_model(problem.data, problem.used_priors, problem.n_states)
        super().__init__(problem.data, model, problem.slots)
        self.problem, self.z, self.n_dim = problem, z, problem.n_dim
        for slot in problem.slots:
            if slot.position >= 0 and slot is not problem.roles.rate and not slot.is_catchability:
                self._place(slot, z[slot.position])
        self._rate()
        self._lifted_p50()
        self._random_states()
        self.scores = z[problem.n_dim - problem.n_scores : problem.n_dim]
        if problem.n_walk_steps:
            self.variables["productivity_step"] = self.scores[: problem.n_walk_steps]
        if problem.n_catch_errors:
            self.variables["catch_error"] = self.scores[problem.n_walk_steps :]
        self.log_p = pt.log(self._value_of("P"))
        self._catchabilities()
        self.logs |= {
            slot: pt.log(self._value_of(slot.name)) for slot in problem.slots if slot.follows_states
        }
        self.values = pt.concatenate([pt.stack(list(self.logs.values())), self.log_p, self.scores])

    def _log_above_knee(self, free: Tensor, knee: float) -> Tensor:
        self.log_jacobian += -pt.softplus(-free) - pt.log(pt.softplus(free))
        return pt.log(knee * pt.softplus(free))

    def _rate(self) -> None:
        if (slot := self.problem.roles.rate).position >= 0:
            known = {name: self._value_of(name) for name in (self.problem.roles.capacity.name, "m")}
            per_fmsy = production.complete(known | {"Fmsy": np.float64(1)}, pt)[slot.name]
            self._place(slot, self._log_above_knee(self.z[slot.position], RATE_KNEE) + pt.log(per_fmsy))

    def _lifted_p50(self) -> None:
        data, slot = self.problem.data, self.problem.roles.p50
        if self.problem.guards_first_year and data.predator:
            p0, msy, bmsy, m, omax = map(self._value_of, ("P0", "MSY", "Bmsy", "m", "Omax"))
            left = production.after_one_year(p0, data.catch[0], msy, bmsy, m, pt, data.depensation_below)
            appetite, excess = data.predator[0] * omax / (left * bmsy), self.logs[slot]
            self._set(slot, pt.log(p0**2 * pt.maximum(appetite - 1, 0) + pt.exp(2 * excess)) / 2)
            self.log_jacobian += 2 * (excess - self.logs[slot])

    def _random_states(self) -> None:
        problem = self.problem
        free = self.z[problem.n_scalars : problem.n_dim - problem.n_scores]
        mean = free[problem.first_level - problem.first_random :].mean()
        shift = self._log_above_knee(mean / LEVEL_KNEE, LEVEL_KNEE) - mean
        shifted = free + shift * problem.level_shares[problem.first_random :]
        log_cap = math.log(problem.data.p_cap or math.inf)
        self.variables["log_P"] = self._soft_clip(shifted, -math.inf, log_cap, CAP_SOFTNESS)

    def _catchabilities(self) -> None:
        observations, log_bmsy = self.problem.observations, pt.log(self._value_of("Bmsy"))
        for i, slot in enumerate(self.problem.slots):
            if slot.is_catchability and slot.position >= 0:
                own = observations[observations["q"] == i]
                later, timing = np.minimum(own["step"] + 1, self.problem.n_states - 1), own["timing"].copy()
                at_time = (1 - timing) * self.log_p[own["step"].copy()] + timing * self.log_p[later]
                implied = self._steady_values(own).mean() - at_time.mean() - log_bmsy
                self._place(slot, implied + self.z[slot.position])

    def _steady_values(self, own: np.ndarray) -> Tensor:
        """Their logarithms, as an index with the first year's catchability."""
        logs = pt.stack([*self.logs.values(), np.float64(0)])  # the last stands for none
        drift = own["elapsed"].copy() * logs[own["drift"].copy()]
        values = own["log_value"].copy() - drift - logs[own["factor"].copy()]
        if "catch" in self.model.named_vars and own["follows_catch"].any():
            steps = own["step"] * own["follows_catch"]
            with np.errstate(divide="ignore"):
                change = pt.log(self._value_of("catch")[steps]) - np.log(self.problem.data.catch)[steps]
            values += pt.switch(own["follows_catch"] > 0, change, 0)
        return values


class ContinuousCoordinates(Placement):
    """For the continuous model, in the order of `ContinuousProblem.position`, which they equal unless `is_sampled`.

    For a sampler each bound is soft, and a state within a year is a score in a Brownian bridge between that year's
    ends. The data say little of those, so as states they would form a funnel with their sd.
    """

    def __init__(self, problem: ContinuousProblem, is_sampled: bool, z: Tensor) -> None:
        super().__init__(problem.data, continuous_model(problem), problem.slots)
        for slot in problem.slots:
            (self._place if is_sampled else self._set)(slot, z[slot.position])
        edges = np.cumsum([len(problem.slots), problem.basis.shape[1], problem.n_steps, 1, problem.n_steps])
        seasons, log_b, first_g, log_g = (z[start:stop] for start, stop in pairwise(edges))
        first_b = pt.log(self._value_of("P0") * self._value_of("Bmsy"))[None]
        if is_sampled:
            log_b = self._bridged(first_b, log_b, self._value_of("sigma_process"), problem.steps)
            log_g = self._bridged(first_g, log_g, self._value_of("sigma_f"), problem.steps)
        self.variables |= {"later_log_B": log_b, "log_G": pt.concatenate([first_g, log_g])}
        self.variables |= {"season": seasons} if problem.basis.size else {}
        own = [self._value_of(variable_name(name)) for name in problem.parameters if name in problem.free]
        states = pt.stack([self._value_of("log_B"), self._value_of("log_G")], axis=1).ravel()
        self.n_dim, self.values = int(edges[-1]), pt.concatenate([pt.log(pt.stack(own)), seasons, states])

    def _bridged(self, first: Tensor, free: Tensor, sd: Tensor, substeps: int) -> Tensor:
        years, shares = len(self.data.catch), np.arange(1, substeps + 1) / substeps
        covariance = np.minimum.outer(shares, shares) - np.outer(shares, shares)
        root = np.pad(np.linalg.cholesky(covariance[:-1, :-1]), (0, 1))
        by_year = free[: years * substeps].reshape((years, substeps))
        ends = pt.concatenate([first, by_year[:, -1]])[:, None]
        path = ends[:-1] * (1 - shares) + ends[1:] * shares + sd * (by_year[:, None] * root).sum(axis=2)
        self.log_jacobian += years * (substeps - 1) * pt.log(sd)
        return pt.concatenate([path.ravel(), free[years * substeps :]])


def without_bridges(problem: ContinuousProblem, position: NDArray) -> NDArray:
    """The sampler's vector for states that run straight from each year's start to its end."""
    steps = np.arange(1, problem.n_steps + 1)
    is_kept = (steps % problem.steps == 0) | (steps > len(problem.data.catch) * problem.steps)
    return position * np.concatenate([np.ones(len(position) - 2 * len(steps) - 1), is_kept, [1], is_kept])


def _is_declared_as_log(slot: Slot) -> bool:
    return slot.prior.family == "loguniform" and slot.name != "Bmsy_over_K"


class Graph:
    """The model's density as a function of `z`. An extension's free variables follow ours, in PyMC's own transforms."""

    def __init__(self, found: Placement, z: Tensor) -> None:
        self._found, model, function = found, found.model, found.data.extend
        self.additions = extend(model, function) if function else Additions([], [], [])
        variables, self.added_start = dict(found.variables), np.zeros(0)
        if self.additions.free:
            with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
                start = model.initial_point(0)
            for name in (model.rvs_to_values[one].name for one in self.additions.free):
                at = found.n_dim + len(self.added_start)
                variables[name] = z[at : at + start[name].size].reshape(start[name].shape)
                self.added_start = np.append(self.added_start, start[name])
        self._places = {
            value: value.type.filter_variable(variables[value.name]) for value in model.value_vars
        }
        self.added_values = self._of_z(model.replace_rvs_by_values(self.additions.reported))

    def _of_z(self, outputs: list[Tensor]) -> list[Tensor]:
        return graph_replace(outputs, self._places, strict=False) if outputs else []

    def density(self) -> Tensor:
        found = self._found
        from_logs = sum(
            log for slot, log in found.logs.items() if slot.position >= 0 and not _is_declared_as_log(slot)
        )
        return self._of_z([found.model.logp()])[0] + found.log_jacobian + from_logs

    def added_density(self) -> Tensor:
        terms = self.additions.terms
        return self._of_z([self._found.model.logp(terms)])[0] if terms else pt.constant(np.float64(0))


def build_sampling_model(problem: Problem) -> pm.Model:
    """A model of one unbounded vector `z`, whose density is `build_model`'s after the change of variables."""
    with pm.Model() as model:
        z = pm.Flat("z", shape=problem.n_dim)
    graph = Graph(found := Coordinates(problem, z), z)
    with model:
        pm.Potential("density", graph.density())
        pm.Deterministic("values", found.values)
    return model
