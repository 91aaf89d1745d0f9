"""Settings that shape the report and nothing else."""

import re
from typing import Literal

from pydantic import Field, NonNegativeFloat, field_validator

from pandalus.config.fit_settings import Share
from pandalus.section import Section

PublishedKind = Literal["parameters", "fit", "status", "catch_options", "yield_at_risk", "b_ratio", "f_ratio"]
LANGUAGE_CODE = r"^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*$"


class Masthead(Section):
    title: str | None = None
    authors: list[str] = []
    affiliation: str | None = None
    series: str = "Stock assessment research document"
    number: str | None = None
    meeting: str | None = None
    date: str | None = None


class StandardGraphs(Section):
    """The header of the upload to ICES's Standard Graphs, under ICES's own names."""

    StockCode: str | None = None
    AssessmentYear: int | None = None
    ContactPerson: str | None = None
    StockCategory: str | None = None
    Purpose: Literal["Advice", "Bench", "InitAdvice"] = "Advice"
    ModelType: str | None = None
    ModelName: str | None = None
    MSYBtrigger: float | None = None
    FMSY: float | None = None
    Blim: float | None = None
    Flim: float | None = None
    CatchesLandingsUnits: str | None = None
    ConfidenceIntervalDefinition: str | None = None
    StockSizeDescription: str | None = None
    StockSizeUnits: str | None = None
    FishingPressureDescription: str | None = None
    FishingPressureUnits: str | None = None
    NameSystemProducedFile: str | None = None


class Report(Masthead):
    sag: StandardGraphs | None = None
    language: str | None = Field(
        None,
        pattern=LANGUAGE_CODE,
        description="en, fr, or the name of a file in reports/languages. Default: en.",
    )
    past_advice: dict[int, NonNegativeFloat] | None = Field(
        None, description="The catch that was advised for each earlier year, for the advice sheet."
    )
    past_tac: dict[int, NonNegativeFloat] | None = Field(None, description="The TAC of each year, likewise.")
    stock: str | None = Field(None, description="How the prose names the stock.")
    species: str | None = Field(None, description="Its Latin name, which is set in italics.")
    short_title: str | None = Field(None, description="For the head of each page. Default: the stock.")
    text: str | None = Field(None, description="Markdown, relative to the config. Default: <name>.md.")
    risk_threshold: Share = Field(0.05, description="The risk that the prose calls low.")
    references: list[str] = []

    @field_validator("language", mode="before")
    @classmethod
    def _is_a_code(cls, code: object) -> object:
        if code is not None and not re.fullmatch(LANGUAGE_CODE, str(code)):
            raise ValueError("give a language's code, such as en, fr or pt-BR.")
        return code


class PublishedTable(Section):
    file: str
    table: PublishedKind
    source: str = "Paper"
    read_as: dict[str, str] = Field({}, description="Our name for a printed one; a leading - flips the sign.")


class Discrepancy(Section):
    printed: str
    action: str


class Published(Section):
    citation: str
    advice: float | None = Field(
        None, ge=0, description="The catch that it advised, in the unit of the results."
    )
    tables: list[PublishedTable] = Field(min_length=1)
    discrepancies: list[Discrepancy] = []
