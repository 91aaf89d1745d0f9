"""Chosen columns of a table with many rows a year. Each distinct cell is read once, and one that is no number is NaN."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.config.table_settings import ManyRows
from pandalus.errors import InputError, suggest
from pandalus.ingest.cells import RECALCULATE, position
from pandalus.ingest.grid import UNCLOSED, Grid, Row, clean, fold, stream_grid
from pandalus.ingest.numbers import (
    NumberFormat,
    could_be_thousands,
    is_missing,
    looks_numeric,
    mark_given_away,
    parse_time,
    two_readings,
)
from pandalus.ingest.workbooks import NO_RESULT
from pandalus.source_file import LARGEST_RECORDS

MOST_ROWS = 3_000_000
_AT_ONCE, _TELLING = 20_000, 2000
_LONGEST_GAP, _STRAY = 20, 0.002
"""A year is a slip if it is so far from all others that have more than this share of the rows."""
_MONTH = "(?:0?[1-9]|1[0-2])"
_SHORT_DATE = re.compile(
    rf"([12]\d{{3}})(?:[-/]{_MONTH}|(?:0[1-9]|1[0-2])(?:[0-3]\d)?)|{_MONTH}[-/]([12]\d{{3}})"
)
SPECIES = re.compile(
    r"(species|spp?|taxon|especie|esp[eè]ce)( ?(name|code|id))?|stock|(common|scientific) name"
)


class Coded(NamedTuple):
    cells: list[str]
    """The distinct ones."""
    codes: NDArray
    """Each row's place among them."""


def as_label(cell: str) -> str:
    """So that 7, 07 and 7.0 are one class, as `North` and `north` are."""
    is_number = re.fullmatch(r"-?\d{1,15}([.,]\d+(e[-+]\d\d)?)?", cell)
    return f"{float(cell.replace(',', '.')):.15g}" if is_number else fold(cell)


def is_like(name: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(re.sub(r"[\W_]+", " ", fold(name)).strip()))


def _time(cell: str) -> float | None:
    """Also 2004-06, 06/2004 and 20040630."""
    return int(found[1] or found[2]) if (found := _SHORT_DATE.fullmatch(cell)) else parse_time(cell)


@dataclass(frozen=True)
class Columns:
    path: Path
    grid: Grid
    layout: ManyRows
    rows: NDArray
    """The file's number for each."""
    coded: dict[str, Coded]

    def error(self, at: int, name: str, problem: str) -> InputError:
        return InputError(self.path, self.grid.place(int(self.rows[at]), name), problem)

    def _refusal(self, name: str, cell: str, problem: str) -> InputError:
        cells, codes = self.coded[name]
        return self.error(int(np.argmax(codes == cells.index(cell))), name, problem)

    def _is_blank(self, cell: str) -> bool:
        return is_missing(cell) or cell in self.layout.missing

    @cached_property
    def _format(self) -> NumberFormat:
        some = (cell for cells, _ in self.coded.values() for cell in cells[:_TELLING])
        return NumberFormat.shown_by(some, self.grid.separator)

    def numbers(self, name: str) -> NDArray:
        cells, codes = self.coded[name]
        own = self.layout.decimal or self._format.decimal or mark_given_away(sorted(cells[:_TELLING]))
        numbers, values = replace(self._format, decimal=own), np.full(len(cells), np.nan)
        mark = own or "."
        is_plain = re.compile(
            rf"-?\d{{1,15}}(\{mark}\d+)?" if own or numbers.plain_points else r"\d{1,15}"
        ).fullmatch
        for at, cell in enumerate(cells):
            if is_plain(cell):
                values[at] = float(cell.replace(mark, "."))
            elif cell == NO_RESULT:
                raise self._refusal(name, cell, RECALCULATE)
            elif not own and could_be_thousands(cell, "," if numbers.plain_points else cell[-4:-3]):
                raise self._refusal(name, cell, two_readings(cell).replace("table.decimal", "decimal"))
            elif not self._is_blank(cell):
                with suppress(ValueError):
                    values[at] = numbers.read(cell)
        stated = [float(code) for code in self.layout.missing if looks_numeric(code) and "," not in code]
        return np.where(np.isin(values, stated), np.nan, values)[codes]

    def labels(self, name: str) -> Coded:
        """A blank one is the empty text."""
        cells, codes = self.coded[name]
        labels, places = np.unique(
            ["" if self._is_blank(cell) else as_label(cell) for cell in cells], return_inverse=True
        )
        return Coded(labels.tolist(), places[codes])

    def is_blank(self, name: str) -> NDArray:
        cells, codes = self.coded[name]
        return np.array(list(map(self._is_blank, cells)))[codes]

    def years(self) -> NDArray:
        cells, codes = self.coded[self.layout.year]
        times = [None if self._is_blank(cell) else _time(cell) for cell in cells]
        years = np.floor(np.array(times, float))[codes]
        if np.isnan(years).all():
            problem = "no row holds a year. Type each like 2014, or as a date such as 2014-06-30."
            raise InputError(self.path, f"column {self.layout.year}", problem)
        every, counts = np.unique(years[~np.isnan(years)], return_counts=True)
        usual = every[counts >= min(max(_STRAY * len(years), 2), counts.max())]
        return np.where(
            np.isin(years, [one for one in every if abs(usual - one).min() <= _LONGEST_GAP]), years, np.nan
        )

    def picked(self, names: Iterable[str]) -> NDArray:
        """Whether each row has the values that `where` gives for these columns."""
        kept = np.ones(len(self.rows), bool)
        for name in names:
            (labels, codes), wanted = self.labels(name), (self.layout.where or {})[name]
            kept &= np.array([label == as_label(wanted) for label in labels])[codes]
            if not kept.any():
                near = suggest(wanted, filter(None, self.coded[name].cells[:40]))
                raise InputError(self.path, f"column {name}", f"no row has '{wanted}' here. {near}")
        return kept

    def only(self, kept: NDArray) -> "Columns":
        coded = {name: Coded(cells, codes[kept]) for name, (cells, codes) in self.coded.items()}
        return replace(self, rows=self.rows[kept], coded=coded)

    def chosen(self) -> "Columns":
        """The rows that `where` picks."""
        return self.only(self.picked(self.layout.where or ()))

    def require_one_species(self, allowed: Sequence[str] = ()) -> None:
        for name in (name for name in self.coded if is_like(name, SPECIES) and name not in allowed):
            labels, codes = self.labels(name)
            if len(found := [labels[at] for at in np.unique(codes) if labels[at]]) > 1:
                mend = (
                    f"Choose one, as in where: {{{name}: {found[0]}}}, or remove the column to add them up."
                )
                raise InputError(self.path, f"column {name}", f"the rows are of several species. {mend}")


