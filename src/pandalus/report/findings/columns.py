"""Setting rows out as the columns of a printed table."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from pandalus.files import Files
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


def figure_packer(files: Files) -> Callable[[list[list[str]]], list[list[str]]]:
    """Figures take half a page or a whole one. A half that would stand alone takes the next half with it."""

    def is_half(anchor: str) -> bool:
        height = anchor in files and re.search(r'height="([\d.]+)pt"', files[anchor].read_text("utf-8"))
        return not height or float(height[1]) < 72 * 5

    def packed(figures: list[list[str]]) -> list[list[str]]:
        """Each is the arguments of the `figure` macro, or else false."""
        waiting, placed = list(filter(None, figures)), []
        while waiting:
            placed.append(waiting.pop(0))
            if is_half(placed[-1][0]) and (halves := [one for one in waiting if is_half(one[0])]):
                placed.append(halves[0])
                waiting.remove(halves[0])
        return placed

    return packed


def folded(items: Sequence[Item], across: int) -> list[Sequence[Item]]:
    """The lines of a long list that is set in several columns, to be read downwards."""
    height = math.ceil(len(items) / across)
    return [items[line::height] for line in range(height)]
