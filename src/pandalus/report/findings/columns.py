"""Setting rows out as the columns of a printed table."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from pandalus.report.rows import Rows

Item = TypeVar("Item")


class Column(NamedTuple):
    heading: str | int
    rows: Rows
    """One for each quantity."""


def in_parts(columns: Sequence[Column]) -> list[Sequence[Column]]:
    """As many as fit across a page, and never one left alone."""
    width = 7 if len(columns) == 7 else 6
    return [columns[at : at + width] for at in range(0, len(columns), width)]


def quantities_in(columns: Sequence[Column]) -> list[str]:
    """The risks and medians that any column has."""
    names = Rows(row for _, rows in columns for row in rows).distinct("quantity")
    return [name for name in names if not name.endswith("_mean")]


def folded(items: Sequence[Item], across: int) -> list[Sequence[Item]]:
    """The lines of a long list that is set in several columns, to be read downwards."""
    height = math.ceil(len(items) / across)
    return [items[line::height] for line in range(height)]
