"""Where an assessment's figures are in its files, and what a missing catch means."""

import codecs
import math
import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, model_validator

from pandalus.distributions.prior_spec import Z95, Range
from pandalus.section import Section, mistake

Year = Annotated[int, Field(ge=0, le=9999)]
Time = Annotated[float, Field(ge=-1000, le=9999)]
"""A year, with its fraction."""
Meaning = Literal["zero", "unknown"]


def _listed(given: object) -> object:
    return [given] if isinstance(given, str) else given


Names = Annotated[list[str], BeforeValidator(_listed, json_schema_input_type=list[str | float] | str | float)]


def _ascending(years: list[int]) -> list[int]:
    if len(set(years)) < len(years):
        raise ValueError("a year is given twice. Keep one.")
    return sorted(years)


DistinctYears = Annotated[
    list[Year],
    Field(min_length=1, max_length=10),
    BeforeValidator(_listed, json_schema_input_type=list[Year] | Year),
    AfterValidator(_ascending),
]


def _text_encoding(name: str) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError("this is not an encoding. Name one such as cp1252, shift_jis or gb18030.") from None
    return codecs.lookup(name).name


class FileLayout(Section):
    year: str = "year"
    missing: Names = Field([], description="Codes that stand for a missing value, such as -9999.")
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = None


class ManyRows(FileLayout):
    """A file with many rows a year."""

    file: str = Field(description="Relative to the project.")
    where: dict[str, str] | None = Field(None, description="Use only the rows with these values.")


class Layout(FileLayout):
    season: str | None = Field(
        None, description="The column of each row's half, quarter or month. Blank is the whole year."
    )
    where: dict[str, str] | None = Field(None, description="Use only the rows with these values.")
    series: str | None = Field(None, description="In a long table, the column that names each row's series.")
    value: str | None = Field(None, description="In a long table, the column of values.")
    se: str | None = Field(None, description="In a long table, the column of standard errors.")

    @model_validator(mode="after")
    def _long_or_wide(self) -> Self:
        if bool(self.series) != bool(self.value) or (self.se and not self.series):
            lacking = "value" if self.series else "series"
            raise mistake(lacking, "a long table needs both series and value. Add this.")
        return self


class TableSettings(Layout):
    catch: Names = Field(["catch"], min_length=1, description="The catch column, or one for each fleet.")


class MoreData(Layout):
    file: str | None = Field(None, description="Relative to the project. Default: that of `data`.")
    columns: Names = Field(min_length=1, description="The columns that are read from here.")


class Years(Section):
    first: Year | None = None
    last: Year | None = None

    def holds(self, year: int) -> bool:
        return (self.first or 0) <= year and (self.last is None or year <= self.last)


def _span(text: str) -> str:
    if not re.fullmatch(r"\d{1,4}(-\d{1,4})?", text):
        raise ValueError("give a year such as 2014, or years such as 1990-1995.")
    return text


Span = Annotated[str, BeforeValidator(str), AfterValidator(_span)]


def _covers(span: str, year: int) -> bool:
    first, _, last = span.partition("-")
    return int(first) <= year <= int(last or first)


class UnknownCatch(Section):
    """A lognormal prior. What it leaves out follows from the nearest known catches."""

    median: PositiveFloat | None = None
    log_sd: float | None = Field(None, gt=0, le=3)
    range95: Range | None = None

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        if self.log_sd and self.range95:
            raise mistake("range95", "give log_sd or range95, not both.")
        return self

    def filled(self, median: float, log_sd: float) -> tuple[float, float]:
        if self.range95:
            low, high = self.range95
            median, log_sd = math.sqrt(low * high), math.log(high / low) / (2 * Z95)
        return self.median or median, self.log_sd or log_sd


class Catches(Section):
    se: str | None = Field(None, description="A column of the catch's standard errors, on the log scale.")
    errors: Literal["student_t", "mixture"] | None = Field(
        None, description="Heavy tails. Needs model.steps."
    )
    sd_multipliers: dict[Year, PositiveFloat | list[PositiveFloat]] | None = Field(
        None,
        description="On the catch's sd: one for a year, or one for each of its seasons. Needs model.steps.",
    )
    zeros: Literal["unknown"] | None = Field(
        None, description="A catch of zero is missing, as in SPiCT, and not a closure. Needs model.steps."
    )
    span_gaps: bool = Field(
        False,
        description="The catch before a missing one covers both periods, as in SPiCT. Needs model.steps.",
    )
    blanks: dict[str, Meaning | dict[Span, Meaning]] | None = Field(
        None, description="What each fleet's blanks are."
    )
    unknown: UnknownCatch | None = Field(None, description="The prior on each unknown catch.")
    unknown_in: dict[Span, UnknownCatch] | None = Field(None, description="Other priors for chosen years.")

    def blank_in(self, fleet: str, year: int) -> Meaning | None:
        """What is said of this very year."""
        stated = (self.blanks or {}).get(fleet)
        by_span = stated if isinstance(stated, dict) else {}
        return next((meaning for span, meaning in by_span.items() if _covers(span, year)), None)

    def blank(self, fleet: str, year: int) -> Meaning | None:
        stated = (self.blanks or {}).get(fleet)
        return stated if isinstance(stated, str) else self.blank_in(fleet, year)

    def prior(self, year: int) -> UnknownCatch:
        own = (prior for span, prior in (self.unknown_in or {}).items() if _covers(span, year))
        return next(own, self.unknown or UnknownCatch())
