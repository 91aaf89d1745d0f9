"""The words that figures and reports put on a stock's series."""

import re
from collections.abc import Iterator
from typing import Literal

from pandalus.data.fit_data import FitData
from pandalus.data.years import spans
from pandalus.language.sentences import Phrase, said, said_again, say, term
from pandalus.section import Section


def spaced(name: str) -> str:
    """A name such as `survey_1` as words. Any other text is left as it is."""
    return name[0].upper() + name[1:].replace("_", " ") if re.fullmatch(r"[^\W_]+(_[^\W_]+)+", name) else name


class Labels(Section):
    unit: str
    biomass_at: Literal["start", "end"] = "start"
    """Which biomass stands for a year, in the text and so in the figures."""
    series: dict[str, str] = {}
    units: dict[str, str] = {}
    predator: str | None = None
    is_beside_predation: bool = False
    """Whether it is pooled with a run that has predation."""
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
    phrases: dict[str, Phrase] = {}
    """For each catch note and warning, how a report says it."""

    def reworded(self, sentences: list[str]) -> list[str]:
        return [said_again(self.phrases[text]) if text in self.phrases else text for text in sentences]

    @property
    def mortality(self) -> str:
        """With predation the risks are of total mortality."""
        return "Z" if self.predator or self.is_beside_predation else "F"

    @property
    def mortality_ratio(self) -> str:
        return f"{self.mortality.lower()}_ratio"

    def year(self, year: int) -> str:
        return say("catches.year", year=year) if year == self.assumed_year else str(year)

    def with_unit(self, series: str) -> str:
        label, unit = self.series[series], self.units.get(series)
        return f"{label} ({term(unit) if unit == self.unit else unit})" if unit else label


def catch_notes(data: FitData, unit: str, has_interim: bool) -> Iterator[str]:
    if (assumed := data.assumed_catch) and assumed.catch is None:
        yield said("catches.assumed_rate", year=data.last_year, option=assumed.label)
    elif assumed:
        key = "catches.assumed" if has_interim else "catches.assumed_as_before"
        yield said(key, year=data.last_year, catch=assumed.catch, unit=unit)
    if years := data.partly_known:
        yield said("catches.partly_known", count=len(years), years=spans(years))
    for basis in ("unknown", "incomplete"):
        if years := [year for year in data.catch_years if data.catch_basis(year) == basis]:
            yield said(f"catches.{basis}", count=len(years), years=spans(years))
