"""The users' files behind a report, as they were when they were read."""

import hashlib
from pathlib import Path
from typing import Literal

from pandalus.config.schema import Config
from pandalus.errors import PandalusError
from pandalus.fingerprints import own_modules
from pandalus.ingest.archive import LARGEST_PDF
from pandalus.ingest.author_text import AuthorText
from pandalus.section import Section
from pandalus.source_file import read_bytes

Role = Literal["data", "records", "text", "image", "published", "previous", "code", "language"]
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def _sha256(path: Path) -> str:
    return hashlib.sha256(read_bytes(path, LARGEST_PDF)).hexdigest()


class InputFile(Section):
    role: Role
    file: str
    attachment: str | None
    """Its name inside the PDF, if it is attached."""
    source: str | None
    sha256: str

    @classmethod
    def read(
        cls, root: Path, role: Role, file: str, attachment: str | None = None, source: str | None = None
    ) -> "InputFile":
        return cls(role=role, file=file, attachment=attachment, source=source, sha256=_sha256(root / file))

    def require_unchanged(self, root: Path = Path()) -> None:
        if _sha256(root / self.file) != self.sha256:
            raise PandalusError(f"{self.file} changed while the workflow was running. Run snakemake again.")


def image_files(root: Path, text: AuthorText) -> list[InputFile]:
    return [
        InputFile.read(root, "image", file, f"image_{number}{Path(file).suffix.lower()}")
        for number, file in enumerate(text.images.values(), 1)
    ]


def text_files(root: Path, text: AuthorText) -> list[InputFile]:
    return [InputFile.read(root, "text", text.file, "text.md"), *image_files(root, text)] if text.file else []


def language_files(root: Path, file: str | None) -> list[InputFile]:
    return [InputFile.read(root, "language", file, "language.yaml")] if file else []


def attached_files(root: Path, config: Config, text: AuthorText) -> list[InputFile]:
    files = []
    for number, file in enumerate(config.data_files, 1):
        suffix = Path(file).suffix.lower()
        name = f"data{f'_{number}' if number > 1 else ''}{suffix if suffix in _TABLE_SUFFIXES else '.txt'}"
        files.append(InputFile.read(root, "data", file, name, config.source))
    files += [InputFile.read(root, "records", file) for file in config.record_files]
    files += text_files(root, text)
    modules = own_modules(config.user_functions, root)
    files += [InputFile.read(root, "code", file, f"code_{file.replace('/', '.')}.txt") for file in modules]
    if paper := config.published:
        files += [
            InputFile.read(root, "published", table.file, f"published_{number}.csv", paper.citation)
            for number, table in enumerate(paper.tables, 1)
        ]
    return files
