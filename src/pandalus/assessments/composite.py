"""What a report that rests on several assessments must carry, to be audited on its own."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, ClassVar

from pandalus.assessments.assessment import Assessment
from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.files import text_file_of
from pandalus.config.schema import Comparison, Config
from pandalus.config.yaml_file import Document
from pandalus.data.labels import Labels
from pandalus.ingest.author_text import AuthorText, read_author_text
from pandalus.ingest.input_files import InputFile, language_files, text_files
from pandalus.ingest.language_file import LANGUAGE_KEY, read_language
from pandalus.language.catalogue import Language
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


class AttachedRun(Section):
    config: Config
    data: list[InputFile]


@dataclass(frozen=True)
class Composite:
    kind: ClassVar[str]
    path: Path
    root: Path
    config: Comparison | Evaluation
    assessments: dict[str, Assessment]
    document: Document = field(default_factory=lambda: Document(""))

    @property
    def runs(self) -> dict[str, Run]:
        return {name: Run.of(one) for name, one in self.assessments.items()}

    @property
    def standing_alone(self) -> dict[str, Any]:
        """The config, with no file that it names."""
        return self.config.model_dump(mode="json", exclude_none=True, exclude={"report": {"text"}})

    @cached_property
    def sources(self) -> dict[str, AttachedRun]:
        """The runs of a grid share one copy of each file."""
        found, shared = {}, dict[str, InputFile]()
        for number, (name, one) in enumerate(self.assessments.items(), 1):
            data = [
                file.model_copy(update={"attachment": file.attachment and f"run_{number}_{file.attachment}"})
                for file in one.input_files
                if file.role in ("data", "records")
            ]
            if getattr(self.config, "grid", None):
                data = [shared.setdefault(file.file, file) for file in data]
            found[name] = AttachedRun(config=one.config.model_copy(update={"published": None}), data=data)
        return found

    @cached_property
    def text(self) -> AuthorText:
        return read_author_text(text_file_of(self.path, self.config.report.text), self.root)

    @cached_property
    def language(self) -> Language:
        """Its own, or else that of its first assessment."""
        first = next(iter(self.assessments.values()))
        code = self.config.report.language or first.config.report.language
        return first.in_its_terms(read_language(code, self.root, partial(self.document.error, LANGUAGE_KEY)))

    @cached_property
    def input_files(self) -> list[InputFile]:
        return [
            *{
                (file.file, file.attachment): file for one in self.sources.values() for file in one.data
            }.values(),
            *text_files(self.root, self.text),
            *language_files(self.root, self.language.file),
        ]
