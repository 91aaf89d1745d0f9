"""Exactly the data that one fit sees."""

import statistics
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import model_validator

from pandalus.observation_kinds import KINDS, ObservationKind
from pandalus.section import Section

OBSERVED = "observed"
"""The variable that holds every series' values, in PyMC and ArviZ."""


COVARIATE_FACTOR, WALK_PRECISION = "MSY_factor[covariate]", "productivity_precision"
YEARLY = ("P[", "catch[", "yearly_MSY[")
"""How the names begin of the parameters that each year has."""
MEAN_B_RATIO = "mean_b_ratio"
"""The geometric mean of B/Bmsy over `FitData.index_years`."""
TIMED = ("b_ratio", "f_ratio", "biomass", "fishing_mortality")
"""The states that may have a prior at a stated time, which is named as in `b_ratio[1985]`."""
OUTLIERS = ("outlier_odds", "outlier_excess")
"""The parameters that every mixture of two normals shares."""
Basis = Literal["reported", "unknown", "incomplete", "assumed"]


def timed_name(state: str, time: float) -> str:
    return f"{state}[{time:.10g}]"


class AssumedCatch(Section):
    """What a year whose catch is not in yet is taken to yield: a catch, or a multiple of Fmsy or of the F before."""

    catch: float | None = None
    f_msy: float | None = None
    f_current: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_an_option(cls, given: Any) -> object:
        """An option of the projections has further keys, which are blank. Earlier releases stored them."""
        return {key: value for key, value in dict(given).items() if value is not None}

    @property
    def label(self) -> str:
        return f"{self.f_current:g} × current F" if self.f_msy is None else f"{self.f_msy:g} × Fmsy"


class Series(Section):
    name: str
    years: list[int]
    values: list[float]
    known_variance: list[float]
    multipliers: list[float]
    timing: float = 0.0
    dates: list[float] | None = None
    """Each value's own timing, which the continuous model uses."""
    q: str | None
    """The name of its catchability's prior; None for consumption, which has no catchability."""
    precision: str | None
    freedom: float | None = None
    """The degrees of freedom of its errors, if these are Student's and not normal."""
    is_mixture: bool = False
    """Whether its errors are a mixture of a narrow and a wide normal."""
    drifts: bool = False
    breaks: list[int] = []
    """The first year of each new catchability."""
    is_effort: bool = False
    fleet_catch: list[float] | None = None
    """What each year's effort took, unless that is the whole catch."""
    measures: str | None = None
    """The name of its kind. Earlier releases stored only `q` and `is_effort`, which tell theirs."""

    @property
    def kind_name(self) -> str:
        return self.measures or ("effort" if self.is_effort else "biomass" if self.q else "consumption")

    @property
    def kind(self) -> ObservationKind:
        return KINDS[self.kind_name]

    @property
    def follows_catch(self) -> bool:
        return self.kind.needs_catch and not self.fleet_catch

    @property
    def drift_prior(self) -> str | None:
        return f"q_drift[{self.name}]" if self.drifts else None

    def break_prior(self, year: int) -> str | None:
        """The name of the factor on its catchability in that year."""
        return next((f"q_factor[{self.name} {first}]" for first in self.breaks[::-1] if first <= year), None)

    def date_of(self, year: int) -> float:
        return self.dates[self.years.index(year)] if self.dates else self.timing

    def _only(self, places: Sequence[int]) -> "Series":
        by_year = ("years", "values", "known_variance", "multipliers", "fleet_catch", "dates")
        lists = {key: getattr(self, key) for key in by_year}
        return self.model_copy(update={key: own and [own[at] for at in places] for key, own in lists.items()})

    def up_to(self, count: int) -> "Series":
        return self._only(range(len(self.years))[:count])

    def revised(self, years: list[int], values: list[float], known_variance: list[float]) -> "Series":
        """With another version's figures, in the years that both have."""
        shared = [at for at, year in enumerate(years) if year in self.years]
        own = {
            "values": [values[at] for at in shared],
            "known_variance": [known_variance[at] for at in shared],
        }
        return self._only([self.years.index(years[at]) for at in shared]).model_copy(update=own)


