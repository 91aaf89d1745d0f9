"""The parameters of the model in steps, their priors, and the data laid on its grid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile
from pandalus.fit.stepped import states
from pandalus.fit.stepped.states import Given
from pandalus.ingest.fit_data import FitData, Series
from pandalus.model.production import shape_for

Logs = dict[str, float]
_FIRST_F = (math.log(0.2), 10.0)
"""A prior so wide that it only steadies the search, as in SPiCT."""
_NEARLY_FIXED, _WALL = 0.01, 1e3
_ASSUMED_CATCH_FACTOR = 0.1


def log_density(prior: Distribution, log: float, wall: float = math.inf) -> float:
    """Of the logarithm. Beyond a bound it falls by `wall` times the squared distance."""
    if prior.is_fixed:
        return -(((log - math.log(prior.a)) / _NEARLY_FIXED) ** 2) / 2
    low, high = prior.support
    inside = min(max(log, math.log(low) if low > 0 else -700), math.log(high) if high < math.inf else 700)
    shape = prior.law.log_shape(math.exp(inside), prior.a, prior.b, np)
    if prior.family == "beta":
        shape = prior.a * inside + (prior.b - 1) * math.log(max(-math.expm1(inside), 1e-12))
    own = float(shape or 0.0) + inside * (prior.family in ("normal", "uniform"))
    return own if inside == log else own - wall * (log - inside) ** 2


def as_lognormal(prior: Distribution) -> tuple[float, float]:
    if prior.family == "lognormal":
        return prior.a, prior.b**-0.5
    logs = np.log(quantile(prior, (np.arange(200) + 0.5) / 200))
    return float(logs.mean()), max(float(logs.std()), _NEARLY_FIXED)


def log_bmsy_over_k(log_m: float) -> float:
    return -log_m / math.expm1(log_m) if abs(log_m) > 1e-9 else -1.0


def season_basis(seasons: int, steps: int) -> NDArray:
    """A cyclic B-spline with a knot at each season, at the start of each step. Its first coefficient is zero."""
    within = 0.5 * (
        steps == seasons > 3
    )  # at its knots alone, the spline cannot tell alternate seasons apart
    x = ((np.arange(steps)[:, None] + within) * seasons / steps - np.arange(1, seasons)) % seasons
    if seasons < 4:
        return np.maximum(1 - abs(x - 1), 0)
    return np.select([x < 1, x < 2, x < 3], [x**2 / 2, 0.75 - (x - 1.5) ** 2, (3 - x) ** 2 / 2])


@dataclass(frozen=True)
class SteppedModel:
    data: FitData
    priors: dict[str, Distribution]
    steps: int

    @property
    def seasons(self) -> int:
        """Of F. A retrospective fit may have no seasonal catch left."""
        return self.data.seasons if self.data.seasonal_catch else 1

    @cached_property
    def _own(self) -> list[str]:
        named = (name for one in self.data.series for name in (one.q, one.precision) if name)
        return ["MSY", "K", "m", "process_precision", "f_precision", "catch_precision", *dict.fromkeys(named)]

    @cached_property
    def fixed(self) -> Logs:
        known = {
            name: math.log(one.a) for name, one in self.priors.items() if one.is_fixed and name in self._own
        }
        ratio = self.priors.get("Bmsy_over_K")
        return known | ({"m": math.log(shape_for(ratio.a))} if ratio and ratio.is_fixed else {})

    @cached_property
    def free(self) -> list[str]:
        """Each is held as its logarithm."""
        return [name for name in self._own if name not in self.fixed] + [
            f"season[{at}]" for at in range(1, self.seasons)
        ]

    def step_of(self, year: int, share: float = 0.0) -> int:
        return (year - self.data.first_year) * self.steps + int(share * self.steps + 1e-6)

    @cached_property
    def observed_steps(self) -> list[int]:
        return [self.step_of(year, one.date_of(year)) for one in self.data.series for year in one.years]

    @cached_property
    def _rows(self) -> list[tuple[int, int, int, float, Series | None, float, float]]:
        """Each term's kind, first step, length, log value, series, known variance and factor on its sd."""
        data, rows = self.data, []
        for one in data.series:
            kind, count = (states.EFFORT, self.steps) if one.is_effort else (states.INDEX, 1)
            for year, value, known, factor in zip(
                one.years, one.values, one.known_variance, one.multipliers, strict=True
            ):
                first = self.step_of(year, 0 if one.is_effort else one.date_of(year))
                rows.append((kind, first, count, math.log(value), one, known, factor))
        catches: list[tuple[int, int, int, float, Series | None, float, float]] = []
        for year, total, sd in zip(data.catch_years, data.catch, data.catch_sds, strict=True):
            basis, parts = data.catch_basis(year), (data.seasonal_catch or {}).get(year, [total])
            factor = _ASSUMED_CATCH_FACTOR if basis == "assumed" else data.catch_multipliers.get(year, 1.0)
            if basis != "unknown" and not (basis == "assumed" and data.assumed_rate):
                count = self.steps // len(parts)
                catches += [
                    (
                        states.CATCH,
                        self.step_of(year) + at * count,
                        count,
                        math.log(part),
                        None,
                        sd**2,
                        factor,
                    )
                    for at, part in enumerate(parts)
                    if part > 0
                ]
        return [*rows, *catches]

    @cached_property
    def state_priors(self) -> dict[str, int]:
        """Each with its step."""
        first = "P0" if "P0" in self.priors else "B0_over_K"
        return {first: 0} | {f"depletion[{year}]": self.step_of(year) for year in self.data.depletion_years}

    @cached_property
    def n_steps(self) -> int:
        return max(self.step_of(self.data.last_year + 1), *self.observed_steps)

    @cached_property
    def _layout(self) -> tuple[NDArray, ...]:
        terms = [row[:3] for row in self._rows] + [
            (states.BIOMASS_PRIOR, step, 1) for step in self.state_priors.values()
        ]
        series = [row[4] for row in self._rows]
        means, sds = np.array([*(as_lognormal(self.priors[name]) for name in self.state_priors), _FIRST_F]).T
        freedoms = [(one.freedom if one else self.data.catch_freedom) or 0.0 for one in series] + [0.0] * len(
            sds
        )
        place = {name: at for at, name in enumerate(self._own)}
        q_at = [place[str(one.q)] if one else -1 for one in series]
        precision_at = [place.get(str(one.precision if one else "catch_precision"), -1) for one in series]
        values, known, factors = (np.array([row[at] for row in self._rows]) for at in (3, 5, 6))
        basis = season_basis(self.seasons, self.steps)
        whole = basis[np.arange(self.n_steps + 1) % self.steps]
        listed = ([*terms, (states.FISHING_PRIOR, 0, 1)], freedoms, q_at, precision_at)
        return (*map(np.array, listed), values, known, factors, means, sds, whole)

    def new_band(self) -> NDArray:
        return np.zeros((2 * self.n_steps + 2, max(2 * max(row[2] for row in self._rows), 3)))

    def logs(self, theta: NDArray) -> Logs:
        """Of every quantity that may have a prior."""
        own = self.fixed | dict(zip(self.free, theta.tolist(), strict=True))
        own["Bmsy_over_K"] = log_bmsy_over_k(own["m"])
        own["Fmsy"] = own["MSY"] - own["K"] - own["Bmsy_over_K"]
        own["r"] = own["Fmsy"] + own["m"]
        own["beta"] = (own["f_precision"] - own["catch_precision"]) / 2
        return own

    @cached_property
    def _alphas(self) -> list[str]:
        return list(
            dict.fromkeys(one.precision for one in self.data.series if one.precision and not one.is_effort)
        )

    def log_prior(self, logs: Logs, wall: float = _WALL) -> float:
        total = sum(
            log_density(prior, logs[name], wall) for name, prior in self.priors.items() if name in logs
        )
        if alpha := self.priors.get("alpha"):
            total += sum(
                log_density(alpha, (logs["process_precision"] - logs[name]) / 2, wall)
                for name in self._alphas
            )
        if "Bmsy_over_K" in self.priors and "m" in self.free:
            total += math.log((log_bmsy_over_k(logs["m"] + 1e-4) - logs["Bmsy_over_K"]) / 1e-4)
        return total

    def state_offset(self, name: str, logs: Logs) -> float:
        return logs["K"] + logs["Bmsy_over_K"] * (name == "P0")

    def given(self, logs: Logs) -> Given:
        terms, freedoms, q_at, precision_at, values, known, factors, means, sds, basis = self._layout
        own = np.array([*(logs[name] for name in self._own), 0.0])
        is_effort = terms[: len(values), 0] == states.EFFORT
        # Effort is F over q, where an index is q times B.
        targets = values + np.where(is_effort, own[q_at], -own[q_at])
        errors = np.sqrt(known + np.where(precision_at < 0, 0, np.exp(-own[precision_at]))) * factors
        offsets = [*(self.state_offset(name, logs) for name in self.state_priors), 0.0]
        season = basis @ [logs[f"season[{at + 1}]"] for at in range(basis.shape[1])]
        return Given(
            math.exp(logs["r"]), logs["K"], math.exp(logs["m"]), math.exp(-logs["process_precision"] / 2),
            math.exp(-logs["f_precision"] / 2), 1 / self.steps, season, terms, np.concatenate([targets, means + offsets]),
            np.concatenate([errors, sds]), freedoms,
        )  # fmt: skip

    def marginal_cost(self, theta: NDArray, u: NDArray, band: NDArray) -> float:
        """Minus the log posterior, with the states integrated out by Laplace's approximation. `u` ends at their mode."""
        if not abs(theta).max() < 60:
            return math.inf
        logs, trial = self.logs(theta), u.copy()
        if not abs(logs["m"]) < 6:
            return math.inf
        total = sum(states.settle(self.given(logs), trial, band)) - self.log_prior(logs)
        if total < math.inf:
            u[:] = trial
        return total if total < math.inf else math.inf

    def start(self, rng: np.random.Generator | None) -> tuple[NDArray, NDArray]:
        """A stock that could have yielded the catches, and its states. With `rng` it is one of many such."""

        def typical(name: str, usual: float, spread: float) -> float:
            prior = self.priors.get(name)
            mean, sd = as_lognormal(prior) if prior else (0.0, math.inf)
            centre, spread = (mean, min(sd, spread)) if sd < 1.3 else (math.log(usual), spread)
            return self.fixed.get(name, centre + (rng.normal(0, spread) if rng else 0))

        catch = np.maximum(self.data.catch, 0.02 * max(self.data.catch))
        logs = {name: typical(name, 25, 0.7) for name in self._own if "precision" in name}
        logs["m"], log_r = typical("m", 2, 0.2), typical("r", 0.5, 0.5)
        per_k = log_r - logs["m"] + log_bmsy_over_k(logs["m"])
        logs["K"] = typical("K", max(4 * catch.max(), catch.mean() / math.exp(per_k)), 0.6)
        logs["MSY"], level = logs["K"] + per_k, logs["K"] + math.log(0.5)
        for one in self.data.series:
            logs[str(one.q)] = float(np.log(self.data.as_index(one)).mean()) - level
        years = np.minimum(np.arange(self.n_steps + 1) // self.steps, len(catch) - 1)
        u = np.column_stack([np.full(len(years), level), np.log(catch[years]) - level]).ravel()
        return np.array([logs.get(name, 0.0) for name in self.free]), u
