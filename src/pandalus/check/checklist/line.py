"""One row of the checklist."""

import json
import math
from collections.abc import Iterable
from typing import NamedTuple

from pandalus.language.sentences import FORMATS, Said, said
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
        phrases = {name: text.phrase for name, text in self._asdict().items() if isinstance(text, Said)}
        return self._asdict() | {
            "sentence": self.sentence + proviso,
            "rule": self.rule.replace("−", "-"),
            "remedy": self.remedy * is_alarm,
            "phrases": json.dumps(phrases, ensure_ascii=False),
        }


def is_gross_revision(mohn_rho: float) -> bool:
    """Whether the shorter fits are off by more than a factor of two."""
    return not 0.5 <= 1 + mohn_rho <= 2


def untested(check: str, threshold: float, reason: str) -> Line:
    return Line(check, math.nan, threshold, NOT_TESTED, "", said("check.untested", reason=reason))


def counted(key: str, **lists: Iterable[object]) -> Said:
    """An entry whose form follows the length of the first list."""
    values = {name: list(items) for name, items in lists.items()}
    return said(key, count=len(next(iter(values.values()))), **values)


def listed(names: Iterable[str]) -> str:
    return FORMATS["some"](names)
