"""Numbers as people type them. What could be read in two ways is refused."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

_MISSING = {"", "-", "--", "–", "—", "−", ".", "..", "...", "…", "na", "n/a", "n.a.", "nan", "#n/a", "null"}
_SPACE_GROUPED = re.compile(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_YEAR = re.compile(r"(\d{1,4}|\d[,. \u00a0\u202f]\d{3})([.,]0{1,2})?[ *†‡]*")
_SEASON = re.compile(r"(\d{4}) ?[/\-–—_] ?(\d{1,2}|\d{4})")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_OTHER_MARK = {".": ",", ",": "."}


def _bare(cell: str) -> str:
    """Without a footnote's asterisk, a spreadsheet's text guard, or spaces between the thousands."""
    if guarded := re.fullmatch(r"=\"(.*)\"|'(.*?)'?", cell):
        cell = guarded[1] or guarded[2] or ""
    cell = cell.rstrip("*†‡ ").replace("−", "-").translate(_FULL_WIDTH)
    if _SPACE_GROUPED.fullmatch(cell):
        return re.sub(r"[\s'’]", "", cell)
    return cell


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or cell == '=""'


def looks_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?", _bare(cell)))


def could_be_thousands(cell: str, mark: str) -> bool:
    return mark in cell and bool(_EITHER_WAY.fullmatch(_bare(cell)))


def is_season(cell: str) -> bool:
    return bool(_SEASON.fullmatch(_bare(cell)))


def parse_year(cell: str) -> int | None:
    """A season such as 1998/99 counts as its first year."""
    bare = _bare(cell)
    if match := _SEASON.fullmatch(bare):
        return int(match[1]) if f"{int(match[1]) + 1}".endswith(match[2]) else None
    if match := _YEAR.fullmatch(bare):
        return int(re.sub(r"\D", "", match[1]))
    if _PLAIN.fullmatch(bare) and float(bare).is_integer() and 0 <= float(bare) < 10_000:
        return int(float(bare))
    return None


def _mark_shown(cell: str) -> str | None:
    bare = _bare(cell)
    marks = re.findall(r"[.,]", bare)
    if not marks or not looks_numeric(cell) or _EITHER_WAY.fullmatch(bare):
        return None
    return _OTHER_MARK[marks[0]] if len(marks) > 1 else marks[0]


@dataclass(frozen=True)
class NumberFormat:
    decimal: str | None
    """None where nothing in the table tells."""
    plain_points: bool = True
    """Whether 1.234 may be taken as a decimal without that evidence."""

    @classmethod
    def shown_by(cls, cells: Iterable[str], separator: str | None) -> "NumberFormat":
        votes = Counter(mark for cell in cells if (mark := _mark_shown(cell)))
        return cls(votes.most_common(1)[0][0] if votes else None, plain_points=separator != ";")

    def read(self, cell: str) -> float:
        """Raises ValueError with a message for the user."""
        bare = _bare(cell)
        if self.decimal is None and _EITHER_WAY.fullmatch(bare) and ("," in bare or not self.plain_points):
            raise ValueError(two_readings(cell))
        decimal = self.decimal or "."
        group = _OTHER_MARK[decimal]
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", bare):
            bare = bare.replace(group, "")
        elif group in bare and looks_numeric(cell):
            raise ValueError(f"'{cell}' does not fit the table's decimal mark, '{decimal}'. Retype it.")
        bare = bare.replace(decimal, ".")
        if not _PLAIN.fullmatch(bare) or not math.isfinite(float(bare)):
            raise ValueError(f"'{cell[:40]}' is not a number. Type a number, or leave a missing value blank.")
        return float(bare)


def two_readings(cell: str) -> str:
    thousands, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
    return f"'{cell}' could be {thousands} or {decimal}. Retype it, or set table.decimal to '.' or ','."
