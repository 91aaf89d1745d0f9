"""Exactly the data that one fit sees."""

from pandalus.section import Section

OBSERVED = "observed"
"""The variable that holds every series' values, in PyMC and ArviZ."""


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
    predator: list[float] | None = None
    series: list[Series]
    process_error_from: int
    catch_log_sd: float = 0.0
    floor: float = 0.001
    p_cap: float | None = None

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
    def indices(self) -> list[Series]:
        return [series for series in self.series if series.q]

    @property
    def observation_labels(self) -> list[str]:
        return [f"{series.name} {year}" for series in self.series for year in series.years]
