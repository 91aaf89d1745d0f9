"""The lists and vectors in an .rds or .RData file. Functions, environments and large matrices are passed over.

It is read as a stream, so that a file which unpacks to a great size costs no memory. The library `rdata`
cannot read the compiled functions in a SPiCT fit, and unpacks a file whole.
"""

import bz2
import gzip
import io
import lzma
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from pandalus.errors import InputError
from pandalus.source_file import opened

LARGEST_PART, LARGEST_UNPACKED, _MOST_KEPT = 600_000_000, 8_000_000_000, 200_000_000
"""Each scenario of a SPiCT fit has a matrix of covariances, of up to some hundred MB."""
_LONGEST_KEPT, _MOST_OBJECTS = 200_000, 5_000_000
_SAVE = 'In R, save the input list alone: saveRDS(inp, "inp.rds").'
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZ": bz2.open, b"\xfd7": lzma.open}
# The codes of R's serialize.c
_PAIRS, _CONSTANTS, _NAMED_ENVIRONMENTS = (
    (2, 3, 5, 6, 17),
    (241, 242, 250, 251, 252, 253, 254),
    (247, 248, 249),
)
_NUMBERS = {10: ">i4", 13: ">i4", 14: ">f8", 15: ">c16", 24: "u1"}
_SYMBOL, _ENVIRONMENT, _TEXT, _TEXTS, _BYTECODE, _POINTER, _COMPACT, _REFERENCE = (
    1,
    4,
    9,
    16,
    21,
    22,
    238,
    255,
)


class RList(list[tuple[str, Any]]):
    """Each element with its name, which may be blank or repeated."""

    def get(self, name: str, default: Any = None) -> Any:
        return next((value for own, value in self if own == name and value is not None), default)

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self]


class Named(np.ndarray):
    """A vector of numbers whose elements have names."""

    names: list[str]

    def called(self, name: str) -> np.ndarray:
        return np.asarray(self)[np.array(self.names) == name]


class _TooLarge(Exception):
    pass


