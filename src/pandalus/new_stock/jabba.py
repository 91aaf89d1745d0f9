"""Reading JABBA's catch, cpue and se files."""

import re
from pathlib import Path

from pandalus.config.table_settings import Layout, Years
from pandalus.errors import InputError, PandalusError
from pandalus.ingest.grid import Grid, cell_at
from pandalus.ingest.numbers import is_missing, looks_numeric
from pandalus.ingest.table import Table, read_input_table
from pandalus.ingest.workbooks import NO_RESULT
from pandalus.new_stock import roles, sorting
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock
from pandalus.new_stock.roles import DESCRIPTIONS, Role, role_by_name
from pandalus.new_stock.sources import dated_grids

CATCH_CV = 0.1
"""The default of `catch.cv` in JABBA's `build_jabba`."""
_ORDER: tuple[Role, ...] = ("catch", "index", "error")
_IN_FILE_NAME: dict[Role, str] = {
    "error": r"^(se|cv)|[^a-z](se|cv)([^a-z]|$)",
    "index": "cpue|ind[ei]|survey",
    "catch": "catch|landing",
}


def _holds_remarks(grid: Grid, position: int) -> bool:
    """An empty column is not one: it keeps its place among the series."""
    cells = [cell_at(row, position) for _, row in grid.rows]
    return not any(map(looks_numeric, cells)) and NO_RESULT not in cells and not all(map(is_missing, cells))


def _read(path: Path) -> Table:
    (grid, year), *_ = dated_grids(path, {}, [], [])
    at = grid.positions(year)[0]
    names = [name for i, name in enumerate(grid.header) if name and i != at and not _holds_remarks(grid, i)]
    if not names:
        problem = "a JABBA file has the year, then one column for each series. Add them."
        raise InputError(path, grid.place(grid.header_row), problem)
    return read_input_table(path, names, Layout(year=year, sheet=grid.sheet, encoding=grid.encoding), Years())


def _seems(table: Table) -> Role | None:
    """By the file's name, and failing that by its columns' names."""
    stem = table.file.stem.casefold()
    by_name = next((role for role, pattern in _IN_FILE_NAME.items() if re.search(pattern, stem)), None)
    kinds = {role_by_name(name) for name in table.columns} & {"catch", "error"}
    return by_name or (kinds.pop() if len(kinds) == 1 else None)


def _check_order(tables: list[Table]) -> list[str]:
    """Refuses files whose names show another order, and questions those whose values hint at one."""
    seen = [_seems(table) for table in tables]
    words = {"catch": "catches", "index": "indices", "error": "standard errors"}
    doubts = [
        f"{table.file} looks like {words[role]}"
        for table, role, due in zip(tables, seen, _ORDER, strict=False)
        if role and role != due
    ]
    if len(doubts) > 1:
        mend = "Give the files in the order catch, cpue, se; or if they are, rename them."
        raise PandalusError(f"{' and '.join(doubts)}. {mend}")
    largest = [
        max((value for column in table.columns.values() for value in column.values()), default=0)
        for table in tables
    ]
    if len(tables) == 3 and largest[2] > 5:
        mend = "Give the files in the order catch, cpue, se, and each error as a fraction, such as 0.2."
        problem = f"{largest[2]:g} is too large for a standard error on the log scale."
        raise InputError(tables[2].file, "", f"{problem} {mend}")
    if largest[0] < 10 and largest[1] > 100 * largest[0] and seen[0] != "catch":
        doubts.append(f"The catches reach only {largest[0]:g}, and the indices {largest[1]:g}")
    return [f"Question: are the files in the order catch, cpue, se? {doubt}." for doubt in doubts]


def _series(table: Table, unwanted: tuple[Role, ...], notes: list[str]) -> list[str]:
    kept = []
    for name, column in table.columns.items():
        kind = role_by_name(name)
        if kind in ("unclear", "counter"):
            kind = "counter" if roles.is_counter(column) else "unclear"
        if kind in (*unwanted, "counter") and len(table.columns) > 1:
            notes.append(f"{name} in {table.file.name} was left out, as {DESCRIPTIONS[kind]}.")
        else:
            kept.append(name)
    return kept


def _error_columns(cpue: Table, indices: list[str], se: Table, notes: list[str]) -> dict[str, str]:
    """By name where the names agree, and the rest by position, as JABBA matches all of them."""
    columns = _series(se, (), [])
    found = {
        name: same[0]
        for name in indices
        if len(same := [one for one in columns if roles.same_name(one, name)]) == 1
    }
    spare = [column for column in columns if column not in found.values()]
    every = [name for name in _series(cpue, (), []) if name not in found]
    unmatched = every if len(every) == len(spare) else [name for name in indices if name not in found]
    if set(indices) - found.keys() and len(unmatched) != len(spare):
        problem = f"it has {len(columns)} series, but {cpue.file} has {len(indices)}."
        mend = "Give it a column for each index, under the index's name."
        raise InputError(se.file, "row 1", f"{problem} {mend}")
    if list(found.values()) != [column for column in columns if column in found.values()]:
        notes.append(
            "the standard errors are in another order than the indices, and were matched by name. JABBA would go by position."
        )
    return found | dict(zip(unmatched, spare, strict=False))


def read_jabba(catch_file: Path, cpue_file: Path, se_file: Path | None = None) -> ForeignStock:
    catch, cpue, *errors = tables = [_read(file) for file in (catch_file, cpue_file, se_file) if file]
    stock = ForeignStock(f"JABBA's files {catch_file.name} and {cpue_file.name}", notes=_check_order(tables))
    fleets = sorting.without_totals(catch.columns, _series(catch, ("quota", "effort", "error"), stock.notes))
    stock.fleets = {name: catch.columns[name] for name in fleets.taken}
    stock.notes += fleets.notes
    for name, column in stock.fleets.items():
        for year in (year for year, value in column.items() if value < 0):
            raise catch.error(
                year, name, "a catch cannot be negative. Correct it, or leave an unknown one blank."
            )
    indices = _series(cpue, ("quota", "effort", "discards", "error"), stock.notes)
    matched = _error_columns(cpue, indices, errors[0], stock.notes) if errors else {}
    for name in indices:
        values, known = cpue.columns[name], errors[0].columns[matched[name]] if errors else {}
        for year, value in values.items():
            if value <= 0:
                problem = f"{value:g} is not above zero, as an index must be. Leave a missing value blank."
                raise cpue.error(year, name, problem)
        if not values:
            stock.notes.append(f"{name} has no values, and was left out.")
            continue
        stock.indices[name] = ForeignIndex(values, {year: known[year] for year in values if year in known})
        if known and matched[name] != name:
            stock.notes.append(f"{matched[name]} was taken as the standard error of {name}.")
    stock.settings = {"model": {"catch_log_sd": CATCH_CV}, "status": {"biomass_at": "start"}}
    stock.notes += [
        f"As in JABBA by default, the catches have an error of {CATCH_CV} (model.catch_log_sd), and status is that of "
        "the start of the year (status.biomass_at).",
        "JABBA's settings are in its R script, not in these files. The priors, the production curve, shared q or "
        "variance, the fixed observation error and the projections were not carried over.",
        "To carry them all, save what build_jabba or fit_jabba returns with saveRDS, and import that.",
    ]
    return stock
