"""Whose errors a column holds, and on which scale."""

import math
import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field

from pandalus.new_stock import roles
from pandalus.new_stock.roles import DESCRIPTIONS, Column, Role, typical_ratio, words_of

LARGEST_ERROR = 3
_USUAL_CV, _SELDOM_A_CV = (0.02, 1.5), 0.7
_OF_RECORDS = r"\b(sd|sdev|std? ?dev|standard deviation)\b"
_SPELT_OUT = r"\b(sdev|std? ?dev|standard deviation)\b"
_MASS = r"\b(kg|kt|t|tonnes?|tons?|lbs?|g)\b"


@dataclass
class Errors:
    columns: dict[str, str] = field(default_factory=dict)
    """By their owners."""
    units: dict[str, str] = field(default_factory=dict)
    """Each owner's `se_unit`, where that is not the log scale."""
    notes: list[str] = field(default_factory=list)
    doubtful: dict[str, tuple[str, str]] = field(default_factory=dict)
    """For each index, a column that was left out, and why."""


def _grows_with(errors: Column, index: Column) -> bool:
    """As an error in the index's own unit does, and a CV does not."""
    pairs = [
        (math.log(error), math.log(index[year]))
        for year, error in errors.items()
        if error > 0 < index.get(year, 0)
    ]
    sides = list(zip(*pairs, strict=True))
    if len(pairs) < 6 or not all(len(set(side)) > 1 for side in sides):
        return False
    return math.atanh(0.999 * statistics.correlation(*sides)) * math.sqrt(len(pairs) - 3) > 2.5


def _scale(name: str, errors: Column, index: Column) -> str | None:
    """`log`, `percent` or `index`. None if the name and the values leave it open."""
    said, typical = f"{words_of(name)} {name.casefold()}", statistics.median(errors.values() or [0])
    is_small = max(errors.values(), default=0) <= LARGEST_ERROR
    if re.search(r"\bcv\b|%|percent", said):
        return (
            "percent"
            if re.search("%|percent", said) or typical > LARGEST_ERROR
            else "log"
            if is_small
            else None
        )
    if "log" in said:
        return "log" if is_small else None
    has_mass = re.search(_MASS, said)
    seems_own = (
        not is_small
        or typical < _USUAL_CV[0]
        or has_mass
        or re.search(_SPELT_OUT, said)
        or _grows_with(errors, index)
    )
    if seems_own and _USUAL_CV[0] < typical_ratio(errors, index) < _USUAL_CV[1]:
        return "index"
    may_be_own = typical > _SELDOM_A_CV and _USUAL_CV[0] < typical_ratio(errors, index) < _SELDOM_A_CV
    return "log" if is_small and not (has_mass or may_be_own) else None


def errors_of(
    columns: Mapping[str, Column], kinds: Mapping[str, Role], owners: list[str], indices: list[str]
) -> Errors:
    """A bare `se` belongs to the only index. One that is named as an error is preferred to one that is named as a spread."""
    found = Errors()
    names = (name for name in columns if kinds[name] == "error")
    for name in sorted(names, key=lambda name: bool(re.search(_OF_RECORDS, words_of(name)))):
        bare = indices if len(indices) == 1 and not roles.error_owner(name) else []
        owner = next((one for one in owners if roles.same_name(one, name)), next(iter(bare), None))
        if not owner or owner in found.columns or not columns[name]:
            found.notes.append(f"{name} was left out, as {DESCRIPTIONS['error']} that lacks one.")
            continue
        scale = _scale(name, columns[name], columns[owner])
        if scale == "index" and re.search(_OF_RECORDS, words_of(name)):
            why = f"is {name} the error of {owner}, or the spread of its records? It seems to be in the unit of {owner}"
        elif not scale or (scale != "log" and owner not in indices):
            why = f"is {name} in per cent, or in the unit of {owner}? That is not plain"
        else:
            found.columns[owner] = name
            found.units |= {owner: scale} if scale != "log" else {}
            how = {
                "log": "on the log scale",
                "percent": "as a CV in per cent",
                "index": "in that index's own unit",
            }
            found.notes.append(f"{name} was taken as the standard error of {owner}, {how[scale]}.")
            continue
        mend = "To use it, set se and se_unit." if owner in indices else "Give it as a fraction, such as 0.2."
        found.notes.append(f"Question: {why}, and it was left out. {mend}")
        found.doubtful[owner] = name, why
    return found