class _Reader:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._known, self._read, self._kept, self._objects = stream, list[Any](), 0, 0, 0

    def take(self, count: int, keeps: bool = True) -> bytes:
        self._read, self._kept = self._read + count, self._kept + count * keeps
        if count > LARGEST_PART or self._read > LARGEST_UNPACKED or self._kept > _MOST_KEPT:
            raise _TooLarge
        for start in range(0, 0 if keeps else count, 1 << 22):
            self._stream.read(min(1 << 22, count - start))
        if count < 0 or len(content := self._stream.read(count) if keeps else b"") != count * keeps:
            raise EOFError
        return content

    def integer(self) -> int:
        return struct.unpack(">i", self.take(4))[0]

    def _length(self) -> int:
        return length if (length := self.integer()) != -1 else (self.integer() << 32) + self.integer()

    def _remembered(self, value: Any) -> Any:
        self._known.append(value)
        return value

    def _pairs(self, flags: int) -> RList:
        found = RList()
        while flags & 255 in _PAIRS:
            _, name = (self.item() if flags & bit else None for bit in (1 << 9, 1 << 10))
            found.append((name if isinstance(name, str) else "", self.item()))
            flags = self.integer()
        return RList([*found, *(("", last) for last in [self.item(flags)] if last is not None)])

    def _compiled_call(self, kind: int) -> None:
        while kind in (244, 6, 2, 240, 239):
            if kind == 244:
                _, kind = self.integer(), self.integer()
            for _ in range(1 + (kind in (240, 239))):
                self.item()
            self._compiled_call(self.integer())
            kind = self.integer()
        self.integer() if kind == 243 else self.item()

    def _bytecode(self) -> None:
        self.item()
        for _ in range(self.integer()):
            self._bytecode() if (kind := self.integer()) == _BYTECODE else self._compiled_call(kind)

    def _compact(self) -> Any:
        kind, state, _ = self.item()[0][1], self.item(), self.item()
        if not kind.startswith("compact_"):
            return state[0][1] if isinstance(state, RList) else None
        return state[1] + state[2] * np.arange(state[0]) if state[0] <= _LONGEST_KEPT else None

    def _vector(self, kind: int) -> Any:
        length = self._length()
        if kind not in _NUMBERS:
            if length > _MOST_OBJECTS:
                raise _TooLarge
            return [self.item() for _ in range(length)]
        is_kept = length <= _LONGEST_KEPT and kind < 15
        values = np.frombuffer(self.take(length * np.dtype(_NUMBERS[kind]).itemsize, is_kept), _NUMBERS[kind])
        return np.where(values == -(2**31), np.nan, values.astype(float)) if is_kept else None

    def item(self, flags: int | None = None) -> Any:
        flags, self._objects = self.integer() if flags is None else flags, self._objects + 1
        if self._objects > _MOST_OBJECTS:
            raise _TooLarge
        if (kind := flags & 255) in _CONSTANTS:
            return None
        if kind == _REFERENCE:
            return self._known[(flags >> 8 or self.integer()) - 1]
        if kind == _SYMBOL:
            return self._remembered(self.item())
        if kind in _PAIRS:
            pairs = self._pairs(flags)
            return pairs if kind == 2 else None
        if kind in _NAMED_ENVIRONMENTS:
            self.integer()
            self._vector(_TEXTS)
            return self._remembered(None)
        if kind == _ENVIRONMENT:
            self._remembered(self.integer() and None)
            return [self.item() for _ in range(4)] and None
        return self._compact() if kind == _COMPACT else self._with_attributes(kind, flags)

    def _with_attributes(self, kind: int, flags: int) -> Any:
        value: Any = None
        if kind == _TEXT:
            text = self.take(max(self.integer(), 0))
            value = text.decode("latin-1" if flags & (4 << 12) else "utf-8", "replace")
        elif kind in (*_NUMBERS, _TEXTS, 19, 20):
            value = self._vector(kind)
        elif kind in (_POINTER, 23):
            self._remembered(None)
            for _ in range(2 * (kind == _POINTER)):
                self.item()
        elif kind == _BYTECODE:
            self.integer()
            self._bytecode()
        elif kind in (7, 8):
            self.take(self.integer())
        elif kind != 25:
            raise ValueError(kind)
        attributes = self.item() if flags & (1 << 9) else RList()
        if (levels := attributes.get("levels")) is not None and isinstance(value, np.ndarray):
            labels = dict(enumerate(levels, 1))  # a factor's numbers are codes, and TMB's -1 stands for none
            return [labels.get(code, "") for code in value]
        if isinstance(value, np.ndarray) and len(names := attributes.get("names", ())) == len(value) > 0:
            (value := value.view(Named)).names = names
        return (
            RList(zip(attributes.get("names", [""] * len(value)), value, strict=True))
            if kind in (19, 20)
            else value
        )


def _from_text(content: bytes, suffix: str) -> Any:
    """R's rare ASCII form."""
    import rdata

    def plain(found: Any) -> Any:
        if hasattr(found, "keys") or isinstance(found, list):
            pairs = found.items() if hasattr(found, "keys") else (("", one) for one in found)
            return RList((str(name), plain(one)) for name, one in pairs)
        values = np.ma.asarray(getattr(found, "values", found)).ravel()
        return values.tolist() if values.dtype.kind in "OUS" else np.ma.filled(values.astype(float), np.nan)

    return plain(
        rdata.conversion.convert(rdata.parser.parse_data(content, extension=suffix), default_encoding="utf-8")
    )


def _from_stream(stream: BinaryIO, suffix: str) -> Any:
    reader, opening = _Reader(stream), stream.read(2)
    opening += stream.read(5) if opening == b"RD" else b""
    if opening.endswith(b"A\n"):
        return _from_text(opening + stream.read(2_000_000), suffix)
    if not opening.endswith(b"X\n"):
        raise ValueError(opening)
    if struct.unpack(">3i", reader.take(12))[0] == 3:  # this version names its encoding
        reader.take(reader.integer())
    return reader.item()


def read_r(path: Path) -> Any:
    with opened(path) as packed:
        try:
            unpacked = _OPENERS.get(packed.peek(2)[:2], lambda same: same)(packed)
            return _from_stream(io.BufferedReader(unpacked, 1 << 16), path.suffix.lower())
        except _TooLarge:
            limits = f"{LARGEST_PART // 10**6} MB in one part, {LARGEST_UNPACKED // 10**9} GB in all or {_MOST_OBJECTS:,} objects"
            raise InputError(path, "", f"unpacked, the file is over the limit of {limits}. {_SAVE}") from None
        except Exception as error:  # damage can raise almost anything
            raise InputError(path, "", f"this is not a readable R file. {_SAVE}") from error
