"""The input table: one row a year, checked cell by cell."""

from dataclasses import dataclass
from pathlib import Path

from pandalus.config.schema import TableSettings, Years
from pandalus.errors import InputError, suggest
from pandalus.ingest.grid import Grid, fold, read_grid
from pandalus.ingest.numbers import (
    NumberFormat,
    could_be_thousands,
    is_missing,
    looks_numeric,
    parse_year,
    two_readings,
)

MOST_YEARS = 1000
_SUMMARY_ROWS = {"total", "totals", "sum", "mean", "average", "median", "min", "max"}


@dataclass(frozen=True)
class Table:
    file: Path
    rows: dict[int, int]
    """The file's row for each year, in order of years."""
    columns: dict[str, dict[int, float]]
    """Each column's values by year. A missing value has no entry."""
    units: dict[str, str]
    """What the header or a units row says of each column, if anything."""

    def error(self, year: int, column: str, problem: str) -> InputError:
        return InputError(self.file, f"row {self.rows[year]} (year {year}), column {column}", problem)


def _position(path: Path, grid: Grid, name: str) -> int:
    place = f"row {grid.header_row}"
    match grid.positions(name):
        case [position]:
            return position
        case []:
            near = suggest(name, [cell[:40] for cell in grid.header[:40] if cell and cell.isprintable()])
            mend = "Rename the column, or correct its name in the config."
            raise InputError(path, place, f"there is no column '{name}'. {near} {mend}")
    raise InputError(path, place, f"more than one column is called '{name}'. Rename all but one.")


def _rows_by_year(
    path: Path, grid: Grid, at: dict[str, int], year_name: str
) -> dict[int, tuple[int, list[str]]]:
    width = max(i for i, cell in enumerate(grid.header) if cell) + 1
    by_year: dict[int, tuple[int, list[str]]] = {}
    for number, given in grid.rows:
        cells = given + [""] * (width - len(given))
        label = cells[at[year_name]]
        year = parse_year(label)
        if year is None:
            has_data = any(looks_numeric(cells[i]) for name, i in at.items() if name != year_name)
            is_prose = label[:1].isalpha() and (grid.separator == " " or " " in label)
            if has_data and not (is_prose or label[:1] in ("*", "#") or fold(label) in _SUMMARY_ROWS):
                problem = f"'{label[:40]}' is not a year. Type it like 2014, or delete the row."
                raise InputError(path, f"row {number}, column {year_name}", problem)
            continue
        place = f"row {number} (year {year})"
        if any(map(looks_numeric, cells[width:])):
            mend = "Remove the extra one; a decimal comma or a space in a number needs quotes here."
            raise InputError(path, place, f"the row has more values than the header has names. {mend}")
        if grid.separator == " " and len(given) < width:
            raise InputError(path, place, "the row has too few values. Write NA for each missing one.")
        if year in by_year:
            problem = f"{year} is also in row {by_year[year][0]}. Keep one row a year."
            raise InputError(path, f"row {number}, column {year_name}", problem)
        by_year[year] = (number, cells)
    return dict(sorted(by_year.items()))


def _refuse_stray_thousands(table: Table, name: str, cells: dict[int, str], decimal: str | None) -> None:
    """A lone 1,234 among values near 1.2 is more likely a slip than a thousand."""
    values = table.columns[name]
    grouped = [year for year in values if could_be_thousands(cells[year], "." if decimal == "," else ",")]
    others = [abs(value) for year, value in values.items() if year not in grouped]
    for year in grouped if len(others) > len(grouped) else ():
        if values[year] > 10 * max(others):
            raise table.error(year, name, two_readings(cells[year]))


def read_input_table(path: Path, names: list[str], settings: TableSettings, window: Years) -> Table:
    """The columns `names`, for the years in `window`. Other columns and years are not looked at."""
    wanted = [settings.year, *names]
    grid = read_grid(path, wanted, settings.sheet)
    at = {name: _position(path, grid, name) for name in wanted}
    by_year = {
        year: row
        for year, row in _rows_by_year(path, grid, at, settings.year).items()
        if window.holds(year) and not all(is_missing(row[1][at[name]]) for name in names)
    }
    if not by_year:
        raise InputError(path, "", "no row holds data. Add one row a year, or widen `years` in the config.")
    if len(by_year) > MOST_YEARS:
        raise InputError(path, "", f"a table may hold at most {MOST_YEARS:,} years. Cut it down.")

    cells = {name: {year: row[at[name]] for year, (_, row) in by_year.items()} for name in names}
    every_cell = (cell for column in cells.values() for cell in column.values())
    numbers = (
        NumberFormat(settings.decimal)
        if settings.decimal
        else NumberFormat.shown_by(every_cell, grid.separator)
    )
    under_header = dict(enumerate(grid.rows[0][1]))
    has_units_row = parse_year(under_header.get(at[settings.year], "")) is None
    units = {
        name: grid.unit_in_header(at[name]) or (under_header.get(at[name], "") if has_units_row else "")
        for name in names
    }
    table = Table(path, {year: row[0] for year, row in by_year.items()}, {name: {} for name in names}, units)
    codes = {float(code) for code in settings.missing if looks_numeric(code) and "," not in code}
    for name, column in cells.items():
        for year, cell in column.items():
            if is_missing(cell) or (cell in settings.missing and not looks_numeric(cell)):
                continue
            try:
                value = numbers.read(cell)
            except ValueError as problem:
                raise table.error(year, name, str(problem)) from None
            # A code of 0 is for indices: a zero catch is a catch.
            if value not in codes or (value == 0 and name in settings.catch):
                table.columns[name][year] = value
        if not settings.decimal:
            _refuse_stray_thousands(table, name, column, numbers.decimal)
    return table
