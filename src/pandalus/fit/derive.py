"""From the sampler's values to the reported parameters."""

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.posterior import Posterior
from pandalus.fit.problem import Problem
from pandalus.ingest.fit_data import WALK_PRECISION
from pandalus.model import production, time_varying


def _scalars(problem: Problem, logs: NDArray) -> dict[str, NDArray]:
    roles, series = problem.roles, problem.data.series
    by_name = {slot.name: np.exp(logs[..., i]) + slot.prior.least for i, slot in enumerate(problem.slots)}
    rate, initial, m = (by_name[slot.name] for slot in (roles.rate, roles.initial, roles.shape))
    rate = rate * m if roles.rate.name == "Fmsy" else rate
    ratio = production.bmsy_over_k(m)
    capacity = by_name["K"] if "K" in by_name else m * by_name["MSY"] / rate / ratio
    bmsy = capacity * ratio
    msy = by_name["MSY"] if "MSY" in by_name else rate * bmsy / m
    draws = {
        "MSY": msy,
        "K": capacity,
        "r": by_name.get("r", m * msy / bmsy),
        "Bmsy": bmsy,
        "Fmsy": by_name.get("Fmsy", msy / bmsy),
    }
    if not np.allclose(m, 2, rtol=1e-12, atol=0):
        draws |= {"m": m, "Bmsy_over_K": ratio, "K_over_Bmsy": 1 / ratio}
    draws |= {name: by_name[name] for name in ("B0_over_K", "Omax", "P50") if name in problem.priors}
    draws["P0"] = initial if "P0" in by_name else initial / ratio
    draws["q"] = np.stack([by_name[one.q] for one in series if one.q], axis=-1)
    if sigmas := [by_name[one.precision] ** -0.5 for one in series if one.precision]:
        draws["sigma"] = np.stack(sigmas, axis=-1)
    draws["sigma_process"] = by_name["process_precision"] ** -0.5
    draws |= {"rho": by_name["rho"]} if "rho" in problem.priors else {}
    for kind, labels in problem.data.added_parameters.items():
        draws[kind] = np.stack([by_name[f"{kind}[{label}]"] for label in labels], axis=-1)
    return draws | (
        {"sigma_productivity": by_name[WALK_PRECISION] ** -0.5} if WALK_PRECISION in by_name else {}
    )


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
    sds, known, errors = (
        np.array(data.catch_sds),
        np.array(data.known_catch),
        np.zeros((*shape, len(data.catch))),
    )
    fresh = rng.standard_normal((*shape, np.count_nonzero(sds) - problem.n_catch_errors))
    errors[..., sds > 0] = np.concatenate([sampled, fresh], axis=-1)
    return known + (np.array(data.catch) - known) * np.exp(sds * errors)


def derive_posterior(problem: Problem, values: NDArray, rng: np.random.Generator) -> Posterior:
    """Also simulates the states and catches that follow the last observation."""
    data, shape, n_slots = problem.data, values.shape[:2], len(problem.slots)
    posterior = Posterior(data, problem.used_priors, _scalars(problem, values))
    states = posterior.draws["P"] = np.moveaxis(np.empty((len(data.state_years), *shape)), 0, -1)
    for step in range(problem.n_states):
        states[..., step] = np.exp(values[..., n_slots + step])
    steps, errors = np.split(values[..., n_slots + problem.n_states :], [problem.n_walk_steps], axis=-1)
    if data.productivity_changes:
        posterior.draws |= _productivity(posterior, steps, rng)
    if any(data.catch_sds) or data.assumed_rate:
        posterior.draws["catch"] = _catches(problem, errors, rng)
    error: NDArray | float = 0.0
    for step in range(problem.n_states - 1, len(data.state_years)):
        year = data.state_years[step]
        if data.assumed_rate and year == data.last_year + 1:
            before = (posterior.catch(year - 2), posterior.p(year - 2))
            posterior["catch"][..., -1] = production.catch_at_rate(
                data.assumed_rate, posterior.msy(year - 1), posterior.p(year - 1), *before
            )
        if step < problem.n_states:
            error = posterior.process_error(year)
        else:
            error = posterior.next_error(error, rng.standard_normal(shape))
            states[..., step] = np.maximum(posterior.expected(year), data.floor) * np.exp(error)
    return posterior
