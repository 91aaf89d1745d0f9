"""One row of the checklist."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pandalus.tables import Record

RATIO_NAMES = {"b_ratio": "B/Bmsy", "f_ratio": "F/Fmsy", "advice": "the advice"}
NOT_TESTED = "not tested"
BORDERLINE = " This is borderline, and another seed could change the verdict."
ERRORS = 4
"""A value within this many Monte Carlo errors of a threshold is borderline."""


class Line(NamedTuple):
    check: str
    value: float
    threshold: float
    verdict: str
    """pass, warn or fail; note, where the data say little; or not tested."""
    rule: str
    sentence: str
    borderline: bool = False
    """Whether another seed could give another verdict."""
    remedy: str = ""
    """The likely cause of an alarm, and what to try."""

    def as_row(self) -> Record:
        is_alarm = self.verdict in ("warn", "fail", "note")
        proviso = BORDERLINE * bool(self.borderline)
        return self._asdict() | {"sentence": self.sentence + proviso, "remedy": self.remedy * is_alarm}


def untested(check: str, threshold: float, reason: str) -> Line:
    return Line(check, math.nan, threshold, NOT_TESTED, "", f"Not tested: {reason}.")


def listed(names: Iterable[str]) -> str:
    *first, last = list(names) or [""]
    if len(first) > 4:
        first, last = first[:4], f"{len(first) - 3} more"
    return f"{', '.join(first)} and {last}" if first else last
