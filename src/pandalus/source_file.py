"""Opening a user's file: inside the size limit, and in whichever encoding it was saved."""

import codecs
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from io import BufferedReader
from pathlib import Path

from pandalus.errors import InputError, suggest

LARGEST_FILE, LARGEST_RECORDS = 20_000_000, 200_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HELD: ContextVar[Mapping[Path, bytes] | None] = ContextVar("files", default=None)
_RECORDS: dict[object, dict[str, str]] = {}


@contextmanager
def holding(files: Mapping[Path, bytes]) -> Iterator[None]:
    """Within this, these files have these contents, and need not be on any disk."""
    token = _HELD.set({**(_HELD.get() or {}), **files})
    try:
        yield
    finally:
        _HELD.reset(token)


@contextmanager
def recording() -> Iterator[dict[str, str]]:
    """The SHA-256 of each file that is read within this, as it was when first read."""
    try:
        yield _RECORDS.setdefault(key := object(), {})
    finally:
        del _RECORDS[key]


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    try:
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        beside = sorted(other.name for other in path.parent.glob(f"*{path.suffix}"))
        raise InputError(path, "", f"there is no such file. {suggest(path.name, beside)}") from None
    except OSError as error:
        raise InputError(path, "", f"cannot be read: {error.strerror}. Name a readable file.") from None


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    if (content := (_HELD.get() or {}).get(path)) is None:
        with opened(path) as stream:
            content = stream.read(limit + 1)
    if len(content) > limit:
        raise InputError(path, "", f"the file is over the limit of {limit / 1e6:g} MB. Cut it down.")
    for record in list(_RECORDS.values()):
        record.setdefault(path.as_posix(), hashlib.sha256(content).hexdigest())
    return content


def decode_unicode(content: bytes) -> str | None:
    """The text if it is in any Unicode encoding, or None if it must be in a code page."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:2000].count(0) > len(content[:2000]) / 8:
        encoding = "utf-16-le" if content[1:2000:2].count(0) > content[0:2000:2].count(0) else "utf-16-be"
    try:
        return with_plain_line_ends(content.decode(encoding).lstrip("\ufeff"))
    except UnicodeDecodeError:
        return None


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\0")


def read_text(path: Path, limit: int = 1_000_000) -> str:
    """Prose or settings. A code page cannot be told from its bytes, so it is refused, not guessed."""
    content = read_bytes(path, limit)
    text = decode_unicode(content)
    if text is None:
        line = content.decode("utf-8", "replace").split("\ufffd")[0].count("\n") + 1
        raise InputError(path, f"line {line}", "the text is not Unicode. Save the file again as UTF-8.")
    return text
