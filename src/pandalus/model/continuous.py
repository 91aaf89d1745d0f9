"""The continuous model in PyMC. This is its definition: `fit/continuous/` is tested against it."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pandalus.model import production, pymc_priors
from pandalus.model.pymc_priors import Tensor, completed, log_density_of_logarithm, prior, sd_of
from pandalus.model.substeps import FIRST_F, Measured, Substeps, has_own_variable, is_of_fishing, unit_of


def continuous_model(grid: Substeps) -> pm.Model:
    """Variables are named as in the yearly model. `log_B` and `log_G` are the states of each substep."""
    data, own = grid.data, filter(has_own_variable, grid.held)
    years = {"year": data.state_years, "catch_year": data.catch_years}
    with pm.Model(coords=years | {"observation": data.observation_labels}) as model:
        stock = completed({name: prior(name, grid.held[name]) for name in own})
        for one in ("process", "f", "catch", *["later_f"] * ("later_f_precision" in stock)):
            stock[f"sigma_{one}"] = sd_of(f"sigma_{one}", stock[f"{one}_precision"])
        log_b, f = states(grid, stock)
        derived_priors(grid, stock, log_b)
        observations(grid, stock, log_b, f)
        fished = grid.catch_steps
        pm.Deterministic(
            "P", pt.exp(log_b[fished.start : fished.stop + 1 : grid.steps]) / stock["Bmsy"], dims="year"
        )
        for name, rate in (("F", f), ("catch", f * pt.exp(log_b))):
            pm.Deterministic(name, rate[fished].reshape((-1, grid.steps)).mean(axis=1), dims="catch_year")
    return model


def states(grid: Substeps, stock: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
    """log B and F. F is a random walk, G, times the seasonal pattern."""
    dt, later = np.float64(1 / grid.steps), pm.Flat("later_log_B", shape=grid.n_steps)
    at, first = grid.first_step, pt.log(stock["P0"] * stock["Bmsy"])
    log_b = pm.Deterministic("log_B", pt.concatenate([later[:at], [first], later[at:]]))
    log_g = pm.Flat("log_G", shape=grid.n_steps + 1)
    f = pt.exp(log_g) * grid.is_fished
    if grid.basis.size:
        season = (grid.basis * pm.Flat("season", shape=grid.basis.shape[1])).sum(axis=1)
        f *= pt.exp(season[grid.in_year])
    p, sigma = pt.exp(log_b) / stock["Bmsy"], stock["sigma_process"]
    has_started, is_later = (np.arange(grid.n_steps + 1) >= step for step in (at, grid.later_f_step))
    change = has_started * stock["Fmsy"] * production.productivity(p, stock["m"], pt) / p - f - sigma**2 / 2
    pm.Potential("process", pm.logp(pm.Normal.dist((log_b + change * dt)[:-1], sigma * dt**0.5), log_b[1:]))
    sigma_f = pt.switch(is_later[1:], stock.get("sigma_later_f", 1), stock["sigma_f"])
    pm.Potential("fishing", pm.logp(pm.Normal.dist(log_g[:-1], sigma_f * dt**0.5), log_g[1:]))
    if "first_f" not in grid.priors:
        pm.Potential("first_fishing", pm.logp(pm.Normal.dist(*np.array(FIRST_F)), log_g[at]))
    return log_b, f


def derived_priors(grid: Substeps, stock: dict[str, Tensor], log_b: Tensor) -> None:
    derived = {"beta": stock["sigma_catch"] / stock["sigma_f"]}
    if names := grid.index_precisions:
        derived["alpha"] = pt.stack([stock[name] for name in names]) ** -0.5 / stock["sigma_process"]
    variance = stock["sigma_process"] ** 2 * float(grid.data.stochastic_msy)
    shares = production.stochastic_shares(stock["m"], stock["Fmsy"], variance, pt)
    units = stock | {f"reported {name}": stock[name] * share for name, share in shares.items()}
    for name, step in list(grid.state_priors.items())[1:]:
        state = pm.modelcontext(None)["log_G"] if is_of_fishing(name) else log_b
        derived[name] = pt.exp(state[step]) / units.get(unit_of(name) or "", 1)
    for name, value in derived.items():
        pm.Deterministic(name, value[0] if name == "alpha" else value)
        if name in grid.held:
            pm.Potential(f"{name}_prior", log_density_of_logarithm(grid.held[name], value))
    for name, stated in grid.further.items():
        value = pt.log(stock["m"]) if name == "log_m" else stock[name]
        density = log_density_of_logarithm(stated, value) - pt.log(value) * float(not stated.law.on_log_scale)
        pm.Potential(f"further[{name}]_prior", pt.switch(value > 0, density, -np.inf))


def observations(grid: Substeps, stock: dict[str, Tensor], log_b: Tensor, f: Tensor) -> None:
    """An index is q times B, effort is the year's mean F over q, and a catch is F times B summed over its period."""

    def log_total(rate: Tensor, rows: list[Measured]) -> Tensor:
        at, step = np.transpose([(i, one.first + j) for i, one in enumerate(rows) for j in range(one.length)])
        return pt.log(pt.inc_subtensor(pt.zeros(len(rows))[at], rate[step]) / grid.steps)

    def sd(rows: list[Measured], estimated: Tensor) -> Tensor:
        known, factors = np.transpose([(one.known_variance, one.sd_factor) for one in rows])
        return pt.sqrt(known + estimated**2) * factors

    mu, sigma = [], []
    for series in grid.data.series:
        rows, log_q = [one for one in grid.measured if one.series is series], pt.log(stock[str(series.q)])
        steps = [one.first for one in rows]
        estimated = sd_of(f"sigma[{series.name}]", stock[series.precision]) if series.precision else 0.0
        mu.append(log_total(f, rows) - log_q if series.is_effort else log_b[steps] + log_q)
        sigma.append(sd(rows, estimated))
    pymc_priors.observed_series(grid.data, mu, sigma)
    if rows := [one for one in grid.measured if not one.series]:
        values, freedom = np.transpose([(one.value, grid.tails(None)) for one in rows])
        expected = log_total(f * pt.exp(log_b), rows)
        pymc_priors.observed("observed_catch", expected, sd(rows, stock["sigma_catch"]), freedom, values)
