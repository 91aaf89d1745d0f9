"""The input table as numbers, checked cell by cell."""

from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product
from pathlib import Path

from pandalus.config.table_settings import Layout, TableSettings, Years
from pandalus.errors import InputError
from pandalus.ingest.cells import RECALCULATE, read_cells, season_labels
from pandalus.ingest.grid import fold
from pandalus.ingest.numbers import (
    NumberFormat,
    could_be_thousands,
    is_bracketed,
    is_marked,
    is_missing,
    is_struck,
    looks_numeric,
    mark_given_away,
    two_readings,
)
from pandalus.ingest.times import SEASON
from pandalus.ingest.workbooks import NO_RESULT
from pandalus.language.sentences import said

MOST_YEARS = 1000


@dataclass(frozen=True)
class Table:
    file: Path
    rows: dict[int, int]
    """The file's row for each year that holds data, in order of years."""
    columns: dict[str, dict[int, float]]
    """Each column's values by year. A missing value has no entry."""
    units: dict[str, str]
    """What the header or a units row says of each column, if anything."""
    places: dict[str, tuple[Path, dict[int, int]]] = field(default_factory=dict)
    """Each column's file, and its row in each year, blank or not."""
    seasons: int = 1
    parts: dict[str, dict[int, list[float]]] = field(default_factory=dict)
    """Each catch by year and season, where the table has seasons."""
    dates: dict[str, dict[int, float]] = field(default_factory=dict)
    """The middle of the season in which each other value stands, or the fraction of its year."""
    notes: list[str] = field(default_factory=list)
    """Cells that were not read as they stand, and rows that were left out."""
    warnings: list[str] = field(default_factory=list)
    """Those of that kind that a report's reader must know of."""

    def place(self, year: int | None, column: str) -> tuple[Path, str]:
        file, rows = self.places.get(column, (self.file, self.rows))
        row = (
            f"row {rows[year]} (year {year}), "
            if year is not None and rows.get(year)
            else ""
            if year is None
            else f"year {year}, "
        )
        return file, f"{row}column {column}"

    def error(self, year: int | None, column: str, problem: str) -> InputError:
        return InputError(*self.place(year, column), problem)

    def remark(self, year: int, column: str, text: str) -> str:
        file, place = self.place(year, column)
        return f"{file.name}, {place}: {text}"

    def joined(self, other: "Table") -> "Table":
        rows = dict(sorted((other.rows | self.rows).items()))
        return Table(
            self.file,
            rows,
            self.columns | other.columns,
            self.units | other.units,
            self.places | other.places,
            self.seasons if self.parts or not other.parts else other.seasons,
            self.parts | other.parts,
            self.dates | other.dates,
            list(dict.fromkeys([*self.notes, *other.notes])),
            list(dict.fromkeys([*self.warnings, *other.warnings])),
        )


def _refuse_stray_thousands(table: Table, name: str, cells: dict[int, str], decimal: str | None) -> None:
    """A lone 1,234 among values near 1.2 is more likely a slip than a thousand."""
    values = table.columns[name]
    grouped = [year for year in values if could_be_thousands(cells[year], "." if decimal == "," else ",")]
    others = [abs(value) for year, value in values.items() if year not in grouped]
    for year in grouped if len(others) > len(grouped) else ():
        if values[year] > 10 * max(others):
            raise table.error(year, name, two_readings(cells[year]))


def read_input_table(
    path: Path, names: list[str], settings: Layout, window: Years, catches: list[str] | None = None
) -> Table:
    """The columns `names`, for the years in `window`. Other columns and years are not looked at."""
    catches = settings.catch if isinstance(settings, TableSettings) else catches or []
    if fold(settings.season or "") == fold(settings.year):
        settings = settings.model_copy(update={"season": SEASON})
    table = (_by_season if settings.season else _numbers)(path, names, settings, window, catches)
    if not table.rows:
        problem = "no row holds a year with data. Add one row a year, or widen `years` in the config."
        raise InputError(path, "", problem)
    return table


