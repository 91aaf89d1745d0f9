"""How each observed series relates to the stock."""

from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    WithJsonSchema,
    model_validator,
)

from pandalus.config.record_settings import Records
from pandalus.config.table_settings import DistinctYears, Year
from pandalus.distributions.prior_spec import OnLogScale, Precision, PriorSpec, Stated, YearlyRate
from pandalus.errors import suggest
from pandalus.observation_kinds import KINDS, index_kinds
from pandalus.section import Section, exactly_one, mistake

CONSUMPTION = "consumption"
DEGREES_OF_FREEDOM = 4.0
Q_FACTOR = PriorSpec(median=1, log_sd=1)


def _known_kind(name: str) -> str:
    if name not in index_kinds():
        raise ValueError(f"'{name}' is not a kind of series. {suggest(name, index_kinds())}")
    return name


IndexKind = Annotated[
    str, AfterValidator(_known_kind), WithJsonSchema({"enum": index_kinds(), "type": "string"})
]


class Observed(Section):
    label: str | None = None
    precision: Precision | None = Field(None, description="Of the estimated part of the observation error.")
    se: str | None = Field(None, description="A column of standard errors, on the log scale.")
    fixed_sd: NonNegativeFloat = Field(0.0, description="A fixed part of the observation error.")
    sd_multipliers: dict[int, PositiveFloat] = {}
    errors: Literal["normal", "student_t", "mixture"] | None = Field(
        None, description="On the log scale. Default: normal. A mixture needs model.steps."
    )
    degrees_of_freedom: float | None = Field(None, ge=2, le=100, description="Of student_t. Default: 4.")

    @model_validator(mode="after")
    def _tails_are_clear(self) -> Self:
        if self.degrees_of_freedom and self.errors != "student_t":
            problem = "this goes with `errors: student_t`. Add that, or remove this."
            raise mistake("degrees_of_freedom", problem)
        return self

    @property
    def freedom(self) -> float | None:
        """None for normal errors."""
        return self.degrees_of_freedom or DEGREES_OF_FREEDOM if self.errors == "student_t" else None


class Version(Section):
    """An index as it was made for one retrospective fit."""

    column: str
    se: str | None = Field(None, description="Default: the index's own.")


def _as_version(given: object) -> object:
    return {"column": given} if isinstance(given, str) else given


class Index(Observed):
    column: str | None = Field(None, description="Default: the index's name.")
    unit: str | None = None
    log_q: OnLogScale | None = None
    q: Stated | None = None
    same_q_as: str | None = None
    same_precision_as: str | None = None
    timing: float = Field(0.0, ge=0, le=1, description="0 is the start of the year, 1 its end.")
    dates: str | None = Field(None, description="A column of each value's own timing, from 0 to under 2.")
    kind: IndexKind | None = Field(None, description="What the column measures. Default: biomass.")
    fleet: str | None = Field(
        None, description="The catch column that the effort took. Default: the whole catch."
    )
    q_drift: YearlyRate | None = Field(None, description="The yearly change in catchability, such as 0.02.")
    q_breaks: DistinctYears | None = Field(None, description="The first year of each new catchability.")
    q_factor: Stated | None = Field(None, description="The prior on q after a break, over q before any.")
    se_unit: Literal["log", "percent", "index"] | None = Field(
        None, description="Of `se`: the log scale (the default), a CV in per cent, or the index's own unit."
    )
    records: Records | None = Field(None, description="The hauls or logbooks from which the index is made.")
    peels: (
        dict[Year, Annotated[Version, BeforeValidator(_as_version, json_schema_input_type=Version | str)]]
        | None
    ) = Field(
        None, max_length=30, description="The column of its version for the retrospective fit to each year."
    )

    @property
    def needs_catch(self) -> bool:
        return KINDS[self.kind or "biomass"].needs_catch

    @model_validator(mode="after")
    def _complete(self) -> Self:
        exactly_one(self, "log_q", "q", "same_q_as")
        for key in ("column", "se", "dates", "peels", "needs_catch") if self.records else ():
            if getattr(self, key):
                problem = "this is not for an index that is made from records. Remove it."
                raise mistake("kind" if key == "needs_catch" else key, problem)
        if self.se_unit and not self.se:
            raise mistake("se_unit", "this is the unit of the column `se`. Name that, or remove this.")
        if self.precision or not (self.se or self.fixed_sd or self.records):
            exactly_one(self, "precision", "same_precision_as")
        if self.fleet and not self.needs_catch:
            raise mistake("fleet", "this goes with `kind: effort`. Add that, or remove this.")
        if self.q_factor and not self.q_breaks:
            problem = "this is the prior on a break. Give its year in q_breaks, or remove this."
            raise mistake("q_factor", problem)
        return self


class Consumption(Observed):
    column: str = CONSUMPTION

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not (self.se or self.fixed_sd):
            exactly_one(self, "precision")
        return self


class Predation(Section):
    predator: str = Field(description="The column of predator biomass.")
    label: str | None = None
    Omax: Stated
    P50: Stated
    consumption: Consumption | None = None
