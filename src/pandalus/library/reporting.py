"""A report of results that are in memory. They pass through a scratch folder, so that it has the workflow's provenance."""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from pandalus.errors import InputError
from pandalus.files import file_digest, write_bytes, write_json, writing
from pandalus.ingest.archive import FORMS, LARGEST_PDF
from pandalus.language.catalogue import speaking
from pandalus.library.results import Results
from pandalus.machine import require_pango
from pandalus.provenance.git import git_state
from pandalus.provenance.receipt import ReadFile
from pandalus.report.document import attachments
from pandalus.source_file import read_bytes
from pandalus.steps import actions
from pandalus.steps.job import Job, Maker, receipt_for


class _Scratch:
    """Holds results with their receipts, as a project's folder would."""

    def __init__(self, results: Results, folder: Path) -> None:
        self._results, self._folder, self._receipts = results, folder, dict[str, str]()

    def path(self, file: str) -> Path:
        """Where a result or a user's file can be read."""
        if file not in self._receipts and (job := self._results.maker(file)):
            inputs = {
                read: ReadFile(sha256=file_digest(self.path(read)), receipt=self._receipts[read])
                for read in job.inputs
                if self._results.maker(read)
            }
            self._save(job, self._results.contents(job))
            code, settings = self._results.code_of(job), to_jsonable_python(job.settings)
            write_json(self._folder / job.receipt, receipt_for(job, code, settings, {}, inputs, self._folder))
        return (self._folder if file in self._receipts else self._results.project.root) / file

    def _save(self, job: Job, contents: dict[str, object]) -> None:
        for file, content in contents.items():
            actions.save(str(self._folder / file), content)
            self._receipts[file] = str(self._folder / job.receipt)

    def _copy(self, file: str) -> Path:
        """A table that was given to Python is on no disk."""
        content = read_bytes(self.path(file), LARGEST_PDF)
        write_bytes(copy := Path(tempfile.mkdtemp(dir=self._folder), "attached"), content)
        return copy

    def made(self, file: str) -> Any:
        """A document or its provenance, anew, by its step in the table. The function gets its files from here."""
        job, root = self._results.plan.from_table(file), self._results.project.root
        assert job
        more = dict[str, object]()
        if provenance := job.needs.get("provenance"):
            self.made(str(provenance))
            more["attached"] = attachments(self._folder / str(provenance), self._copy)
        if text := job.settings.get("text"):
            images = {address: str(root / image) for address, image in text.images.items()}
            more["text"] = text.model_copy(update={"images": images})
        stored = [read for read in job.inputs if read.endswith((".csv", ".svg")) and self.path(read)]
        makers: dict[str, Maker | None] = {one: Maker(key="", receipt=self._receipts[one]) for one in stored}
        job = replace(job, settings=job.settings | more, inputs=makers)
        self._save(job, contents := self._results.run(job, partial(print, file=sys.stderr), self.path))
        return contents[file]


def write_report(results: Results, path: Path) -> None:
    """Writes the document that the workflow would, of the kind that the file's name shows."""
    if (suffix := path.suffix.lower()) not in (known := (*FORMS, ".xlsx", ".xml")):
        raise InputError(path, "", f"a report's name must end in one of {', '.join(known)}. Change it.")
    if suffix == ".pdf":
        require_pango()
    is_sheet = path.stem.endswith("_advice") and suffix in (".pdf", ".docx")
    target = f"reports/{results.name}{'_sag' if suffix == '.xml' else '_advice' * is_sheet}{suffix}"
    git_state.cache_clear()
    with (
        results.surroundings(),
        speaking(results.assessment.language),
        tempfile.TemporaryDirectory(prefix="pandalus-") as folder,
    ):
        content = _Scratch(results, Path(folder)).made(target)
    with writing(path):
        write_bytes(path, content)
