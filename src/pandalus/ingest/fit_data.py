"""Exactly the data that one fit sees."""

from typing import Literal

from pandalus.config.advice_settings import CatchOption
from pandalus.section import Section

OBSERVED = "observed"
"""The variable that holds every series' values, in PyMC and ArviZ."""


Basis = Literal["reported", "unknown", "incomplete", "assumed"]


class Series(Section):
    name: str
    years: list[int]
    values: list[float]
    known_variance: list[float]
    multipliers: list[float]
    timing: float = 0.0
    q: str | None
    """The name of its catchability's prior; None for consumption, which has no catchability."""
    precision: str | None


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
    catch_sd: list[float] | None = None
    """Each year's log-scale sd, where they differ. It stands in place of `catch_log_sd`."""
    unknown_catch: dict[int, float] | None = None
    """For each year whose catch is unknown, the part of it that is known."""
    assumed_catch: CatchOption | None = None
    """What is taken for the last year, if its catch is not in yet."""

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
    def assumed_rate(self) -> CatchOption | None:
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
        return {
            year: catch
            for year, catch in zip(self.catch_years, self.catch, strict=True)
            if self.catch_basis(year) == "reported"
        }

    @property
    def largest_catch(self) -> float:
        return max(self.reported_catch.values(), default=0) or max(self.catch)

    @property
    def indices(self) -> list[Series]:
        return [series for series in self.series if series.q]

    @property
    def observation_labels(self) -> list[str]:
        return [f"{series.name} {year}" for series in self.series for year in series.years]
