"""The yearly model in PyMC. This is its definition: the kernel has a term for each one here, and is tested against it."""

import math
from dataclasses import dataclass

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.transforms import Interval

from pandalus.data.fit_data import MEAN_B_RATIO, WALK_PRECISION, FitData, Series
from pandalus.distributions.distribution import Distribution
from pandalus.model import production, time_varying
from pandalus.model.continuous import continuous_model
from pandalus.model.extension import extend
from pandalus.model.pymc_priors import (
    Tensor,
    completed,
    log_density_of_logarithm,
    observed_series,
    prior,
    sd_of,
)
from pandalus.model.substeps import Substeps
from pandalus.observation_kinds import Observable


def build_model(data: FitData, priors: dict[str, Distribution], n_states: int | None = None) -> pm.Model:
    """The yearly or the continuous model of these data, with whatever `model.extend` adds. `priors` are by name."""
    grid = Substeps(data, priors, data.steps) if data.steps else None
    model = continuous_model(grid) if grid else own_model(data, priors, n_states)
    if data.extend:
        extend(model, data.extend)
    return model


def own_model(data: FitData, priors: dict[str, Distribution], n_states: int | None = None) -> pm.Model:
    """Variables are named as the priors and the table of parameters name them. P runs over `n_states` years, or all."""
    years = data.state_years[:n_states]
    coords = {
        "year": years,
        "process_year": range(data.process_error_from, years.stop),
        "catch_year": years[:-1],
        "walk_year": years[1:-1],
        "uncertain_year": [year for year, sd in zip(years[:-1], data.catch_sds, strict=False) if sd],
        "observation": data.observation_labels,
    }
    with pm.Model(coords=coords) as model:
        later = {
            name: stated
            for name, stated in priors.items()
            if name.startswith("depletion[") or name in (*data.timed, MEAN_B_RATIO)
        }
        parameters = {name: prior(name, stated) for name, stated in priors.items() if name not in later}
        equation = Equation.of(parameters, data)
        catch = catches(data, len(years) - 1)
        p = states(data, equation, catch)
        catch = with_assumed_catch(data, equation, catch, p)
        process_errors(data, equation, catch, p, parameters)
        depletions(data, equation, p, later)
        state_ratios(data, equation, catch, p, later)
        mean_b_ratio(data, p, later)
        soft_bounds(data, equation, p)
        observations(data, equation, catch, p, parameters)
    return model


@dataclass(frozen=True)
class Equation:
    """The quantities that the production equation takes, whichever had the priors."""

    msy: Tensor
    yearly_msy: Tensor | None
    bmsy: Tensor
    m: Tensor
    p0: Tensor
    omax: Tensor | None
    p50: Tensor | None
    data: FitData

    @classmethod
    def of(cls, parameters: dict[str, Tensor], data: FitData) -> "Equation":
        stock = completed(parameters)
        msy, omax, p50 = stock["MSY"], stock.get("Omax"), stock.get("P50")
        yearly_msy = productivity(data, msy, parameters)
        return cls(msy, yearly_msy, stock["Bmsy"], stock["m"], stock["P0"], omax, p50, data)

    def msy_in(self, steps: int | np.ndarray) -> Tensor:
        return self.msy if self.yearly_msy is None else self.yearly_msy[steps]

    def eaten(self, p: Tensor, steps: int | np.ndarray) -> Tensor:
        """`steps` count the years from the first."""
        if not self.data.predator:
            return 0.0
        return production.consumption(p, np.array(self.data.predator)[steps], self.omax, self.p50)

    def expected_next(self, p: Tensor, catch: Tensor, steps: int | np.ndarray) -> Tensor:
        removals = catch + self.eaten(p, steps)
        following = production.after_one_year(
            p, removals, self.msy_in(steps), self.bmsy, self.m, pt, self.data.depensation_below
        )
        return pt.maximum(following, np.float64(self.data.floor))


def productivity(data: FitData, msy: Tensor, parameters: dict[str, Tensor]) -> Tensor | None:
    """Each year's MSY, if it changes."""
    if not data.productivity_changes:
        return None
    steps = None
    if data.productivity_walks:
        sd_of("sigma_productivity", parameters[WALK_PRECISION])
        steps = pm.Normal("productivity_step", dims="walk_year")
    factors = pt.exp(time_varying.log_productivity(data, parameters, steps, pt))
    years = pm.modelcontext(None).coords["catch_year"]
    return pm.Deterministic("yearly_MSY", msy * factors[: len(years)], dims="catch_year")


def catches(data: FitData, n_years: int) -> Tensor:
    """As reported, with lognormal error on whatever is uncertain."""
    catch, known, sds = (np.array(each[:n_years]) for each in (data.catch, data.known_catch, data.catch_sds))
    if not sds.any():
        return pt.as_tensor(catch)
    scores = pm.Normal("catch_error", dims="uncertain_year")
    errors = pt.set_subtensor(pt.zeros(n_years)[np.flatnonzero(sds)], scores)
    return pm.Deterministic("catch", known + (catch - known) * pt.exp(sds * errors), dims="catch_year")


