"""The continuous model's parameters as a vector, and the density that the data and the priors give them."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import OUTLIERS
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile
from pandalus.fit.continuous import states
from pandalus.fit.continuous.states import Given
from pandalus.fit.problem import Slot
from pandalus.model import production
from pandalus.model.substeps import FIRST_F, NEARLY_FIXED, Substeps, has_own_variable, is_of_fishing, unit_of

Logs = dict[str, float]
_WALL = 1e3


def walled(prior: Distribution, log: float, wall: float = math.inf) -> float:
    """The prior's log density of a logarithm. So that a search can return, it falls gradually beyond a bound."""
    low, high = prior.support
    inside = min(max(log, math.log(low) if low > 0 else -700), math.log(high) if high < math.inf else 700)
    own = float(prior.law.log_density_of_log(math.exp(inside), prior.a, prior.b, np))
    return own if inside == log else own - wall * (log - inside) ** 2


def as_lognormal(prior: Distribution) -> tuple[float, float]:
    if prior.family == "lognormal":
        return prior.a, prior.b**-0.5
    logs = np.log(quantile(prior, (np.arange(200) + 0.5) / 200))
    return float(logs.mean()), max(float(logs.std()), NEARLY_FIXED)


def _unit_of(state_prior: str, logs: Logs) -> float:
    return logs.get(unit_of(state_prior) or "", 0.0)


