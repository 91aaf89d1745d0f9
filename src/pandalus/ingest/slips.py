"""Values so far out of line with their neighbours that a digit or a unit may have slipped."""

from collections.abc import Collection, Iterator

import numpy as np

from pandalus.ingest.table import Table
from pandalus.language.sentences import said

_DIGIT, _UNIT = np.log(5), np.log(200)
"""A slip is a factor of 10 or 1,000. These leave room for a true change in the same year."""
_USUAL_STEPS = 5
_MATTERS = 0.1
"""A catch is judged only where it, or its neighbour, is this share of the usual catch."""


def out_of_line(column: dict[int, float], least: float = 0.0) -> dict[int, int]:
    """Each such year, with that of a neighbour. One of the two values must be above `least`."""
    years = [year for year in sorted(column) if column[year] > 0]
    if len(years) < 5:
        return {}
    logs, found = np.log([column[year] for year in years]), dict[int, int]()
    steps = abs(np.diff(logs))
    for at, year in enumerate(years):
        near = [1, 2] if at == 0 else [at - 1, at + 1 if at + 1 < len(years) else at - 2]
        gaps = logs[at] - logs[near]
        noise = _USUAL_STEPS * np.median([*steps[: max(at - 1, 0)], *steps[at + 1 :]])
        # At an end, the second value only shows which of the two is the odd one.
        weighed = gaps * [1, 1 if 0 < at < len(years) - 1 else 1.5]
        is_alone = max(weighed.min(), -weighed.max()) > max(_DIGIT, noise)
        is_shift = at > 0 and abs(gaps[0]) > max(_UNIT, noise) and years[at - 1] not in found
        is_start = at == 0 and least and gaps[0] < 0 and -gaps[0] < _UNIT  # a fishery begins small
        if (is_alone or is_shift) and not is_start and max(column[year], column[years[near[0]]]) > least:
            found[year] = years[near[0]]
    return found


def likely_slips(
    table: Table, catches: list[str], indices: list[str], partly_known: Collection[int] = ()
) -> Iterator[str]:
    usual = sum(np.median([*table.columns[name].values()] or [0]) for name in catches)
    for name in dict.fromkeys([*catches, *indices]):
        column = {
            year: own
            for year, own in table.columns[name].items()
            if name not in catches or year not in partly_known
        }
        for year, beside in list(out_of_line(column, _MATTERS * usual * (name in catches)).items())[:3]:
            against = f"{column[year]:,.6g} is far out of line with its neighbours ({column[beside]:,.6g} in {beside})"
            yield said(
                "warning.slip", table.remark(year, name, f"{against}, as a slip of a digit or a unit would be."),
                file=table.place(year, name)[0].name, column=name, year=year, value=column[year],
                beside=column[beside], beside_year=beside,
            )  # fmt: skip