def _whole_rows(path: Path, grid: Grid, rows: Iterator[Row]) -> Iterator[Row]:
    """A row with a cell too many has its values under the wrong names, and so may others."""
    width, before = len(grid.header), grid.header_row
    for number, cells in rows:
        if len(cells) > width and cells[0] == UNCLOSED:
            problem = "a quote is never closed. Close it, or remove it."
            raise InputError(path, grid.place(before + 1), problem)
        if len(cells) > width and any(map(looks_numeric, cells[width:])):
            mend = "Remove the extra one; a decimal comma or a space in a number needs quotes here."
            raise InputError(
                path, grid.place(number), f"the row has more values than the header has names. {mend}"
            )
        is_short = len(cells) < width
        if is_short and grid.separator == " " and sum(map(looks_numeric, cells)) > 1:
            raise InputError(
                path, grid.place(number), "the row has too few values. Write NA for each missing one."
            )
        if number > before + 1 and any(
            cell.count("\n") > 2 and cell.count(str(grid.separator)) > width for cell in cells
        ):
            problem = (
                "a quote is not closed in its own row, and takes in the next rows. Close it, or remove it."
            )
            raise InputError(path, grid.place(before + 1), problem)
        before = number
        yield number, cells + [""] * (width - len(cells)) if is_short else cells


def read_columns(
    path: Path,
    layout: ManyRows,
    names: Sequence[str],
    optional: Sequence[str] = (),
    like: Sequence[re.Pattern[str]] = (),
) -> Columns:
    """The year, those of `where`, `names`, those of `optional` that the file has, and any that are `like` these."""
    wanted = list(dict.fromkeys([layout.year, *names, *(layout.where or ())]))
    grid, stream = stream_grid(path, wanted, layout.sheet, layout.encoding, LARGEST_RECORDS)
    places = {name: position(path, grid, name) for name in (*wanted, *filter(grid.positions, optional))}
    places |= {
        name: at
        for at, name in enumerate(grid.header)
        if at not in places.values() and any(is_like(name, pattern) for pattern in like)
    }
    seen = {name: dict[str, int]() for name in places}
    numbers, codes = list[NDArray](), {name: list[NDArray]() for name in places}
    rows = _whole_rows(path, grid, stream)
    while batch := list(islice(rows, _AT_ONCE)):
        numbers.append(np.array([number for number, _ in batch]))
        for name, at in places.items():
            own = seen[name]
            codes[name].append(
                np.array([own.setdefault(cells[at], len(own)) for _, cells in batch], np.int32)
            )
        if sum(map(len, numbers)) > MOST_ROWS:
            mend = "Leave out the other species, or add up each trip's records."
            raise InputError(path, "", f"the file may have at most {MOST_ROWS:,} rows. {mend}")
    if not numbers:
        raise InputError(path, "", "there is no row under the header. Add the data.")
    coded = {name: Coded(list(map(clean, seen[name])), np.concatenate(codes[name])) for name in places}
    return Columns(path, grid, layout, np.concatenate(numbers), coded)
