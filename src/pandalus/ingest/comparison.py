"""Several assessments taken together: side by side, or pooled for one advice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pandalus.config.advice_settings import Member, Outlook
from pandalus.config.files import text_file_of
from pandalus.config.schema import Comparison, Config
from pandalus.config.yaml_file import Document
from pandalus.ingest.assessment import Assessment
from pandalus.ingest.author_text import AuthorText, read_author_text
from pandalus.ingest.input_files import InputFile, image_files
from pandalus.ingest.labels import Labels
from pandalus.section import Section


class Run(Section):
    """What a report says of an assessment, besides its tables."""

    config: Config
    labels: Labels
    largest_catch: float

    @classmethod
    def of(cls, assessment: Assessment) -> "Run":
        return cls(
            config=assessment.config, labels=assessment.labels, largest_catch=assessment.data.largest_catch
        )


@dataclass(frozen=True)
class AdviceBasis:
    """The assessments that one advice rests on: a single one, or a comparison's with their weights."""

    runs: list[Assessment]
    comparison: Comparison | None = None

    @property
    def lead(self) -> Assessment:
        """The one whose settings the advice follows."""
        return self.runs[0]

    @property
    def own_previous_pdf(self) -> InputFile | None:
        """The PDF that holds the last advice, unless the config states it."""
        return self.lead.previous_pdf if self.lead.config.advice.last_advice is None else None

    @property
    def lead_run(self) -> Run:
        return Run.of(self.lead)

    @property
    def members(self) -> dict[str, Member]:
        weights = self.comparison.weights if self.comparison else {self.lead.name: 1.0}
        return {run.name: run.member.model_copy(update={"weight": weights[run.name]}) for run in self.runs}

    @property
    def members_at_present(self) -> dict[str, Member]:
        """Without the scenarios, which change no status."""
        return {name: one.model_copy(update={"outlook": Outlook()}) for name, one in self.members.items()}


@dataclass(frozen=True)
class ComparedRuns:
    path: Path
    root: Path
    config: Comparison
    assessments: dict[str, Assessment]

    @property
    def runs(self) -> dict[str, Run]:
        return {name: Run.of(one) for name, one in self.assessments.items()}

    @property
    def labels(self) -> dict[str, Labels]:
        """By the label that each run has in the report."""
        return {self.config.runs[name]: one.labels for name, one in self.assessments.items()}

    @cached_property
    def text(self) -> AuthorText:
        return read_author_text(text_file_of(self.path, self.config.report.text), self.root)

    @cached_property
    def input_files(self) -> list[InputFile]:
        return image_files(self.root, self.text)


def require_poolable(runs: list[Assessment], document: Document) -> None:
    facts: dict[str, Callable[[Assessment], object]] = {
        "last year": lambda run: run.data.last_year,
        "unit": lambda run: run.unit,
        "use of an interim year": lambda run: bool(run.member.outlook.interim),
        "management year": lambda run: run.config.projections.start_month,
        "use of an assumed catch": lambda run: bool(run.data.assumed_catch),
    }
    for fact, of_run in facts.items():
        for run in runs[1:]:
            if of_run(run) != of_run(runs[0]):
                problem = (
                    f"{runs[0].name} and {run.name} differ in their {fact}, so their advice cannot be pooled."
                )
                raise document.error(("weights",), f"{problem} Make them agree, or remove the weights.")
