"""How an index is made from hauls or logbooks."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from pandalus.config.table_settings import ManyRows, Names
from pandalus.section import mistake

Method = Literal["stratified", "lognormal", "delta_lognormal", "tweedie"]


class Records(ManyRows):
    method: Method
    catch: str = "catch"
    effort: str | None = Field(
        None, description="For a survey, the swept area. Default: `effort`, or else one unit for each record."
    )
    haul: Names = Field(
        [], max_length=10, description="The columns that name a haul within its year, if it has several rows."
    )
    stratum: str | None = Field(None, description="The column of each haul's stratum. Default: `stratum`.")
    strata: dict[str, NonNegativeFloat] | str | None = Field(
        None, description="Each stratum's area, in the unit of the effort; or a file of them."
    )
    factors: Names = Field(
        [], max_length=20, description="Columns of classes, such as the vessel or the month."
    )
    covariates: Names = Field([], max_length=20, description="Columns of numbers, each with a smooth effect.")
    power: float | None = Field(None, ge=1.01, le=1.99, description="Tweedie's. Default: estimated.")

    @model_validator(mode="after")
    def _suits_its_method(self) -> Self:
        is_survey = self.method == "stratified"
        if is_survey and not self.strata:
            problem = "a stratified survey needs each stratum's area."
            raise mistake(
                "strata", f"{problem} Give them as in {{north: 1200, south: 800}}, or name a file of them."
            )
        for key in ("factors", "covariates") if is_survey else ("strata", "stratum"):
            if getattr(self, key):
                other = "a standardised catch rate" if is_survey else "the method stratified"
                raise mistake(key, f"this is only for {other}. Remove it, or change the method.")
        if self.power and self.method != "tweedie":
            raise mistake("power", "this is only for the method tweedie. Remove it, or change the method.")
        used = [name.casefold() for name in (self.year, self.catch, *self.terms)]
        for name in (name for name in self.terms if used.count(name.casefold()) > 1):
            key = "covariates" if name in self.covariates else "factors"
            raise mistake(key, f"the column '{name}' is in the model already. Remove it here.")
        return self

    @property
    def terms(self) -> list[str]:
        return [*self.factors, *self.covariates]

    @property
    def files(self) -> list[str]:
        return [self.file, *([self.strata] if isinstance(self.strata, str) else [])]
