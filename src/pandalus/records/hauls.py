"""Hauls that stand in several rows, as for each species or sex."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pandalus.ingest.many_rows import SPECIES, Columns, is_like

HAUL = re.compile(r"(haul|tow|set|trawl|station|trait|lance) ?(id|no|nr|num|number|code)?")
_OFTEN = 0.2


def _numbered(columns: Columns, names: Sequence[str]) -> NDArray:
    """One number for the rows that agree in the year or date, and in these columns."""
    numbers = np.zeros(len(columns.rows), np.int64)
    for labels, codes in map(columns.labels, (columns.layout.year, *names)):
        numbers = np.unique(numbers * len(labels) + codes, return_inverse=True)[1]
    return numbers


def repeated_haul(columns: Columns, of_a_haul: Sequence[str]) -> str | None:
    """A column that names the haul, if many rows repeat both that and all else `of_a_haul`."""
    names = (name for name in columns.coded if is_like(name, HAUL) and name not in of_a_haul)
    most = (1 - _OFTEN) * len(columns.rows)
    return next((name for name in names if _numbered(columns, [name, *of_a_haul]).max() + 1 < most), None)


def by_haul(
    columns: Columns, haul: Sequence[str], catch: str, of_a_haul: Sequence[str]
) -> tuple[Columns, NDArray]:
    """Each haul's first row, and its catch. A haul with no row of the kind that `where` picks caught none."""
    for name in (name for name in haul if columns.is_blank(name).any()):
        raise columns.error(int(columns.is_blank(name).argmax()), name, "this row names no haul. Fill it in.")
    _, first, numbers = np.unique(_numbered(columns, haul), return_index=True, return_inverse=True)

    def differs(name: str) -> NDArray:
        codes = columns.labels(name).codes
        return codes != codes[first][numbers]

    for name in (name for name in of_a_haul if differs(name).any()):
        at = int(differs(name).argmax())
        problem = f"this is the haul of row {columns.rows[first[numbers[at]]]}, which has another value here."
        raise columns.error(at, name, f"{problem} Correct it, or list more columns under haul.")
    where = list(columns.layout.where or ())
    within = [name for name in where if is_like(name, SPECIES) or differs(name).any()]
    counts = columns.picked(within)
    columns.only(counts).require_one_species()
    catches = np.where(counts, columns.numbers(catch), 0)
    totals = np.where(np.bincount(numbers, catches < 0) > 0, -1, np.bincount(numbers, catches))
    kept = columns.picked(name for name in where if name not in within)[first]
    order = np.argsort(first[kept])
    return columns.only(first[kept][order]), totals[kept][order]
