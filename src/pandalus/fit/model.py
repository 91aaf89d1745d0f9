"""The PyMC model: the definition that every faster path is tested against."""

import math
from typing import Any
from urllib.parse import quote

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.graph.replace import graph_replace

from pandalus import production
from pandalus.distributions.distribution import Distribution
from pandalus.fit.problem import Problem, Slot


def variable_name(slot: Slot) -> str:
    """Log-uniform priors are declared on the log, and a prior on Bmsy/K on m."""
    name = "m" if slot.name == "Bmsy_over_K" else quote(slot.name, safe="[]")
    return f"log_{name}" if slot.prior.family == "loguniform" and slot.name != "Bmsy_over_K" else name


def _distribution(prior: Distribution) -> Any:
    # PyTensor would store a plain float in single precision where it can.
    a, b, low, high = np.array([prior.a, prior.b, *prior.support], dtype="float64")
    if prior.family == "uniform":
        return pm.Uniform.dist(low, high)
    if prior.family == "loguniform":
        return pm.Uniform.dist(math.log(low), math.log(high))
    whole = {
        "normal": lambda: pm.Normal.dist(mu=a, tau=b),
        "lognormal": lambda: pm.LogNormal.dist(mu=a, tau=b),
        "gamma": lambda: pm.Gamma.dist(alpha=a, beta=b),
    }[prior.family]()
    lower = low if low > 0 or prior.family == "normal" else None
    upper = high if high < math.inf else None
    return whole if lower is None and upper is None else pm.Truncated.dist(whole, lower, upper)


def _shape_from_ratio_prior(prior: Distribution) -> Any:
    m = pm.Flat("m", initval=production.shape_for(sum(prior.support) / 2))
    stand_in = pt.dscalar()
    ratio = production.bmsy_over_k(stand_in, pt)
    stated = pt.log(ratio) if prior.family == "loguniform" else ratio
    density = pm.logp(_distribution(prior), stated) + pt.log(pt.grad(stated, stand_in))
    pm.Potential("Bmsy_over_K_prior", graph_replace(density, {stand_in: m}))
    return m


def _parameter(model: Any, slot: Slot) -> Any:
    if slot.position < 0:
        return pt.constant(np.float64(math.exp(slot.lower) + slot.prior.least))
    if slot.name == "Bmsy_over_K":
        return _shape_from_ratio_prior(slot.prior)
    variable = model.register_rv(_distribution(slot.prior), variable_name(slot), default_transform=None)
    return pt.exp(variable) if slot.prior.family == "loguniform" else variable


class Dynamics:
    """The stock's parameters in the terms that the production equation takes, whichever had the priors."""

    def __init__(self, problem: Problem, values: list[Any]) -> None:
        rate, capacity, initial, _, self.m, self.omax, self.p50 = values[:7]
        self.problem = problem
        self.bmsy = capacity * production.bmsy_over_k(self.m, pt)
        self.msy = rate if "MSY" in problem.priors else rate * self.bmsy / self.m
        self.p0 = initial if "P0" in problem.priors else initial * capacity / self.bmsy
        self.predator = problem.by_state(problem.data.predator)

    def expected_next(self, p: Any, catch: Any, predator: Any) -> Any:
        if self.problem.data.predator:
            catch = catch + production.consumption(p, predator, self.omax, self.p50)
        following = production.after_one_year(p, catch, self.msy, self.bmsy, self.m, pt)
        return pt.maximum(following, self.problem.data.floor)

    def catches(self, errors: Any) -> Any:
        reported = pt.as_tensor(self.problem.by_state(self.problem.data.catch)[:-1])
        return reported if errors is None else reported * pt.exp(self.problem.data.catch_log_sd * errors)

    def all_states(self, log_random: Any, catch: Any) -> Any:
        """log P in every year: the years without process error, then those with it."""
        known = [self.p0]
        for step in range(self.problem.first_random - 1):
            known.append(self.expected_next(known[-1], catch[step], self.predator[step]))
        return (
            pt.concatenate([pt.log(pt.stack(known)), log_random]) if self.problem.first_random else log_random
        )


def build_model(problem: Problem) -> Any:
    """The model in its natural parameters. The states are log P, with the process equation as their density."""
    data, first_random = problem.data, problem.first_random
    with pm.Model() as model:
        values = [_parameter(model, slot) for slot in problem.slots]
        stock = Dynamics(problem, values)
        sigma_process, rho = values[3] ** -0.5, values[7]

        log_random = pm.Flat("log_P", shape=problem.n_states - first_random)
        errors = pm.Normal("catch_error", shape=problem.n_catch_errors) if problem.n_catch_errors else None
        catch = stock.catches(errors)
        log_p = stock.all_states(log_random, catch)
        p = pm.Deterministic("P", pt.exp(log_p))

        expected = pt.concatenate([[stock.p0], stock.expected_next(p[:-1], catch, stock.predator[:-1])])
        v = (log_p - pt.log(expected))[first_random:]
        innovations = pm.Normal.dist(rho * v[:-1], sigma_process * pt.sqrt(1 - rho**2))
        first_error = pm.logp(pm.Normal.dist(0, sigma_process), v[0])
        pm.Potential("process", first_error + pm.logp(innovations, v[1:]).sum())
        if data.p_cap:
            pm.Potential("cap", pt.switch(pt.all(log_p <= math.log(data.p_cap) + 1e-12), 0.0, -np.inf))

        by_name = {slot.name: value for slot, value in zip(problem.slots, values, strict=True)}
        for number, series in enumerate(data.series):
            steps = np.array(series.years) - data.first_year
            if series.q:
                later = np.minimum(steps + 1, problem.n_states - 1)
                at_time = (1 - series.timing) * log_p[steps] + series.timing * log_p[later]
                mu = pt.log(by_name[series.q] * stock.bmsy) + at_time
            else:
                mu = pt.log(production.consumption(p[steps], stock.predator[steps], stock.omax, stock.p50))
            estimated = 1 / by_name[series.precision] if series.precision else 0.0
            sigma = pt.sqrt(np.array(series.known_variance) + estimated) * np.array(series.multipliers)
            pm.LogNormal(f"series_{number}", mu, sigma, observed=np.array(series.values))
    return model
