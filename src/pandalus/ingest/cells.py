"""Each wanted column's cells by year, from a table with a column for each series or with a row for each value."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pandalus.config.table_settings import Layout
from pandalus.errors import InputError, suggest
from pandalus.ingest.grid import Grid, Row, cell_at, fold, read_grid, split_unit
from pandalus.ingest.numbers import holds_a_number, is_struck, looks_numeric, parse_year
from pandalus.ingest.times import SEASON, with_whole_years
from pandalus.ingest.workbooks import NO_RESULT
from pandalus.language.sentences import said

_SUMMARY_ROWS = {"total", "totals", "sum", "mean", "average", "median", "min", "max"}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
RECALCULATE = (
    "the formula has no stored result. Open the workbook in a spreadsheet program, and save it again."
)


DatedRow = tuple[int, int, list[str]]
"""Its year, its number and its cells."""


class Cell(NamedTuple):
    row: int
    text: str


class Cells(NamedTuple):
    by_column: dict[str, dict[int, Cell]]
    units: dict[str, str]
    separator: str | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    fractions: dict[int, float] | None = None
    """Of each row's year."""


def _shown(names: list[str]) -> list[str]:
    return [name[:40] for name in names[:40] if name and name.isprintable() and name != SEASON]


def position(path: Path, grid: Grid, name: str) -> int:
    place = grid.place(grid.header_row)
    match grid.positions(name):
        case [found]:
            return found
        case []:
            mend = "Rename the column, or correct its name in the config."
            raise InputError(
                path, place, f"there is no column '{name}'. {suggest(name, _shown(grid.header))} {mend}"
            )
    raise InputError(path, place, f"more than one column is called '{name}'. Rename all but one.")


@lru_cache(maxsize=8)
def _by_value(grid: Grid, at: int) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in grid.rows:
        found.setdefault(fold(cell_at(row[1], at)), []).append(row)
    return found


def chosen_rows(path: Path, grid: Grid, where: dict[str, str] | None, season: str | None = None) -> list[Row]:
    rows = grid.rows
    for column, wanted in (where or {}).items():
        at, before = position(path, grid, column), rows
        own = _by_value(grid, at).get(fold(wanted), [])
        if not (rows := own if before is grid.rows else [row for row in own if row in before]):
            near = suggest(wanted, _shown(list(dict.fromkeys(cell_at(cells, at) for _, cells in before))))
            raise InputError(path, f"column {column}", f"no row has '{wanted}' here. {near}")
        beside = {number + step for number, _ in rows for step in (-1, 1)}
        for number, cells in _by_value(grid, at).get("", []) if column != season else ():
            if number in beside and (number, cells) in before and sum(map(looks_numeric, cells)) > 1:
                problem = "this row does not say whose it is. Fill the cell."
                raise InputError(path, grid.place(number, column), problem)
    return rows


def _year_of(label: str, cells: list[str]) -> int | None:
    """A footnote may begin like a marked year, but has no numbers beside it."""
    has_numbers = any(holds_a_number(cell) for cell in cells if cell is not label)
    is_footnote = not (label[:1].isdigit() or has_numbers)
    return None if is_footnote and not label.startswith(("'", "=")) else parse_year(label)


def _remarked(path: Path, grid: Grid, layout: Layout, found: Cells) -> Cells:
    """With the years that were not read as they stand, and the rows of numbers that were left out."""
    year_at, changed, notes, warnings = position(path, grid, layout.year), [], list[str](), list[str]()
    for number, cells in chosen_rows(path, grid, layout.where, layout.season):
        year, place = _year_of(label := cell_at(cells, year_at), cells), f"{path.name}, {grid.place(number)}"
        if year is not None and not re.fullmatch(r"\d[\d\s.,]*|\d{4}\W\d+", label):
            changed.append(f"{place}: '{label[:40]}' was read as the year {year}.")
        elif year is None and any(holds_a_number(cell) for at, cell in enumerate(cells) if at != year_at):
            why = "its year is struck out" if is_struck(label) else f"'{label[:40]}' is not a year"
            is_dated = len(re.findall(r"\d\d+", label)) == 1 and label[0] != "#" and grid.separator != " "
            key = "warning.struck_year" if is_struck(label) else "warning.no_year"
            message = f"{place} holds numbers, but was left out, since {why}."
            (warnings if is_dated else notes).append(
                said(key, message, file=path.name, row=number, label=label[:40])
            )
    if len(changed) > 4:
        changed[1:] = [f"The years of {len(changed) - 1} more rows were read likewise."]
    if grid.fractions and not layout.season:
        notes.append(
            f"{path.name}: {layout.year} has fractions, which give each value's time within its year."
        )
    if grid.shorter:
        names = ", ".join(_shown(grid.header))
        notes.insert(0, f"{path.name}: the header has several rows, which give the names {names}.")
    return found._replace(
        notes=(*changed, *notes[:20]), warnings=tuple(warnings[:20]), fractions=grid.fractions
    )