def with_assumed_catch(data: FitData, equation: Equation, catch: Tensor, p: Tensor) -> Tensor:
    """The last year's catch follows from the stock, if it is not in yet and an F is assumed."""
    if not data.assumed_rate or data.last_year not in pm.modelcontext(None).coords["catch_year"]:
        return catch
    assumed = production.catch_at_rate(data.assumed_rate, equation.msy_in(-1), p[-2], catch[-2], p[-3])
    return pt.set_subtensor(catch[-1], assumed)


def states(data: FitData, equation: Equation, catch: Tensor) -> Tensor:
    """P at the start of each year. It follows the equation exactly until process error begins, and is free after."""
    exact = [equation.p0] if data.process_error_from > data.first_year else []
    for at in range(data.process_error_from - data.first_year - 1):
        exact.append(equation.expected_next(exact[-1], catch[at], at))
    under_cap = Interval(None, math.log(data.p_cap)) if data.p_cap else None
    free = pt.exp(pm.Flat("log_P", dims="process_year", default_transform=under_cap))
    p = pm.Deterministic("P", pt.concatenate([pt.stack(exact), free]) if exact else free, dims="year")
    if data.p_cap:
        pm.Potential("cap", pt.switch(pt.all(p <= data.p_cap * (1 + 1e-12)), 0.0, -np.inf))
    return p


def process_errors(
    data: FitData, equation: Equation, catch: Tensor, p: Tensor, parameters: dict[str, Tensor]
) -> None:
    """The density of the free states: their errors are a stationary AR(1), and independent without rho."""
    sigma = sd_of("sigma_process", parameters["process_precision"])
    rho, steps = parameters.get("rho", 0.0), np.arange(len(pm.modelcontext(None).coords["catch_year"]))
    expected = pt.concatenate([[equation.p0], equation.expected_next(p[:-1], catch, steps)])
    v = pt.log(p / expected)[data.process_error_from - data.first_year :]
    first = pm.logp(pm.Normal.dist(0, sigma), v[0])
    later = pm.logp(pm.Normal.dist(rho * v[:-1], sigma * pt.sqrt(1 - rho**2)), v[1:])
    pm.Potential("process", first + later.sum())


def depletions(data: FitData, equation: Equation, p: Tensor, priors: dict[str, Distribution]) -> None:
    """The equation already gives a later B/K a density, and its prior multiplies that."""
    for year in data.depletion_years:
        name = f"depletion[{year}]"
        share = pm.Deterministic(name, p[year - data.first_year] * production.bmsy_over_k(equation.m, pt))
        pm.Potential(f"{name}_prior", log_density_of_logarithm(priors[name], share))


def state_ratios(
    data: FitData, equation: Equation, catch: Tensor, p: Tensor, priors: dict[str, Distribution]
) -> None:
    """The same for B/Bmsy or F/Fmsy in a chosen year."""
    for name, (state, year) in data.timed.items():
        at = int(year) - data.first_year
        fished = (catch[at], equation.msy_in(at)) if state == "f_ratio" else (None, None)
        ratio = pm.Deterministic(name, production.state_ratio(state, p[at], *fished))
        pm.Potential(f"{name}_prior", log_density_of_logarithm(priors[name], ratio))


def mean_b_ratio(data: FitData, p: Tensor, priors: dict[str, Distribution]) -> None:
    """The same for the level of B/Bmsy in the years that the indices span."""
    if MEAN_B_RATIO in priors:
        seen = p[np.array(data.index_years) - data.first_year]
        level = pm.Deterministic(MEAN_B_RATIO, pt.exp(pt.log(seen).mean()))
        pm.Potential(f"{MEAN_B_RATIO}_prior", log_density_of_logarithm(priors[MEAN_B_RATIO], level))


def soft_bounds(data: FitData, equation: Equation, p: Tensor) -> None:
    if data.soft_bounds:
        share = pt.log(p * production.bmsy_over_k(equation.m, pt))
        beyond = share - pt.clip(share, *np.log(data.soft_bounds))
        pm.Potential("soft_bounds", -production.SOFT_BOUND_PRECISION * (beyond**2).sum() / 2)


def observations(
    data: FitData, equation: Equation, catch: Tensor, p: Tensor, parameters: dict[str, Tensor]
) -> None:
    """Each value is lognormal, or has heavier tails, around what its kind expects."""

    def log_median(series: Series) -> Tensor:
        steps = np.array(series.years) - data.first_year

        def log_q() -> Tensor:
            years = series.years if series.drifts or series.breaks else series.years[:1]
            changes = [time_varying.log_q_change(series, year, parameters, pt) for year in years]
            return pt.log(parameters[str(series.q)]) + pt.stack(changes)

        def log_index() -> Tensor:
            index = log_q() + pt.log(equation.bmsy * p[steps])
            if series.timing:
                index += np.float64(series.timing) * pt.log(p[steps + 1] / p[steps])
            return index

        def taken() -> Tensor:
            return np.array(series.fleet_catch) if series.fleet_catch else catch[steps]

        seen = Observable(log_index, log_q, taken, lambda: equation.eaten(p[steps], steps))
        return series.kind.log_expected(seen, pt)

    def sd(series: Series) -> Tensor:
        estimated = sd_of(f"sigma[{series.name}]", parameters[series.precision]) if series.precision else 0.0
        return pt.sqrt(np.array(series.known_variance) + estimated**2) * np.array(series.multipliers)

    observed_series(data, list(map(log_median, data.series)), list(map(sd, data.series)))