class ContinuousProblem(Substeps):
    """`theta` holds the logarithms of the `free` parameters, and `u` the states: log B and log G of each substep in turn."""

    @cached_property
    def fixed(self) -> Logs:
        own = ((name, one) for name, one in self.priors.items() if name in self.parameters)
        known = {name: math.log(one.a) for name, one in own if one.is_fixed}
        ratio = self.priors.get("Bmsy_over_K")
        return known | ({"m": math.log(production.shape_for(ratio.a))} if ratio and ratio.is_fixed else {})

    @cached_property
    def free(self) -> list[str]:
        seasons = (f"season[{at + 1}]" for at in range(self.basis.shape[1]))
        return [*(name for name in self.parameters if name not in self.fixed), *seasons]

    @cached_property
    def _layout(self) -> tuple[NDArray, ...]:
        rows, series = self.measured, [one.series for one in self.measured]
        kinds = (
            states.CATCH if not one else states.EFFORT if one.is_effort else states.INDEX for one in series
        )
        terms = [(kind, row.first, row.length) for kind, row in zip(kinds, rows, strict=True)]
        priors = [
            (is_of_fishing(name), step, *as_lognormal(self.held[name]))
            for name, step in self.state_priors.items()
        ]
        priors += [(True, self.first_step, *FIRST_F)] * ("first_f" not in self.priors)
        terms += [
            (states.FISHING_PRIOR if of_f else states.BIOMASS_PRIOR, step, 1) for of_f, step, *_ in priors
        ]
        means, sds = np.array(priors)[:, 2:].T
        freedoms = list(map(self.tails, series))
        place = {name: at for at, name in enumerate(self.parameters)}
        q_at = [place[str(one.q)] if one else -1 for one in series]
        precision_at = [place.get(str(one.precision if one else "catch_precision"), -1) for one in series]
        values, known, factors = np.array([(one.value, one.known_variance, one.sd_factor) for one in rows]).T
        basis = self.basis[self.in_year]
        listed = (terms, freedoms + [0.0] * len(sds), q_at, precision_at)
        return (*map(np.array, listed), np.log(values), known, factors, means, sds, basis)

    def new_band(self) -> NDArray:
        return np.zeros((2 * self.n_steps + 2, max(2 * max(one.length for one in self.measured), 3)))

    def is_within_reach(self, theta: NDArray) -> bool:
        """Beyond this, the arithmetic overflows."""
        return bool(abs(theta).max() < 60 and ("m" in self.fixed or abs(theta[self.free.index("m")]) < 6))

    def logs(self, theta: NDArray) -> Logs:
        """Of every quantity that may have a prior."""
        own = self.fixed | dict(zip(self.free, theta.tolist(), strict=True))
        stock = production.complete({name: math.exp(own[name]) for name in ("MSY", "K", "m")})
        own |= {name: math.log(stock[name]) for name in ("Bmsy_over_K", "Bmsy", "Fmsy", "r")}
        variance = math.exp(-own["process_precision"]) * self.data.stochastic_msy
        for name, share in production.stochastic_shares(stock["m"], stock["Fmsy"], variance).items():
            own[f"reported {name}"] = own[name] + math.log(share)
        own["beta"] = (own["f_precision"] - own["catch_precision"]) / 2
        return own

    def log_prior(self, logs: Logs, wall: float = _WALL) -> float:
        own = ((name, prior) for name, prior in self.held.items() if name in logs and not prior.is_fixed)
        total = sum(walled(prior, logs[name], wall) for name, prior in own)
        if alpha := self.held.get("alpha"):
            ratios = ((logs["process_precision"] - logs[name]) / 2 for name in self.index_precisions)
            total += sum(walled(alpha, one, wall) for one in ratios)
        for name, prior in self.further.items():
            if name == "log_m" and logs["m"] <= 0:
                return -math.inf
            log = math.log(logs["m"]) if name == "log_m" else logs[name]
            total += walled(prior, log, wall) - log * (not prior.law.on_log_scale)
        if "Bmsy_over_K" in self.priors and "m" in self.free:
            below, above = (production.bmsy_over_k(math.exp(logs["m"] + move)) for move in (-1e-3, 1e-3))
            total += math.log(math.log(above / below) / 2e-3)
        return total

    def state_shares(self, logs: Logs, u: NDArray) -> Logs:
        """Of each state that has a prior, on the scale of that prior."""
        each = self.state_priors.items()
        return {name: u[2 * step + is_of_fishing(name)] - _unit_of(name, logs) for name, step in each}

    def exact_state_priors(self, logs: Logs, u: NDArray) -> float:
        """What turns the lognormals of `given` into the priors as they were stated."""
        *_, means, sds, _ = self._layout
        each = zip(self.state_shares(logs, u).items(), means, sds, strict=False)
        return sum(
            walled(self.held[name], log) + ((log - mean) / sd) ** 2 / 2 for (name, log), mean, sd in each
        )

    def given(self, logs: Logs) -> Given:
        terms, freedoms, q_at, precision_at, values, known, factors, means, sds, basis = self._layout
        own = np.array([*(logs[name] for name in self.parameters), 0.0])
        is_effort = terms[: len(values), 0] == states.EFFORT
        # Effort is F over q, where an index is q times B.
        targets = values + np.where(is_effort, own[q_at], -own[q_at])
        errors = np.sqrt(known + np.where(precision_at < 0, 0, np.exp(-own[precision_at]))) * factors
        offsets = [*(_unit_of(name, logs) for name in self.state_priors), 0.0][: len(means)]
        season = basis @ [logs[f"season[{at + 1}]"] for at in range(basis.shape[1])]
        season[~self.is_fished] = -math.inf
        return Given(
            math.exp(logs["r"]), logs["K"], math.exp(logs["m"]), math.exp(-logs["process_precision"] / 2),
            math.exp(-logs["f_precision"] / 2), 1 / self.steps, season, terms, np.concatenate([targets, means + offsets]),
            np.concatenate([errors, sds]), freedoms, self.first_step, self.later_f_step,
            math.exp(-logs.get("later_f_precision", 0) / 2), *(math.exp(logs.get(name, 0)) for name in OUTLIERS),
        )  # fmt: skip

    def marginal_cost(self, theta: NDArray, u: NDArray, band: NDArray) -> float:
        """Minus the log posterior, with the states integrated out by Laplace's approximation. `u` ends at their mode."""
        if not self.is_within_reach(theta):
            return math.inf
        logs, trial = self.logs(theta), u.copy()
        total = sum(states.settle(self.given(logs), trial, band)) - self.log_prior(logs)
        if total < math.inf:
            u[:] = trial
        return total if total < math.inf else math.inf

    def start(self, rng: np.random.Generator | None) -> tuple[NDArray, NDArray]:
        """A stock that could have yielded the catches, and its states.

        The plain one stays at half of K, as SPiCT's does. With `rng` it is one of many that follow the indices down from
        near K, which finds a collapse that the plain one misses.
        """

        def typical(name: str, usual: float, spread: float) -> float:
            prior = self.priors.get(name)
            mean, sd = as_lognormal(prior) if prior else (0.0, math.inf)
            centre, spread = (mean, min(sd, spread)) if sd < 1.3 else (math.log(usual), spread)
            return self.fixed.get(name, centre + (rng.normal(0, spread) if rng else 0))

        data = self.data  # the prior of an unknown catch plays no part in this model
        known = {
            year: one
            for year, one in zip(data.catch_years, data.catch, strict=True)
            if data.catch_basis(year) != "unknown"
        }
        catch = np.maximum(
            np.interp(data.catch_years, list(known), list(known.values())), 0.02 * max(known.values())
        )
        logs = {name: typical(name, 25, 0.7) for name in self.parameters if "precision" in name}
        logs["m"], log_r = typical("m", 2, 0.2), typical("r", 0.5, 0.5)
        logs["m"] = max(logs["m"], 0.2) if "log_m" in self.further else logs["m"]
        per_k = production.complete({"K": 1.0, "r": math.exp(log_r), "m": math.exp(logs["m"])})["MSY"]
        logs["K"] = typical("K", max(4 * catch.max(), catch.mean() / per_k), 0.6)
        logs["MSY"] = logs["K"] + math.log(per_k)
        logs |= {
            "outlier_odds": typical("outlier_odds", 0.05, 0.5),
            "outlier_excess": typical("outlier_excess", 14, 0.5),
        }
        level = logs["K"] + (self._course + math.log(0.9) if rng else np.full(len(catch), math.log(0.5)))
        for one in self.data.series:
            own = level[np.array(one.years) - self.data.first_year]
            logs[str(one.q)] = float((np.log(self.data.as_index(one)) - own).mean())
        years = np.clip(
            (np.arange(self.n_steps + 1) - self.catch_steps.start) // self.steps, 0, len(catch) - 1
        )
        u = np.column_stack([level[years], np.log(catch[years]) - level[years]]).ravel()
        return np.array([logs.get(name, 0.0) for name in self.free]), u

    @cached_property
    def _course(self) -> NDArray:
        """Roughly each year's log biomass as the indices have it, less its highest."""
        logs = [np.log(self.data.as_index(one)) for one in self.data.series]
        each = zip(self.data.series, logs, strict=True)
        mean = np.mean([np.interp(self.data.catch_years, one.years, own) for one, own in each], axis=0)
        smooth = np.convolve(np.pad(mean, 1, "edge"), np.ones(3) / 3, "valid")
        return smooth - smooth.max()

    @cached_property
    def slots(self) -> list[Slot]:
        """The quantities that are free variables of the PyMC model."""
        names = (name for name, prior in self.held.items() if has_own_variable(name) and not prior.is_fixed)
        return [Slot.of(name, self.held[name], at) for at, name in enumerate(names)]

    def position(self, theta: NDArray, u: NDArray) -> NDArray:
        """The same point in the PyMC model's terms: the slots, the seasons, log B but for the first, and log G."""
        logs = self.logs(theta)
        logs |= self.state_shares(logs, u) | {"Bmsy_over_K": logs["m"]}
        seasons = theta[len(theta) - self.basis.shape[1] :]
        return np.concatenate(
            [[logs[slot.name] for slot in self.slots], seasons, np.delete(u[::2], self.first_step), u[1::2]]
        )
