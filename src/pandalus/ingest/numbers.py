"""Numbers as people type them. What could be read in two ways is refused."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

_MISSING = {"", "-", "--", "–", "—", "−", ".", "..", "...", "…", "na", "n/a", "n.a.", "nan", "#n/a", "null"}
_SPACE_GROUPED = re.compile(r"[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_YEAR = re.compile(r"(\d{1,4}|\d[,. \u00a0\u202f]\d{3})([.,]0{1,2})?[ *†‡]*")
_SEASON = re.compile(r"(\d{4}) ?[/\-–—_] ?(\d{1,2}|\d{4})")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵖ⁽⁾"
_SIGN = rf"[*†‡§{_RAISED}]|\^\[[^\]]*\]"
_MARKS = re.compile(
    rf"^(?:{_SIGN}| )+|(?:{_SIGN}|[ ,](?=[{_RAISED}])| |(?<=[\d )])(?:\(\w\)|\[\w\w?\]|[a-z]\)))+$"
)
_POWER = re.compile(r"10(\^\[-?\d|[⁻²³⁴⁵⁶⁷⁸⁹])")
_STRUCK = re.compile(r"~~[^~]*~~")
_BRACKETED = re.compile(r"[(\[] ?(\d[\d.,'’\s]*?) ?[)\]]")
_PRELIMINARY = re.compile(
    r"[ ,(\[]*(?<![^\W\d])(pr[eé]l\w*|prov\w*|est|estim\w*|vorl\w*|forel\w*|[a-fp])\b[.:)\] ]*", re.IGNORECASE
)
_DATE = re.compile(
    r"(?:(\d{4})([-/.])\d\d?\2\d\d?|"
    r"(?:\d\d?([-/. ])(?:\d\d?|[A-Za-z]{3,9})\3)(\d{4}))([ T]\d\d?:[\d:]+Z?)?"
)
_OTHER_MARK = {".": ",", ",": "."}


def _unguarded(cell: str) -> str:
    """Without a spreadsheet's text guard."""
    if guarded := re.fullmatch(r"=\"(.*)\"|'(.*?)'?", cell):
        cell = guarded[1] or guarded[2] or ""
    return cell.replace("−", "-").translate(_FULL_WIDTH)


@lru_cache(maxsize=1 << 14)
def _bare(cell: str) -> str:
    """Without footnote marks, brackets around it, what is struck out, or spaces between the thousands."""
    cell = _unguarded(cell)
    if len(cell) < 100 and not _POWER.match(cell):
        cell = _MARKS.sub("", _STRUCK.sub("", cell).strip())
        cell = inner[1] if (inner := _BRACKETED.fullmatch(cell)) else cell
    return re.sub(r"[\s'’]", "", cell) if _SPACE_GROUPED.fullmatch(cell) else cell


def is_marked(cell: str) -> bool:
    return re.sub(r"[\s'’]", "", _unguarded(cell)) != re.sub(r"[\s'’]", "", _bare(cell))


def is_bracketed(cell: str) -> bool:
    return bool(_BRACKETED.fullmatch(cell))


def is_struck(cell: str) -> bool:
    return bool(_STRUCK.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or cell == '=""' or is_struck(cell)


def looks_numeric(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?", _bare(cell)))


def holds_a_number(cell: str) -> bool:
    """Also one that cannot be read as it stands, such as <1 or 450 t."""
    return cell == "+" or bool(
        re.match(r"[^\w]{0,4}(ca\.? ?)?\d[\d\W]*(e[-+]\d+~*|[^\W\d]{1,3}\W*)?$", cell[:100])
    )


def could_be_thousands(cell: str, mark: str) -> bool:
    return mark in cell and bool(_EITHER_WAY.fullmatch(_bare(cell)))


def is_season(cell: str) -> bool:
    return bool(_SEASON.fullmatch(_bare(cell)))


def parse_year(cell: str) -> int | None:
    """A season such as 1998/99 counts as its first year."""
    bare = _bare(cell)
    if match := _DATE.fullmatch(bare):
        return int(match[1] or match[4])
    if len(bare) < 40 and re.match(r"\d{4}", shorter := _bare(_PRELIMINARY.sub("", bare))):
        bare = shorter
    if is_marked(cell) and not re.match(r"\d{4}", bare) and not cell[:1].isdigit():
        return None  # a footnote's own number
    if match := _SEASON.fullmatch(bare):
        return int(match[1]) if f"{int(match[1]) + 1}".endswith(match[2]) else None
    if match := _YEAR.fullmatch(bare):
        return int(re.sub(r"\D", "", match[1]))
    if _PLAIN.fullmatch(bare) and float(bare).is_integer() and 0 <= float(bare) < 10_000:
        return int(float(bare))
    return None


def parse_time(cell: str) -> float | None:
    """A year with its fraction, such as 1996.25, or else a plain year."""
    bare = _bare(cell).replace(",", ".")
    if (year := parse_year(cell)) is None and _PLAIN.fullmatch(bare) and 1700 < float(bare) < 2200:
        return round(float(bare), 6)
    return year


def _mark_shown(cell: str) -> str | None:
    bare = _bare(cell)
    marks = re.findall(r"[.,]", bare)
    if not marks or not looks_numeric(cell) or _EITHER_WAY.fullmatch(bare):
        return None
    return _OTHER_MARK[marks[0]] if len(marks) > 1 else marks[0]


def mark_given_away(column: list[str]) -> str | None:
    """The decimal mark, where 1.010 stands beside whole numbers such as 980, and so must be a thousand."""
    numbers = filter(looks_numeric, map(_bare, column))
    cells = [bare for bare in numbers if re.search("[1-9]", bare) and bare[0] != "-"]
    marks = {mark for cell in cells for mark in re.findall("[.,]", cell)}
    if len(marks) != 1 or not all(cell.isdigit() or _EITHER_WAY.fullmatch(cell) for cell in cells):
        return None
    steps = [
        abs(math.log10(int(re.sub(r"\D", "", one)) / int(re.sub(r"\D", "", other))))
        for one, other in pairwise(cells)
        if one.isdigit() != other.isdigit()
    ]
    return _OTHER_MARK[marks.pop()] if steps and max(steps) < 1 else None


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
        if bare.startswith(("<", ">", "≤", "≥")) or bare == "+":
            raise ValueError(
                f"'{cell[:40]}' is not a number, but a bound or a trace. Type the value that you take for it."
            )
        if not _PLAIN.fullmatch(bare) or not math.isfinite(float(bare)):
            raise ValueError(f"'{cell[:40]}' is not a number. Type a number, or leave a missing value blank.")
        return float(bare)


def two_readings(cell: str) -> str:
    thousands, decimal = re.sub("[.,]", "", cell), cell.replace(",", ".")
    return f"'{cell}' could be {thousands} or {decimal}. Retype it, or set table.decimal to '.' or ','."
