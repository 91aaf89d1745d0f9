"""What every format's reader gives, and how the look of a cell is kept in its text."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 100_000, 1000, 5_000_000
NO_RESULT = "(a formula with no stored result)"
"""Stands in such a cell, so that it cannot pass for a blank."""
COVERED = "\x1f"
"""Stands in a cell that is merged into the one on its left. It counts as white space."""

Cells = dict[tuple[int, int], object]
"""Those that hold something, by row and column from 0."""


class Oversize(Exception):
    pass


class Sheet(NamedTuple):
    name: str
    is_visible: bool
    cells: Callable[[], Cells]


class TextRun(NamedTuple):
    text: str
    is_raised: bool = False
    is_struck: bool = False


def as_text(value: object) -> str:
    if isinstance(value, float):
        # Never three decimals, which could be read as thousands.
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.17e}"
    return "" if value is None else str(value)


def marked(runs: list[TextRun]) -> str:
    """A number's superscript becomes ^[1], and what is struck out ~~450~~. A name stays as it reads."""
    plain = "".join(run.text for run in runs if not run.is_raised)
    if any(letter.isalpha() for letter in plain.replace("e+", "").replace("e-", "")):
        return "".join(run.text for run in runs)
    return "".join(
        f"~~{text}~~" if is_struck else f"^[{text}]" if is_raised else text
        for text, is_raised, is_struck in runs
        if text
    )


def cover(cells: Cells, merges: Iterable[tuple[int, int, int]]) -> Cells:
    """Each merge is its top row, its first column, and the column after its last."""
    for row, first, end in merges:
        for column in range(first + 1, min(end, MOST_COLUMNS)) if (row, first) in cells and row < 200 else ():
            cells[row, column] = COVERED
    return cells