def dated_rows(path: Path, grid: Grid, layout: Layout, used: list[int]) -> Iterator[DatedRow]:
    """Each row that holds data. `used` are the columns that tell data from notes."""
    width = max(i for i, cell in enumerate(grid.header) if cell) + 1
    year_at = position(path, grid, layout.year)
    for number, given in chosen_rows(path, grid, layout.where, layout.season):
        cells = given + [""] * (width - len(given))
        label, place = cells[year_at], grid.place(number)
        if label == NO_RESULT:
            raise InputError(path, f"{place}, column {layout.year}", RECALCULATE)
        if (year := _year_of(label, cells)) is None:
            is_prose = label[:1].isalpha() and (grid.separator == " " or " " in label)
            is_note = is_prose or label[:1] in ("*", "#") or fold(label) in _SUMMARY_ROWS or is_struck(label)
            if any(looks_numeric(cells[i]) for i in used) and not is_note:
                problem = f"'{label[:40]}' is not a year. Type it like 2014 or 2014/15, or delete the row."
                raise InputError(path, f"{place}, column {layout.year}", problem)
            continue
        if any(map(looks_numeric, cells[width:])):
            mend = "Remove the extra one; a decimal comma or a space in a number needs quotes here."
            problem = "the row has more values than the header has names."
            raise InputError(path, f"{place} (year {year})", f"{problem} {mend}")
        if grid.separator == " " and len(given) < width:
            problem = "the row has too few values. Write NA for each missing one."
            raise InputError(path, f"{place} (year {year})", problem)
        yield year, number, cells


def _by_year(path: Path, grid: Grid, layout: Layout, rows: list[DatedRow]) -> dict[int, Row]:
    found: dict[int, Row] = {}
    for year, number, cells in rows:
        if year in found:
            problem = (
                f"{year} is also in row {found[year][0]}. Keep one row a year, with the year's whole catch."
            )
            if grid.fractions and not layout.season:
                problem += f" If the fractions are seasons, set table.season to {layout.year}."
            for column, one, other in zip(grid.header, found[year][1], cells, strict=False):
                are_words = one and other and not (looks_numeric(one) or looks_numeric(other))
                if column not in ("", SEASON) and are_words and one != other:
                    problem += f" If column {column} tells stocks apart, choose one with table.where: {{{column}: {one}}}."
                    break
            raise InputError(path, grid.place(number, layout.year), problem)
        found[year] = (number, cells)
    return dict(sorted(found.items()))


def _wide(path: Path, grid: Grid, names: list[str], layout: Layout) -> Cells:
    year_at = position(path, grid, layout.year)
    positions = {name: position(path, grid, name) for name in names}
    rows = _by_year(path, grid, layout, list(dated_rows(path, grid, layout, list(positions.values()))))
    first = grid.rows[0][1] if grid.rows else []
    under_header = first if parse_year(cell_at(first, year_at)) is None else []
    found = Cells({}, {}, grid.separator)
    for name, at in positions.items():
        found.by_column[name] = {year: Cell(number, cells[at]) for year, (number, cells) in rows.items()}
        found.units[name] = grid.unit_in_header(at) or cell_at(under_header, at)
    return found


def _refuse_slips(path: Path, grid: Grid, rows: dict[str, list[DatedRow]], used: str) -> None:
    """A misspelt name would take its value out of the series, unseen."""

    def letters(name: str) -> str:
        return "".join(filter(str.isalpha, name))

    years = {year for year, _, _ in rows[used]}
    for name, ((year, number, _), *more) in rows.items():
        is_alike = name != used and SequenceMatcher(None, letters(name), letters(used)).ratio() >= 0.8
        if is_alike and not more and year not in years and re.findall(r"\d", name) == re.findall(r"\d", used):
            problem = f"'{name[:40]}' is only here, where '{used}' lacks {year}. Correct it, or give it a name less alike."
            raise InputError(path, grid.place(number), problem)


