"""What an import keeps of the tool that a config came from. None of it changes a result."""

from pydantic import Field, NonNegativeFloat

from pandalus.config.advice_settings import TimeOfYear
from pandalus.config.table_settings import Year
from pandalus.section import Section


class Answer(Section):
    year: Year = Field(description="Of the status.")
    biomass_at: TimeOfYear = "end"
    b_ratio: NonNegativeFloat | None = None
    f_ratio: NonNegativeFloat | None = None
    MSY: NonNegativeFloat | None = None
    K: NonNegativeFloat | None = None
    advice: NonNegativeFloat | None = None
    scenarios: dict[str, NonNegativeFloat] | None = Field(None, description="The catch of each.")


class Imported(Section):
    tool: str = Field(min_length=1, max_length=40)
    not_carried: dict[str, str] | None = Field(
        None,
        description="Each setting that was lost, with its effect. The report warns of these until they are removed.",
    )
    answer: Answer | None = Field(None, description="The tool's own, in the unit of the table's catch.")
