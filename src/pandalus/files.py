"""Writing files whole or not at all, and fingerprinting them."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pandalus.errors import InputError

Files = Mapping[str, Path]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """For a path that the user chose."""
    if path.is_dir():
        raise InputError(path, "", "cannot be written, since it is a folder. Name a file.")
    try:
        yield
    except OSError as error:
        mend = "Name a file in a folder that you may write to, and close it if another program has it open."
        raise InputError(path, "", f"cannot be written: {error.strerror or error}. {mend}") from None


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: object) -> None:
    write_text(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def digest(content: object) -> str:
    """SHA-256 of anything JSON can hold. Order counts, as it does for the indices in a fit."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def require_format(found: object, newest: int, file: object) -> None:
    """Refuse a stored file that this release cannot read."""
    if not isinstance(found, int):
        raise InputError(file, "", "this file was not written by pandalus. Delete it and run again.")
    if found > newest:
        problem = f"this is format {found}, and this release reads up to {newest}. Upgrade pandalus."
        raise InputError(file, "", problem)