def _long(path: Path, grid: Grid, names: list[str], layout: Layout) -> Cells:
    """The standard errors of the series `cpue` are asked for as `cpue se`."""
    series_at, value_at = (position(path, grid, str(name)) for name in (layout.series, layout.value))
    rows: dict[str, list[DatedRow]] = {}
    for row in dated_rows(path, grid, layout, [value_at]):
        if not row[2][series_at] and looks_numeric(row[2][value_at]):
            raise InputError(
                path, grid.place(row[1], layout.series), "this value has no series. Fill the cell."
            )
        rows.setdefault(fold(row[2][series_at]), []).append(row)
    spelt = {key: own[0][2][series_at] for key, own in rows.items()}
    places = {fold(split_unit(name)[0]): (key, value_at) for key, name in spelt.items()}
    places |= {key: (key, value_at) for key in rows}
    if layout.se:
        errors = {f"{name} se": (key, position(path, grid, layout.se)) for name, (key, _) in places.items()}
        places = errors | places
    found = Cells({}, {}, grid.separator)
    for name in names:
        if fold(name) not in places:
            near = suggest(name, _shown(list(spelt.values())))
            problem = f"there is no series '{name}'. {near} Correct its name in the config."
            raise InputError(path, f"column {layout.series}", problem)
        key, at = places[fold(name)]
        _refuse_slips(path, grid, rows, key)
        own = _by_year(path, grid, layout, rows[key])
        found.by_column[name] = {year: Cell(number, cells[at]) for year, (number, cells) in own.items()}
        found.units[name] = split_unit(spelt[key])[1] or grid.unit_in_header(at)
    return found


def _grid(path: Path, names: list[str], layout: Layout) -> Grid:
    wanted = [layout.year, *(name for name in (*names, *(layout.where or ())) if name != SEASON)]
    return with_whole_years(read_grid(path, wanted, layout.sheet, layout.encoding), layout.year)


def read_cells(path: Path, names: list[str], layout: Layout) -> Cells:
    headed = [name for name in (layout.series, layout.value, layout.se) if name] or names
    grid = _grid(path, headed, layout)
    return _remarked(path, grid, layout, (_long if layout.series else _wide)(path, grid, names, layout))


def season_labels(path: Path, names: list[str], layout: Layout) -> tuple[int, dict[int, str]]:
    """How many seasons a year has, and how the table spells each. The whole year is season 0."""
    grid = _grid(path, [*names, column := str(layout.season)], layout)
    if column == SEASON and not grid.fractions:
        mend = "Write the quarters as 2014, 2014.25 and so on, or remove table.season."
        raise InputError(
            path, f"column {layout.year}", f"these years have no fractions to give the seasons. {mend}"
        )
    at, labels = position(path, grid, column), dict[int, str]()
    for _, number, cells in dated_rows(path, grid, layout, []):
        label = cell_at(cells, at)
        month = next((one for one, name in enumerate(_MONTHS, 1) if fold(label).startswith(name)), None)
        digits = re.fullmatch(r"[a-z]? ?(0?[1-9]|1[0-2])(\.0*)?", fold(label))
        season = month or (int(digits[1]) if digits else None if label else 0)
        if season is None or fold(labels.setdefault(season, label)) != fold(label):
            problem = f"'{label[:40]}' is not a season as the other rows spell it. Number them from 1."
            raise InputError(path, grid.place(number, column), problem)
    by_name = {"month": 12, "quarter": 4, "half": 2, "semester": 2}.get(fold(column), 1)
    return max(by_name, *labels, 1), labels


def unread_columns(path: Path, names: list[str], layout: Layout, elsewhere: Iterable[str] = ()) -> list[str]:
    """A note on the columns of numbers that are not among `names`, nor read `elsewhere`, if there are any."""
    if layout.series:
        return []
    grid = _grid(path, names, layout)
    read = {
        at
        for name in (layout.year, *names, *(layout.where or ()), layout.season, *elsewhere)
        if name
        for at in grid.positions(name)
    }
    rows = [cells for _, cells in chosen_rows(path, grid, layout.where, layout.season)]
    unread = [
        name or f"number {at + 1}, which has no name"
        for at, name in enumerate(grid.header)
        if at not in read and sum(holds_a_number(cell_at(cells, at)) for cells in rows) > 1
    ]
    said = f"{path.name}: these columns hold numbers, but the config does not use them: {', '.join(_shown(unread))}."
    return [said] * bool(unread)
