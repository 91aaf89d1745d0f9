"""The continuous model's data and priors, laid on its substeps. Its definition and its fast code both read this."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import OUTLIERS, TIMED, FitData, Series
from pandalus.distributions.distribution import Distribution

FIRST_F = (math.log(0.2), 10.0)
"""The mean and sd of the first log G, unless it has a prior. It is so wide that it only steadies the search."""
NEARLY_FIXED = 0.01
MIXTURE = -1.0
_ASSUMED_CATCH_FACTOR = 0.1


class Measured(NamedTuple):
    """One observation, which covers `length` substeps from `first` on. A catch has no series."""

    first: int
    length: int
    value: float
    series: Series | None
    known_variance: float
    sd_factor: float


def has_own_variable(name: str) -> bool:
    """The other priors multiply the density that their quantities already have."""
    return name.partition("[")[0] not in ("alpha", "beta", "depletion", "first_f", "further", *TIMED)


def is_of_fishing(state_prior: str) -> bool:
    return state_prior.partition("[")[0] in ("first_f", "f_ratio", "fishing_mortality")


def unit_of(state_prior: str) -> str | None:
    """What its state is relative to. A `reported` point is the stochastic one, if the config asks for those."""
    units = {
        "P0": "Bmsy",
        "B0_over_K": "K",
        "depletion": "K",
        "b_ratio": "reported Bmsy",
        "f_ratio": "reported Fmsy",
    }
    return units.get(state_prior.partition("[")[0])


def _b_spline(x: NDArray, order: int) -> NDArray:
    """With knots at 0, 1 and so on to `order`."""
    if order == 1:
        return ((x >= 0) & (x < 1)).astype(float)
    return (x * _b_spline(x, order - 1) + (order - x) * _b_spline(x - 1, order - 1)) / (order - 1)


def season_basis(seasons: int, steps: int, order: int | None = None, within: float | None = None) -> NDArray:
    """A cyclic B-spline with a knot at each season, at the start of each substep. Its first coefficient is zero."""
    order = min(order or (2 if seasons < 4 else 3), seasons)
    # At its knots alone, the spline cannot tell alternate seasons apart.
    within = 0.5 * (steps == seasons and order == 3) if within is None else within
    x = (np.arange(steps)[:, None] + within) * seasons / steps - np.arange(1, seasons) + order - 1
    basis = _b_spline(x % seasons, order)
    return basis[:, : np.linalg.matrix_rank(np.column_stack([np.ones(steps), basis])) - 1]


@dataclass(frozen=True)
class Substeps:
    data: FitData
    priors: dict[str, Distribution]
    steps: int
    """In each year."""

    @cached_property
    def _start(self) -> int:
        """In substeps from the start of the first year."""
        start = self.data.start_time
        return 0 if start is None else math.floor((start - self.data.first_year) * self.steps + 1e-3)

    @property
    def first_step(self) -> int:
        """The one at which the stock starts. In any before it nothing grows and nothing is caught."""
        return max(self._start, 0)

    def step_of(self, year: float, share: float = 0.0) -> int:
        return math.floor((year - self.data.first_year + share) * self.steps + 1e-3) - min(self._start, 0)

    @cached_property
    def in_year(self) -> NDArray:
        """Each substep's place in its year."""
        return (np.arange(self.n_steps + 1) - self.step_of(self.data.first_year)) % self.steps

    @property
    def catch_steps(self) -> slice:
        return slice(self.step_of(self.data.first_year), self.step_of(self.data.last_year + 1))

    @property
    def later_f_step(self) -> int:
        """The first substep that F reaches with its later sd."""
        changes = self.data.f_sd_changes_at
        return self.n_steps + 1 if changes is None else self.step_of(changes, 0.99 / self.steps)

    @cached_property
    def observed_steps(self) -> list[int]:
        return [self.step_of(year, one.date_of(year)) for one in self.data.series for year in one.years]

    @cached_property
    def n_steps(self) -> int:
        return max(self.step_of(self.data.last_year + 1), *self.observed_steps)

    @cached_property
    def _open_seasons(self) -> NDArray:
        """Whether each is ever fished. There is only one if no catch by season is left, as in a retrospective fit."""
        totals = np.sum([*(self.data.seasonal_catch or {}).values()], axis=0)
        return (totals > 0) | self.data.zeros_are_unknown if totals.any() else np.ones(1, bool)

    @property
    def seasons(self) -> int:
        return len(self._open_seasons)

    @property
    def in_season(self) -> NDArray:
        """For each substep of a year."""
        return np.repeat(self._open_seasons, self.steps // self.seasons)

    @cached_property
    def basis(self) -> NDArray:
        """Of a year's pattern in log F. Nothing would set a spline in a closed season, so the others then have a level each."""
        knots, order = self.data.season_knots or self.seasons, self.data.spline_order
        if self._open_seasons.all():
            # A stated spline is taken at the steps' starts, whatever that leaves of it.
            return season_basis(
                knots, self.steps, order, 0 if order and self.steps == self.data.steps else None
            )
        levels = np.eye(self.seasons)[:, self._open_seasons][:, 1:]
        return np.repeat(levels, self.steps // self.seasons, axis=0)

    def _catches(self) -> Iterator[tuple[int, Measured]]:
        data = self.data
        for year, total, sd in zip(data.catch_years, data.catch, data.catch_sds, strict=True):
            parts = (data.seasonal_catch or {}).get(year, [total]) if total else [0.0]
            is_assumed, length = data.catch_basis(year) == "assumed", self.steps // len(parts)
            factor = _ASSUMED_CATCH_FACTOR if is_assumed else data.catch_multipliers.get(year, 1.0)
            for at, (part, own) in enumerate(zip(parts, np.resize(factor, len(parts)), strict=True)):
                yield year, Measured(self.step_of(year) + at * length, length, part, None, sd**2, own)

    @cached_property
    def is_fished(self) -> NDArray:
        """For each substep. F is zero where the catch is."""
        fished = self.in_season[self.in_year] & (np.arange(self.n_steps + 1) >= self.first_step)
        for _, one in self._catches():
            fished[one.first : one.first + one.length] &= one.value > 0 or self.data.zeros_are_unknown
        return fished

    @cached_property
    def measured(self) -> list[Measured]:
        """Each series' values, and then the catches that are known and above zero."""
        data, rows = self.data, []
        for one in data.series:
            each = zip(one.years, one.values, one.known_variance, one.multipliers, strict=True)
            for year, value, known, factor in each:
                first = self.step_of(year, 0 if one.is_effort else one.date_of(year))
                rows.append(Measured(first, self.steps if one.is_effort else 1, value, one, known, factor))
        untold = ("unknown", "assumed") if data.assumed_rate else ("unknown",)
        catches = [one for year, one in self._catches() if one.value and data.catch_basis(year) not in untold]
        if data.catches_span_gaps:
            catches[:-1] = (
                one._replace(length=following.first - one.first) for one, following in pairwise(catches)
            )
        return rows + catches

    @cached_property
    def parameters(self) -> list[str]:
        """All others follow from these and the states."""
        named = (name for one in self.data.series for name in (one.q, one.precision) if name)
        own = ["MSY", "K", "m", "process_precision", "f_precision", "catch_precision", *dict.fromkeys(named)]
        return (
            own
            + ["later_f_precision"] * (self.data.f_sd_changes_at is not None)
            + [*OUTLIERS] * self.data.has_mixture
        )

    @cached_property
    def index_precisions(self) -> list[str]:
        """The prior on alpha holds for each."""
        named = (one.precision for one in self.data.series if one.precision and not one.is_effort)
        return list(dict.fromkeys(named))

    @cached_property
    def state_priors(self) -> dict[str, int]:
        """Each with its substep."""
        first = "P0" if "P0" in self.priors else "B0_over_K"
        steps = dict.fromkeys([first, *["first_f"] * ("first_f" in self.priors)], self.first_step)
        steps |= {f"depletion[{year}]": self.step_of(year) for year in self.data.depletion_years}
        return steps | {name: self.step_of(time) for name, (_, time) in self.data.timed.items()}

    @cached_property
    def further(self) -> dict[str, Distribution]:
        """Second priors, by their quantity."""
        return {name[8:-1]: prior for name, prior in self.priors.items() if name.startswith("further[")}

    def tails(self, series: Series | None) -> float:
        """The degrees of freedom of a series or of the catch: zero for a normal, or `MIXTURE`."""
        if series.is_mixture if series else self.data.catch_is_mixture:
            return MIXTURE
        return (series.freedom if series else self.data.catch_freedom) or 0.0

    def on_fewer_steps(self, least: int) -> Self:
        """The same on a coarser grid, where that has the same parameters."""
        coarse = replace(
            self, steps=min(self.steps, math.lcm(self.seasons, self.data.season_knots or 1, least))
        )
        return coarse if coarse.basis.shape[1] == self.basis.shape[1] else self

    @cached_property
    def held(self) -> dict[str, Distribution]:
        """The priors, with a narrow one for a quantity that follows from others and so cannot be fixed exactly."""
        return self.priors | {
            name: Distribution("lognormal", math.log(prior.a), NEARLY_FIXED**-2)
            for name, prior in self.priors.items()
            if prior.is_fixed and name not in (*self.parameters, "Bmsy_over_K")
        }