class FitData(Section):
    first_year: int
    catch: list[float]
    """Where one is uncertain, its prior's median."""
    predator: list[float] | None = None
    series: list[Series]
    process_error_from: int
    catch_log_sd: float = 0.0
    floor: float = 0.001
    p_cap: float | None = None
    soft_bounds: tuple[float, float] | None = None
    """Of B/K."""
    catch_sd: list[float] | None = None
    """Each year's log-scale sd, where they differ. It stands in place of `catch_log_sd`."""
    unknown_catch: dict[int, float] | None = None
    """For each year whose catch is unknown, the part of it that is known."""
    assumed_catch: AssumedCatch | None = None
    """What is taken for the last year, if its catch is not in yet."""
    regimes: list[int] = []
    """The first year of each new productivity."""
    covariate: list[float] | None = None
    """To the last year. Before it begins, productivity is that of its mean."""
    productivity_walks: bool = False
    depensation_below: float | None = None
    """The B/K under which production falls in proportion to the biomass."""
    depletion_years: list[int] = []
    timed_priors: list[tuple[str, float]] = []
    """Each further state that has a prior: one of `TIMED`, and its time."""
    steps: int | None = None
    """The continuous model's substeps in each year. All down to `extend` are for that model alone."""
    stochastic_msy: bool = False
    targets_first_season: bool = False
    seasons: int = 1
    seasonal_catch: dict[int, list[float]] | None = None
    season_knots: int | None = None
    spline_order: int | None = None
    start_time: float | None = None
    """When the first biomass has its prior, unless that is at the start of the first year."""
    f_sd_changes_at: float | None = None
    catch_multipliers: dict[int, float | list[float]] = {}
    catch_freedom: float | None = None
    catch_is_mixture: bool = False
    zeros_are_unknown: bool = False
    """Whether a catch of zero is no observation, as in SPiCT. Otherwise it is no fishing."""
    catches_span_gaps: bool = False
    """Whether the catch before a missing one is taken to cover both periods, as in SPiCT."""
    extend: str | None = None
    """The user's function that adds to the PyMC model."""

    @property
    def productivity_changes(self) -> bool:
        return bool(self.regimes or self.covariate or self.productivity_walks)

    @property
    def productivity_terms(self) -> list[tuple[str | None, float]]:
        """For each year, the name of the factor on MSY, and its power."""
        if self.covariate:
            mean, sd = statistics.fmean(self.covariate), statistics.pstdev(self.covariate) or 1.0
            scores = [(value - mean) / sd for value in self.covariate]
            return [(COVARIATE_FACTOR, z) for z in [0.0] * (len(self.catch) - len(scores)) + scores]
        return [
            (next((f"MSY_factor[{first}]" for first in self.regimes[::-1] if first <= year), None), 1.0)
            for year in self.catch_years
        ]

    @property
    def added_parameters(self) -> dict[str, list[str]]:
        """Each has a prior named `kind[label]`."""
        labels = {
            "MSY_factor": ["covariate"] if self.covariate else list(map(str, self.regimes)),
            "q_drift": [one.name for one in self.series if one.drifts],
            "q_factor": [f"{one.name} {year}" for one in self.series for year in one.breaks],
            "depletion": list(map(str, self.depletion_years)),
        }
        return {kind: own for kind, own in labels.items() if own}

    @property
    def timed(self) -> dict[str, tuple[str, float]]:
        """By the name of each one's prior."""
        return {timed_name(*one): one for one in self.timed_priors}

    @property
    def has_mixture(self) -> bool:
        return self.catch_is_mixture or any(one.is_mixture for one in self.series)

    def as_index(self, series: Series) -> list[float]:
        """Its values, but for effort the catch for each unit of it."""
        catches = series.fleet_catch or [self.catch[year - self.first_year] for year in series.years]
        return list(map(series.kind.as_index, series.values, catches))

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.catch) - 1

    @property
    def catch_years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def state_years(self) -> range:
        return range(self.first_year, self.last_year + 2)

    @property
    def assumed_rate(self) -> AssumedCatch | None:
        """The assumption, if it sets F, so that the catch depends on the stock."""
        return self.assumed_catch if self.assumed_catch and self.assumed_catch.catch is None else None

    @property
    def catch_sds(self) -> list[float]:
        sds = self.catch_sd or [self.catch_log_sd] * len(self.catch)
        return [*sds[:-1], 0.0] if self.assumed_rate else sds

    @property
    def known_catch(self) -> list[float]:
        """The part of each catch that its error leaves alone."""
        return [(self.unknown_catch or {}).get(year, 0.0) for year in self.catch_years]

    def catch_basis(self, year: int) -> Basis:
        if self.unknown_catch and year in self.unknown_catch:
            return "incomplete" if self.unknown_catch[year] else "unknown"
        return "assumed" if self.assumed_catch and year == self.last_year else "reported"

    @property
    def reported_catch(self) -> dict[int, float]:
        by_year = zip(self.catch_years, self.catch, strict=True)
        return {year: catch for year, catch in by_year if self.catch_basis(year) == "reported"}

    @property
    def partly_known(self) -> list[int]:
        """The years whose reported catch lacks a season that is unknown."""
        return [
            year
            for year, own in (self.seasonal_catch or {}).items()
            if self.zeros_are_unknown and not all(own)
        ]

    @property
    def catch_gaps(self) -> list[int]:
        """The years in which a catch is zero or unknown, between two that are known."""
        parts = [
            (year, part and self.catch_basis(year) != "unknown")
            for year, whole in zip(self.catch_years, self.catch, strict=True)
            for part in (self.seasonal_catch or {}).get(year, [whole])
        ]
        known = [
            at for at, (year, part) in enumerate(parts) if part and self.catch_basis(year) != "assumed"
        ] or [0]
        return sorted({year for year, part in parts[known[0] : known[-1]] if not part})

    @property
    def largest_catch(self) -> float:
        return max(self.reported_catch.values(), default=0) or max(self.catch)

    @property
    def indices(self) -> list[Series]:
        return [series for series in self.series if series.q]

    @property
    def index_years(self) -> range:
        """From the first year with an index to the last. Empty without one."""
        years = [year for one in self.indices for year in one.years]
        return range(min(years), max(years) + 1) if years else range(0)

    @property
    def observation_labels(self) -> list[str]:
        return [f"{series.name} {year}" for series in self.series for year in series.years]
