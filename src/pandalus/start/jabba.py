"""Reading JABBA's catch, cpue and se files, whose columns match by position."""

from pathlib import Path

from pandalus.config.schema import TableSettings, Years
from pandalus.errors import InputError
from pandalus.ingest.grid import Grid, cell_at, read_grid
from pandalus.ingest.numbers import is_missing, looks_numeric
from pandalus.ingest.table import Table, read_input_table
from pandalus.start.foreign import ForeignIndex, ForeignStock


def _holds_remarks(grid: Grid, position: int) -> bool:
    """An empty column is not one: it keeps its place among the series."""
    cells = [cell_at(row, position) for _, row in grid.rows]
    return not any(map(looks_numeric, cells)) and not all(map(is_missing, cells))


def _read(path: Path) -> Table:
    grid = read_grid(path, ["year"])
    at = next(iter(grid.positions("year")), next((i for i, cell in enumerate(grid.header) if cell), 0))
    year = cell_at(grid.header, at)
    grid = read_grid(path, [year])
    names = [name for i, name in enumerate(grid.header) if name and i != at and not _holds_remarks(grid, i)]
    if not names:
        raise InputError(
            path,
            f"row {grid.header_row}",
            "a JABBA file has the year, then one column for each series. Add them.",
        )
    return read_input_table(path, names, TableSettings(year=year, catch=["-"]), Years())


def read_jabba(catch_file: Path, cpue_file: Path, se_file: Path | None = None) -> ForeignStock:
    catch, cpue, se = _read(catch_file), _read(cpue_file), se_file and _read(se_file)
    if se and len(se.columns) != len(cpue.columns):
        problem = f"it has {len(se.columns)} series, but {cpue_file} has {len(cpue.columns)}."
        raise InputError(se.file, "row 1", f"{problem} Give the files in the order catch, cpue, se.")
    stock = ForeignStock(f"JABBA's files {catch_file.name} and {cpue_file.name}", catch.columns)
    for position, (name, values) in enumerate(cpue.columns.items()):
        errors: dict[int, float] = {}
        for year, value in values.items():
            if value <= 0:
                raise cpue.error(
                    year,
                    name,
                    f"{value:g} is not above zero, as an index must be. Leave a missing value blank.",
                )
            if year not in catch.rows:
                raise cpue.error(
                    year,
                    name,
                    f"{catch_file} has no catch for this year. Add it, and give the catch file first.",
                )
        if se:
            column, errors = list(se.columns.items())[position]
            if errors and (bare := sorted(values.keys() - errors.keys())):
                raise InputError(
                    se.file,
                    f"year {bare[0]}, column {column}",
                    f"{name} has a value here but no standard error. Give one.",
                )
        if values:
            stock.indices[name] = ForeignIndex(values, {year: errors[year] for year in values if errors})
        else:
            stock.notes.append(f"{name} has no values, and was left out.")
    stock.notes += [
        "JABBA's settings are in its R script, not in these files. The priors, the production curve, shared q or "
        "variance, the fixed observation error and the projections were not carried over.",
        "JABBA's soft bounds on B/K have no counterpart here; the nearest is model.p_cap.",
    ]
    return stock
