"""The continuous model's data and priors, laid on its substeps. Its definition and its fast code both read this."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.distribution import Distribution

FIRST_F = (math.log(0.2), 10.0)
"""The mean and sd of the first log G. It is so wide that it only steadies the search, as in SPiCT."""
NEARLY_FIXED = 0.01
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
    return name.partition("[")[0] not in ("alpha", "beta", "depletion")


def season_basis(seasons: int, steps: int) -> NDArray:
    """A cyclic B-spline with a knot at each season, at the start of each substep. Its first coefficient is zero."""
    # At its knots alone, the spline cannot tell alternate seasons apart.
    within = 0.5 * (steps == seasons > 3)
    x = ((np.arange(steps)[:, None] + within) * seasons / steps - np.arange(1, seasons)) % seasons
    if seasons < 4:
        return np.maximum(1 - abs(x - 1), 0)
    return np.select([x < 1, x < 2, x < 3], [x**2 / 2, 0.75 - (x - 1.5) ** 2, (3 - x) ** 2 / 2])


@dataclass(frozen=True)
class Substeps:
    data: FitData
    priors: dict[str, Distribution]
    steps: int
    """In each year."""

    def step_of(self, year: int, share: float = 0.0) -> int:
        return (year - self.data.first_year) * self.steps + int(share * self.steps + 1e-6)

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
        if self._open_seasons.all():
            return season_basis(self.seasons, self.steps)
        levels = np.eye(self.seasons)[:, self._open_seasons][:, 1:]
        return np.repeat(levels, self.steps // self.seasons, axis=0)

    def _catches(self) -> Iterator[tuple[int, Measured]]:
        data = self.data
        for year, total, sd in zip(data.catch_years, data.catch, data.catch_sds, strict=True):
            parts = (data.seasonal_catch or {}).get(year, [total]) if total else [0.0]
            is_assumed, length = data.catch_basis(year) == "assumed", self.steps // len(parts)
            factor = _ASSUMED_CATCH_FACTOR if is_assumed else data.catch_multipliers.get(year, 1.0)
            for at, part in enumerate(parts):
                yield year, Measured(self.step_of(year) + at * length, length, part, None, sd**2, factor)

    @cached_property
    def is_fished(self) -> NDArray:
        """For each substep. F is zero where the catch is."""
        fished = np.resize(self.in_season, self.n_steps + 1)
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
        rows += (one for year, one in self._catches() if one.value and data.catch_basis(year) not in untold)
        return rows

    @cached_property
    def parameters(self) -> list[str]:
        """All others follow from these and the states."""
        named = (name for one in self.data.series for name in (one.q, one.precision) if name)
        return ["MSY", "K", "m", "process_precision", "f_precision", "catch_precision", *dict.fromkeys(named)]

    @cached_property
    def index_precisions(self) -> list[str]:
        """The prior on alpha holds for each."""
        named = (one.precision for one in self.data.series if one.precision and not one.is_effort)
        return list(dict.fromkeys(named))

    @cached_property
    def state_priors(self) -> dict[str, int]:
        """Each with its substep."""
        first = "P0" if "P0" in self.priors else "B0_over_K"
        return {first: 0} | {f"depletion[{year}]": self.step_of(year) for year in self.data.depletion_years}

    @cached_property
    def held(self) -> dict[str, Distribution]:
        """The priors, with a narrow one for a quantity that follows from others and so cannot be fixed exactly."""
        return self.priors | {
            name: Distribution("lognormal", math.log(prior.a), NEARLY_FIXED**-2)
            for name, prior in self.priors.items()
            if prior.is_fixed and name not in (*self.parameters, "Bmsy_over_K")
        }
