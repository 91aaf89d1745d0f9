"""From the sampler's values to the reported parameters."""

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import MEAN_B_RATIO, WALK_PRECISION
from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.model import production, time_varying


def _scalars(problem: Problem, logs: NDArray) -> dict[str, NDArray]:
    roles, series = problem.roles, problem.data.series
    by_name = {slot.name: np.exp(logs[..., i]) + slot.prior.least for i, slot in enumerate(problem.slots)}
    by_name["m"] = by_name.pop(roles.shape.name)
    stock = production.complete(by_name)
    draws = {name: stock[name] for name in ("MSY", "K", "r", "Bmsy", "Fmsy")}
    m, ratio = stock["m"], stock["Bmsy_over_K"]
    if not np.allclose(m, 2, rtol=1e-12, atol=0):
        draws |= {"m": m, "Bmsy_over_K": ratio, "K_over_Bmsy": 1 / ratio}
    draws |= {name: by_name[name] for name in ("B0_over_K", "Omax", "P50") if name in problem.priors}
    draws["P0"] = stock["P0"]
    if catchabilities := [by_name[one.q] for one in series if one.q]:
        draws["q"] = np.stack(catchabilities, axis=-1)
    if sigmas := [by_name[one.precision] ** -0.5 for one in series if one.precision]:
        draws["sigma"] = np.stack(sigmas, axis=-1)
    draws["sigma_process"] = by_name["process_precision"] ** -0.5
    draws |= {"rho": by_name["rho"]} if "rho" in problem.priors else {}
    for kind, labels in problem.data.added_parameters.items():
        draws[kind] = np.stack([by_name[f"{kind}[{label}]"] for label in labels], axis=-1)
    draws |= {name: by_name[name] for name in (*problem.data.timed, MEAN_B_RATIO) if name in by_name}
    if WALK_PRECISION in by_name:
        draws["sigma_productivity"] = by_name[WALK_PRECISION] ** -0.5
    return draws


def _productivity(posterior: Posterior, sampled: NDArray, rng: np.random.Generator) -> dict[str, NDArray]:
    data, steps = posterior.data, None
    if data.productivity_walks:
        fresh = rng.standard_normal((len(data.catch) - 1 - sampled.shape[-1], *posterior.shape))
        steps = np.concatenate([np.moveaxis(sampled, -1, 0), fresh])
    yearly = posterior["MSY"] * np.exp(time_varying.log_productivity(data, posterior.by_prior, steps))
    return {
        "yearly_MSY": np.moveaxis(yearly, 0, -1),
        "MSY_prevailing": yearly[-1],
        "MSY_long_term": yearly.mean(axis=0),
    }


def _catches(problem: Problem, sampled: NDArray, rng: np.random.Generator) -> NDArray:
    data, shape = problem.data, sampled.shape[:2]
    sds, known = np.array(data.catch_sds), np.array(data.known_catch)
    errors = np.zeros((*shape, len(data.catch)))
    fresh = rng.standard_normal((*shape, np.count_nonzero(sds) - problem.n_catch_errors))
    errors[..., sds > 0] = np.concatenate([sampled, fresh], axis=-1)
    return known + (np.array(data.catch) - known) * np.exp(sds * errors)


def assume_catch(posterior: Posterior, year: int) -> None:
    """Fills in the catch of `year`, if it is not in yet and follows from an assumed F."""
    if (rate := posterior.data.assumed_rate) and year == posterior.data.last_year:
        before = posterior.catch(year - 1), posterior.p(year - 1)
        catch = production.catch_at_rate(rate, posterior.msy(), posterior.p(year), *before)
        posterior["catch"][..., -1] = catch


def derive_posterior(problem: Problem, values: NDArray, rng: np.random.Generator) -> Posterior:
    """Also simulates the states and catches that follow the last observation."""
    data, shape, n_slots = problem.data, values.shape[:2], len(problem.slots)
    posterior = Posterior(data, problem.used_priors, _scalars(problem, values))
    states = posterior.draws["P"] = np.moveaxis(np.empty((len(data.state_years), *shape)), 0, -1)
    for at in range(problem.n_states):
        states[..., at] = np.exp(values[..., n_slots + at])
    steps, errors = np.split(values[..., n_slots + problem.n_states :], [problem.n_walk_steps], axis=-1)
    if data.productivity_changes:
        posterior.draws |= _productivity(posterior, steps, rng)
    if any(data.catch_sds) or data.assumed_rate:
        posterior.draws["catch"] = _catches(problem, errors, rng)
    error: NDArray | float = 0.0
    for at in range(problem.n_states - 1, len(data.state_years)):
        year = data.state_years[at]
        assume_catch(posterior, year - 1)
        if at < problem.n_states:
            error = posterior.process_error(year)
        else:
            error = posterior.next_error(error, rng.standard_normal(shape))
            states[..., at] = np.maximum(posterior.expected(year), data.floor) * np.exp(error)
    return posterior
