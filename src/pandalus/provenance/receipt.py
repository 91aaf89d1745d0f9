"""What a job leaves beside its results: the digests of all that it was given, read and wrote."""

from pathlib import Path
from typing import NotRequired, TypedDict, cast

from pandalus.files import read_json
from pandalus.fingerprints import Code

RECEIPT_FORMAT = 1


class ReadFile(TypedDict):
    sha256: str
    receipt: str
    key: NotRequired[str]


class Receipt(TypedDict):
    format: int
    name: str
    id: str
    key: str
    code: Code
    settings: NotRequired[dict[str, str]]
    settings_sha256: str
    seed: int | None
    platform: dict[str, str]
    sources: dict[str, str]
    """The users' files that it read."""
    inputs: dict[str, ReadFile]
    outputs: dict[str, str]


def read_receipt(path: Path) -> Receipt | None:
    """None if it is missing or damaged, which only means that the job must run again."""
    try:
        found = read_json(path)
    except (OSError, ValueError):
        return None
    is_whole = isinstance(found, dict) and found.keys() >= Receipt.__required_keys__
    return cast(Receipt, found) if is_whole and found["format"] == RECEIPT_FORMAT else None
