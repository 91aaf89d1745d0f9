"""A report read back as an archive. Its attachments are data, and are only ever parsed or compared."""

import base64
import hashlib
import io
import json
import logging
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import NotRequired, TypedDict

from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document, parse_yaml
from pandalus.errors import InputError
from pandalus.files import require_format
from pandalus.source_file import read_bytes

PROVENANCE_FORMAT = 1
LARGEST_PDF = 200_000_000
_SEAL = re.compile(rb"%pandalus-sha256 ([0-9a-f]{64})\n(?=startxref\s+\d+\s+%%EOF\s*\Z)")
SEAL_MARK = b"pandalus-sha256 "
_SEAL_AT_THE_END = re.compile(SEAL_MARK + rb"([0-9a-f]{64})(?: -->\n)?\Z")
WORD_FOLDER = "pandalus/"
_IN_A_PAGE = re.compile(rb'<a class="attachment" download="([^"]+)" href="data:[^,"]*,([^"]*)"')
FORMS = (".pdf", ".html", ".docx")


class Attachable(TypedDict):
    sha256: str
    attachment: str | None


class RecordedInput(Attachable):
    role: str
    file: str
    source: str | None


class RecordedFit(TypedDict):
    sha256: str
    seed: int | None


class RecordedOutput(Attachable):
    description: str
    step: str
    data_sha256: str
    config_sha256: str
    settings_sha256: str
    code_sha256: str
    posteriors: dict[str, str]
    read: dict[str, str]


class Environment(TypedDict):
    python: str
    system: str
    processor: str
    packages: dict[str, str]


class Provenance(TypedDict):
    """The content of `provenance.json`."""

    format: int
    name: str
    pandalus: str
    git: dict[str, str | bool | None]
    environment: Environment
    inputs: list[RecordedInput]
    config: Attachable
    code_sha256: str
    code: dict[str, str]
    fits: dict[str, RecordedFit]
    outputs: dict[str, RecordedOutput]
    kind: NotRequired[str]
    """`comparison` or `evaluation`. An assessment has none."""


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def sealed(pdf: bytes) -> bytes:
    """The PDF with its own SHA-256 in a comment, placed where it moves no offset."""
    at = pdf.rindex(b"startxref")
    return b"%s%%pandalus-sha256 %s\n%s" % (pdf[:at], _digest(pdf), pdf[at:])


def sealed_at_the_end(content: bytes) -> bytes:
    """For a page's last comment or a zip file's, which must end in `SEAL_MARK` with room for the digest."""
    return content + _digest(content)


def is_sealed(pdf: bytes) -> bool:
    if seal := _SEAL_AT_THE_END.search(pdf, max(len(pdf) - 100, 0)):
        return _digest(pdf[: seal.start(1)]) == seal[1]
    seal = _SEAL.search(pdf, max(len(pdf) - 300, 0))
    return bool(seal and _digest(pdf[: seal.start()] + pdf[seal.end() :]) == seal[1])


def parse_provenance(content: bytes, file: object) -> Provenance:
    try:
        provenance = json.loads(content)
        require_format(provenance.get("format"), PROVENANCE_FORMAT, file)
        entries = [provenance["config"], *provenance["inputs"], *provenance["outputs"].values()]
        whole = all(
            isinstance(entry["sha256"], str) and isinstance(entry["attachment"], str | None)
            for entry in entries
        )
        whole &= all(isinstance(provenance[key], dict) for key in ("code", "environment", "fits"))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        whole = False
    if not whole:
        raise InputError(file, "", "its provenance is damaged. Build the report again, or use another copy.")
    return provenance


def _attachments(content: bytes, suffix: str) -> dict[str, bytes]:
    if suffix == ".html":
        return {name.decode(): base64.b64decode(data) for name, data in _IN_A_PAGE.findall(content)}
    if suffix == ".docx":
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            own = [one for one in package.infolist() if one.filename.startswith(WORD_FOLDER)]
            if sum(one.file_size for one in own) > LARGEST_PDF:
                raise ValueError("too large")
            return {one.filename.removeprefix(WORD_FOLDER): package.read(one) for one in own}
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    return {name: copies[0] for name, copies in PdfReader(io.BytesIO(content)).attachments.items()}


@dataclass(frozen=True)
class Archive:
    path: Path
    is_intact: bool
    """Whether the file is, byte for byte, as it was built."""
    attachments: dict[str, bytes]

    @classmethod
    def open(cls, path: Path) -> "Archive":
        content, suffix = read_bytes(path, LARGEST_PDF), path.suffix.lower()
        try:
            attachments = _attachments(content, suffix)
        except Exception as error:  # the readers raise many kinds on a damaged file
            kind = {".html": "page", ".docx": "Word file"}.get(suffix, "PDF")
            raise InputError(
                path, "", f"this is not a readable {kind}. Name a report that pandalus built."
            ) from error
        return cls(path, is_sealed(content), attachments)

    @classmethod
    def open_unaltered(cls, path: Path) -> "Archive":
        """For a report whose attachments are to be used, and so must match its provenance."""
        archive = cls.open(path)
        if faults := archive.attachment_faults():
            raise InputError(path, "", f"{faults[0]} Use the report as it was built.")
        return archive

    def attachment(self, name: str) -> bytes:
        if name not in self.attachments:
            mend = "Name an assessment's report as pandalus built it; printing to PDF drops attachments."
            raise InputError(self.path, "", f"the attachment {name} is missing. {mend}")
        return self.attachments[name]

    def provenance(self) -> Provenance:
        return parse_provenance(self.attachment("provenance.json"), self.path)

    def config_document(self) -> Document:
        text = self.attachment("config.yaml")[:2_000_000].decode("utf-8", "replace")
        return parse_yaml(text, f"{self.path}, attachment config.yaml")

    def config(self) -> Config:
        if self.provenance().get("kind"):
            raise InputError(
                self.path, "", "this report rests on several assessments. Name the report of one of them."
            )
        return self.config_document().validated(Config)

    def attachment_faults(self) -> list[str]:
        provenance = self.provenance()
        entries = [provenance["config"], *provenance["inputs"], *provenance["outputs"].values()]
        expected = {entry["attachment"]: entry["sha256"] for entry in entries if entry["attachment"]}
        faults = [
            f"The attachment {name!r} is not in the provenance."
            for name in self.attachments
            if name not in (*expected, "provenance.json")
        ]
        for name, sha256 in expected.items():
            if name not in self.attachments:
                faults.append(f"The attachment {name} is missing.")
            elif hashlib.sha256(self.attachments[name]).hexdigest() != sha256:
                faults.append(f"The attachment {name} was changed.")
        return faults
