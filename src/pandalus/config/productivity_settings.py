"""How productivity changes over the years."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pandalus.config.table_settings import DistinctYears
from pandalus.distributions.prior_spec import Precision, PriorSpec, Stated
from pandalus.section import Section, exactly_one, mistake

WALK_PRECISION = {"cv_range": [0.03, 0.3]}
# Either lets MSY be a quarter to four times as high: in another regime, or two sd from the covariate's mean.
REGIME_FACTOR, COVARIATE_FACTOR = PriorSpec(median=1, log_sd=0.7), PriorSpec(median=1, log_sd=0.35)


def _or_default(given: object) -> object:
    return WALK_PRECISION if given == {} or str(given).casefold() in ("true", "yes", "default") else given


class Productivity(Section):
    regimes: DistinctYears | None = Field(None, description="The first year of each new regime.")
    random_walk: (
        Annotated[
            Precision,
            BeforeValidator(_or_default, json_schema_input_type=Precision | Literal[True] | dict[str, None]),
        ]
        | None
    ) = Field(None, description="The prior on the precision of the yearly steps in log MSY, or true.")
    covariate: str | None = Field(None, description="The column that productivity follows.")
    label: str | None = Field(None, description="The covariate's name in the report.")
    factor: Stated | None = Field(
        None,
        description="The prior on MSY in a regime over that in the first, or for each sd of the covariate.",
    )

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        exactly_one(self, "regimes", "random_walk", "covariate")
        if self.random_walk and self.factor:
            raise mistake("factor", "a random walk has no factor. Give its prior under random_walk.")
        if self.label and not self.covariate:
            raise mistake("label", "only a covariate has a label. Remove this.")
        if self.random_walk and not self.random_walk.cv_range and self.random_walk.stated().support[1] <= 1:
            problem = "this prior is on a precision, 1/sd², and puts the yearly sd above 1."
            raise mistake("random_walk", f"{problem} If you meant an sd, write {{cv_range: [low, high]}}.")
        return self

    @property
    def kind(self) -> Literal["regimes", "random_walk", "covariate"]:
        return "regimes" if self.regimes else "covariate" if self.covariate else "random_walk"