def _by_season(path: Path, names: list[str], settings: Layout, window: Years, catches: list[str]) -> Table:
    column = str(settings.season)
    count, labels = season_labels(path, names, settings)
    seasons = {}
    for number, label in labels.items():
        layout = settings.model_copy(update={"where": {**(settings.where or {}), column: label}})
        seasons[number] = _numbers(path, names, layout, window, catches)
    whole = reduce(Table.joined, seasons.values())
    places = {
        name: (path, {year: row for one in seasons.values() for year, row in one.places[name][1].items()})
        for name in names
    }
    table = replace(whole, columns={name: {} for name in names}, places=places, seasons=count)
    for name, year in product(names, table.rows):
        own = {
            number: one.columns[name][year] for number, one in seasons.items() if year in one.columns[name]
        }
        if name in catches and own.keys() == set(range(1, count + 1)) and min(own.values()) >= 0:
            table.parts.setdefault(name, {})[year] = [own[number] for number in sorted(own)]
            table.columns[name][year] = float(f"{sum(own.values()):.13g}")
        elif name in catches and own and own.keys() != {0}:
            mend = "Give every season's, with 0 if the fishery was closed, or only the whole year's, with the season blank."
            raise table.error(
                year, name, f"the catches do not cover the year's {count} seasons once each. {mend}"
            )
        elif len(own) > 1:
            mend = "Give each season's values a column of their own, and let these share q with same_q_as."
            raise table.error(year, name, f"there are values in several seasons. {mend}")
        elif own:
            number, table.columns[name][year] = own.popitem()
            table.dates.setdefault(name, {})[year] = max(number - 0.5, 0) / count
    return table


def _numbers(path: Path, names: list[str], settings: Layout, window: Years, catches: list[str]) -> Table:
    found = read_cells(path, names, settings)
    placed = {
        name: {year: cell for year, cell in own.items() if window.holds(year)}
        for name, own in found.by_column.items()
    }
    rows = {
        year: cell.row for own in placed.values() for year, cell in own.items() if not is_missing(cell.text)
    }
    if len(rows) > MOST_YEARS:
        raise InputError(path, "", f"a table may hold at most {MOST_YEARS:,} years. Cut it down.")

    cells = {name: {year: cell.text for year, cell in own.items()} for name, own in placed.items()}
    places = {name: (path, {year: cell.row for year, cell in own.items()}) for name, own in placed.items()}
    table = Table(
        path, dict(sorted(rows.items())), {name: {} for name in names}, found.units, places,
        notes=list(found.notes), warnings=list(found.warnings),
    )  # fmt: skip
    if found.fractions and not settings.season:
        table.dates.update(
            {
                name: {year: found.fractions[cell.row] for year, cell in own.items()}
                for name, own in placed.items()
            }
        )
    codes = {float(code) for code in settings.missing if looks_numeric(code) and "," not in code}
    for name, (numbers, is_given_away) in _formats(cells, settings, found.separator).items():
        column = cells[name]
        for year, cell in column.items():
            if is_struck(cell):
                message = table.remark(year, name, "the value is struck out, and was left out.")
                table.warnings.append(
                    said("warning.struck_value", message, file=path.name, column=name, year=year)
                )
            if is_missing(cell) or (cell in settings.missing and not looks_numeric(cell)):
                continue
            try:
                value = numbers.read(cell)
            except ValueError as problem:
                raise table.error(year, name, RECALCULATE if cell == NO_RESULT else str(problem)) from None
            if is_bracketed(cell) and sum(map(is_bracketed, column.values())) > max(len(column) / 4, 2):
                raise table.error(
                    year, name, "so many values are in brackets that these may be minus signs. Retype them."
                )
            is_grouped = could_be_thousands(cell, "." if numbers.decimal == "," else ",")
            if is_marked(cell) or (is_given_away and is_grouped):
                table.notes.append(table.remark(year, name, f"'{cell[:40]}' was read as {value:.12g}."))
            # A code of 0 is for indices: a zero catch is a catch.
            if value not in codes or (value == 0 and name in catches):
                table.columns[name][year] = value
        if not settings.decimal and not is_given_away:
            _refuse_stray_thousands(table, name, column, numbers.decimal)
    return table


def _formats(
    cells: dict[str, dict[int, str]], settings: Layout, separator: str | None
) -> dict[str, tuple[NumberFormat, bool]]:
    """Each column's, and whether only the size of the neighbours showed it."""
    if settings.decimal:
        return dict.fromkeys(cells, (NumberFormat(settings.decimal), False))
    shown = NumberFormat.shown_by((cell for column in cells.values() for cell in column.values()), separator)
    own = {
        name: mark_given_away([cell for cell in column.values() if cell not in settings.missing])
        for name, column in cells.items()
    }
    marks = set(filter(None, own.values()))
    usual = shown.decimal or (marks.pop() if len(marks) == 1 else None)
    return {
        name: (replace(shown, decimal=mark or usual), (mark or usual) != shown.decimal)
        for name, mark in own.items()
    }
