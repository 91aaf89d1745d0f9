"""The words that figures and reports put on a stock's series."""

import re
from collections.abc import Iterator
from typing import Literal

from pandalus.ingest.fit_data import FitData
from pandalus.ingest.years import spans
from pandalus.section import Section


def spaced(name: str) -> str:
    """A name such as `survey_1` as words. Any other text is left as it is."""
    return name[0].upper() + name[1:].replace("_", " ") if re.fullmatch(r"[^\W_]+(_[^\W_]+)+", name) else name


class Labels(Section):
    unit: str
    series: dict[str, str] = {}
    units: dict[str, str] = {}
    predator: str | None = None
    assumed_year: int | None = None
    """The last year, if its catch is assumed."""
    catch_notes: list[str] = []
    """Sentences on the catches that were not reported."""
    warnings: list[str] = []
    unreviewed: list[str] = []
    """The priors that are still marked for review."""
    effort: list[str] = []
    """The series that are effort."""
    other_kinds: dict[str, str] = {}
    """What each series measures, if that is not biomass, effort or consumption."""
    productivity: Literal["prevailing", "long_term"] | None = None
    """Which the reference points use, if it changes."""
    covariate: str | None = None

    @property
    def mortality(self) -> str:
        """With predation the risks are of total mortality."""
        return "Z" if self.predator else "F"

    @property
    def mortality_ratio(self) -> str:
        return f"{self.mortality.lower()}_ratio"

    def year(self, year: int) -> str:
        return f"{year} (assumed catch)" if year == self.assumed_year else str(year)

    def with_unit(self, series: str) -> str:
        unit = self.units.get(series)
        return f"{self.series[series]} ({unit})" if unit else self.series[series]


def catch_notes(data: FitData, unit: str, has_interim: bool) -> Iterator[str]:
    if assumed := data.assumed_catch:
        taken = (
            f"{assumed.catch:,.8g} {unit}"
            if assumed.catch is not None
            else f"that of fishing at {assumed.label}"
        )
        reason = "" if has_interim else ", like the year before"
        yield f"The catch of {data.last_year} is not in yet, and is assumed to be {taken}{reason}."
    for basis, known in (("unknown", "unknown"), ("incomplete", "known only in part")):
        if years := [year for year in data.catch_years if data.catch_basis(year) == basis]:
            subject, verb = ("catches", "are") if years[1:] else ("catch", "is")
            yield f"The {subject} of {', '.join(spans(years))} {verb} {known}, and {verb} estimated under a prior."
