"""The config of a closed-loop evaluation."""

from dataclasses import replace
from typing import Annotated, ClassVar, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from pandalus.config.advice_settings import Advice, Horizon, ReferencePoints
from pandalus.config.fit_settings import Share
from pandalus.config.layers import laid, over_advice
from pandalus.config.report_settings import Report
from pandalus.config.schema import Versioned
from pandalus.config.table_settings import Names
from pandalus.config.yaml_file import Document
from pandalus.section import Section, mistake
from pandalus.user_functions import FUNCTION_NAME

Kind = Literal["fixed", "index", "function", "assessment"]


class Stress(Section):
    """How the simulated future departs from the assessment's model."""

    productivity: float = Field(
        1.0, gt=0, le=3, description="A factor on MSY, from the first simulated year."
    )
    rho: float | None = Field(None, gt=-1, lt=1, description="The lag-1 correlation of the process errors.")
    creep: float = Field(0.0, ge=-0.5, le=0.5, description="A yearly rise in catchability, such as 0.02.")
    creeping: Names | None = Field(None, description="The indices that creep. Default: all.")
    overcatch: float = Field(0.0, gt=-1, le=3, description="The share by which the catch exceeds the advice.")
    unreported: bool = Field(False, description="Whether the advice is reported in place of the true catch.")
    implementation_sd: float = Field(
        0.0, ge=0, le=1, description="Lognormal error in taking the advised catch."
    )


class OperatingModel(Stress):
    assessment: str
    name: str | None = Field(None, description="Default: the assessment's.")
    indices: Names | None = Field(
        None, min_length=1, description="The series that go on. Default: those still running."
    )

    @property
    def label(self) -> str:
        return self.name or self.assessment

    @property
    def stress(self) -> Stress:
        return Stress(**self.model_dump(include=set(Stress.model_fields)))


def _by_name(given: object) -> object:
    return {"assessment": given} if isinstance(given, str) else given


_KEYS: dict[Kind, set[str]] = {
    "fixed": {"catch"},
    "index": {"index", "recent", "earlier", "multiplier", "change_limit", "last_advice", "every"},
    "function": {"function", "settings", "last_advice", "every"},
    "assessment": {*Advice.model_fields, "every"} - {"scenarios"},
}


class Rule(Advice):
    """With none of `catch`, `index` and `function`, the stock is assessed, and these keys are laid over its `advice`."""

    label: str | None = Field(None, description="Its name in the report.")
    every: int = Field(1, ge=1, le=20, description="Years between one advice and the next.")
    catch: NonNegativeFloat | None = Field(None, description="A fixed catch.")
    index: str | None = Field(None, description="Scale the last advice by this index's trend.")
    recent: int = Field(2, ge=1, le=20, description="The number of values above the line of that ratio.")
    earlier: int = Field(3, ge=1, le=20, description="The number before those, below the line.")
    multiplier: PositiveFloat = Field(1.0, description="A further factor on the index rule's catch.")
    function: str | None = Field(
        None, pattern=FUNCTION_NAME, description="module.function, beside the Snakefile."
    )
    settings: dict[str, float] = Field({}, description="Keyword arguments of that function.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        for key in sorted(self.model_fields_set - _KEYS[self.kind] - {"label"}):
            allowed = ", ".join(sorted(_KEYS[self.kind]))
            problem = f"this key has no meaning in a rule of this kind, which takes {allowed}. Remove it."
            raise mistake(key, problem)
        return self

    @model_serializer(mode="wrap")
    def _as_written(self, dump: SerializerFunctionWrapHandler) -> object:
        """The defaults are left out, since the assessment's own settings come before them."""
        return {key: value for key, value in dump(self).items() if key in self.model_fields_set}

    @property
    def kind(self) -> Kind:
        if self.catch is not None:
            return "fixed"
        return "index" if self.index else "function" if self.function else "assessment"

    @property
    def user_functions(self) -> list[str]:
        return [name for name in (self.function, self.basis) if name and "." in name]

    def over(
        self, advice: Advice, reference: ReferencePoints | None = None, written: Document | None = None
    ) -> "Rule":
        """With the assessment's settings where it states none, and without its label.

        Args:
            advice: The assessment's.
            reference: Its reference points.
            written: The block that states this rule, so that a mistake is shown in its place.
        """
        own = self.model_dump(mode="json", exclude={"label"}, exclude_none=True)
        keys = replace(written or Document("rule"), content=own)
        if self.kind != "assessment":
            return keys.validated(Rule)
        keys = over_advice(keys, advice, reference or ReferencePoints())
        is_biennial = keys.validated(Rule).basis in ("rb", "rfb")
        return laid(Document("", {"every": 2} if is_biennial else {}), keys).validated(Rule)


class StatedRule(Rule):
    """A rule as an evaluation states it. What it lacks is known only once it lies over an assessment's settings."""

    is_whole: ClassVar[bool] = False


MOST_RUNS = 500_000


class Evaluation(Versioned):
    operating_models: list[
        Annotated[OperatingModel, BeforeValidator(_by_name, json_schema_input_type=OperatingModel | str)]
    ] = Field(min_length=1, max_length=12)
    rules: dict[str, StatedRule] = Field(min_length=1, max_length=12)
    years: Horizon = 20
    replicates: int = Field(100, ge=2, le=10_000)
    seed: int = Field(1, ge=0)
    refit_draws: int = Field(400, ge=100, le=10_000, description="For each of a refit's four chains.")
    risk_limit: Share = Field(0.05, description="The highest yearly risk below Blim that is precautionary.")
    report: Report = Report()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        labels = [model.label for model in self.operating_models]
        for at, label in enumerate(labels):
            if label in labels[:at]:
                raise mistake(("operating_models", at), f"two are called '{label}'. Give this one a `name`.")
        if len(set(self.rule_labels.values())) < len(self.rules):
            raise mistake("rules", "give each rule a label of its own.")
        return self

    @property
    def runs(self) -> int:
        return len(self.operating_models) * len(self.rules) * self.replicates

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if self.runs > MOST_RUNS:
            problem = f"models times rules times replicates is {self.runs:,}, and the limit is {MOST_RUNS:,}."
            raise mistake("replicates", f"{problem} Lower one of them, or split the evaluation.")
        return self

    @property
    def rule_labels(self) -> dict[str, str]:
        return {name: rule.label or name for name, rule in self.rules.items()}
