"""One run of a step, as plain data: all that is needed to run it, or to tell whether it must run."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from pydantic import JsonValue

from pandalus.files import digest, file_digest
from pandalus.fingerprints import Code
from pandalus.machine import platform_facts
from pandalus.provenance.receipt import RECEIPT_FORMAT, ReadFile, Receipt

Need = str | dict[str, str]
REPORT_LANGUAGE = "report_language"
"""A setting that is no argument. The step runs, and its figures are saved, in that language."""


class Maker(TypedDict):
    """The job that makes an input."""

    key: str
    receipt: str


@dataclass(frozen=True)
class Job:
    name: str
    """Of the assessment or comparison."""
    id: str
    function: str
    code: Code
    settings: dict[str, Any]
    """The arguments that are values."""
    needs: dict[str, Need]
    """The arguments that are files."""
    inputs: dict[str, Maker | None]
    """Every input, also those that it only waits for. A user's file has no maker."""
    outputs: list[str]
    key: str
    """A digest of all the above, and so of the jobs before it."""
    own_functions: list[str] = field(default_factory=list)
    """The user's functions that it calls."""

    @property
    def receipt(self) -> str:
        return f"results/{self.name}/receipts/{self.id}.json"


def receipt_for(
    job: Job,
    code: Code,
    settings: dict[str, JsonValue],
    sources: dict[str, str],
    inputs: dict[str, ReadFile],
    root: Path = Path(),
) -> Receipt:
    """Once its outputs are in `root`."""
    sampling = settings.get("sampling")
    return Receipt(
        format=RECEIPT_FORMAT,
        name=job.name,
        id=job.id,
        key=job.key,
        code=code,
        settings={name: digest(value) for name, value in settings.items()},
        settings_sha256=digest(settings),
        seed=sampling.get("seed") if isinstance(sampling, dict) else None,  # type: ignore[typeddict-item]
        platform=platform_facts(),
        sources=sources,
        inputs=inputs,
        outputs={file: file_digest(root / file) for file in job.outputs},
    )
