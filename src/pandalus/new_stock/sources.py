"""Finding the tables in a user's files, their years and their series, before there is a config."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from pandalus.config.table_settings import Layout, Years
from pandalus.config.yaml_file import Document
from pandalus.errors import InputError
from pandalus.ingest.cells import RECALCULATE, chosen_rows
from pandalus.ingest.encodings import NAMES
from pandalus.ingest.grid import Grid, cell_at, fold, read_grid, read_grids, without_unit
from pandalus.ingest.numbers import is_missing, is_season, looks_numeric, parse_time, parse_year
from pandalus.ingest.table import Table, read_input_table
from pandalus.ingest.times import SEASON, with_whole_years
from pandalus.ingest.workbooks import NO_RESULT
from pandalus.new_stock.roles import CATCH_NAMES, YEAR_NAMES, Role, date_owner, role_by_name, same_name

_VALUE_NAMES = ("value", "values", "obs", "observation", "observed", "data", "estimate", "amount", "val")
_STOCK_NAMES = re.compile(r".*\b(stock|species|population|area|region|bestand)\b.*|stock\w*|fishstock")


@dataclass(frozen=True)
class Source:
    path: Path
    grid: Grid
    layout: Layout
    kinds: dict[str, Role]
    """Each series that holds numbers, by the name that a config would give it."""
    notes: list[str]
    dates: dict[str, str] = field(default_factory=dict)
    """The column that dates each series that has one."""

    def read(self, names: list[str], catches: list[str]) -> Table:
        return read_input_table(self.path, names, self.layout, Years(), catches)

    def has(self, *kinds: Role) -> bool:
        return any(kind in kinds for kind in self.kinds.values())


@lru_cache(maxsize=8)
def _year_column(grid: Grid, stated: str | None) -> str | None:
    def holds_years(at: int, least: int) -> bool:
        read = ((parse_year if least else parse_time)(cell_at(cells, at)) for _, cells in grid.rows)
        years = [year for year in read if year is not None and least <= year < 2200]
        if len(years) <= len(grid.rows) / 2:
            return False
        return not least or max(years) - min(years) < 2 * len(years) + 10

    if stated:
        return stated if grid.positions(stated) else None
    named = [name for name in YEAR_NAMES if grid.positions(name)]
    by_values = [
        name
        for at, name in enumerate(grid.header)
        if name
        and role_by_name(name) in ("unclear", "counter", "date")
        and not looks_numeric(name)
        and holds_years(at, 1800)
    ]
    by_both = [name for name in named if holds_years(grid.positions(name)[0], 0)]
    return next(iter(by_both + by_values + named), None)


def _bare(names: list[str]) -> dict[str, str]:
    """Each name without its unit, where that leaves it apart from the others."""
    counts = Counter(fold(without_unit(name)) for name in names)
    return {
        name: without_unit(name) if counts[fold(without_unit(name))] == 1 and without_unit(name) else name
        for name in names
    }


def _several_rows(path: Path, grid: Grid, year: int, label: tuple[str, str] | None) -> InputError:
    mend = "Keep"
    if label:
        name, first = label
        mend = f'If each {name} is a stock, add --each "{name}", or choose one with --where "{name}={first}". Otherwise keep'
    mend += " one row a year: the year's whole catch, and a column for each index. Give hauls or logbooks with --records."
    return InputError(path, grid.place(grid.header_row), f"the table has several rows for {year}. {mend}")


def _as_long(
    path: Path, grid: Grid, years: list[int], numbers: dict[str, list[str]], texts: dict[str, list[str]]
) -> tuple[dict[str, str], dict[str, Role]] | None:
    """The keys of a long table's layout, and its series. None if a year is repeated by mistake."""
    repeated = [year for year, count in Counter(years).items() if count > 1]
    if len(repeated) < min(3, len(set(years))):
        return None
    pairs = {
        name: len(set(zip(years, map(fold, cells), strict=True)))
        for name, cells in texts.items()
        if len(set(cells)) > 1
    }
    stock = next((name for name in pairs if _STOCK_NAMES.fullmatch(fold(name))), None)
    series = stock or max(pairs, key=lambda name: (pairs[name], -len(set(texts[name]))), default=None)
    values = [name for name in numbers if fold(without_unit(name)) in _VALUE_NAMES] or [
        name for name in numbers if role_by_name(name) in ("catch", "total", "index", "unclear")
    ]
    if stock or not series or len(values) != 1 or _is_part_of_year(series):
        label = (series, texts[series][0]) if series and not _is_part_of_year(series) else None
        raise _several_rows(path, grid, repeated[0], label)
    errors = next((name for name in numbers if role_by_name(name) == "error"), None)
    spelt: dict[str, str] = {}
    kinds: dict[str, Role] = {}
    for row, name in enumerate(texts[series]):
        spelt.setdefault(fold(name), name)
        hints = [name, *(cells[row] for cells in texts.values() if len(set(cells)) <= 6), values[0]]
        known = [
            kind
            for at, hint in enumerate(hints)
            if (kind := role_by_name(hint)) != "unclear"
            and (not at or kind in ("catch", "index", "effort", "discards", "quota"))
        ]
        kinds.setdefault(spelt[fold(name)], known[0] if known else "unclear")
    bare = _bare(list(kinds))
    with_values = {
        spelt[fold(name)]
        for name, cell in zip(texts[series], numbers[values[0]], strict=True)
        if name and not is_missing(cell)
    }
    with_errors = {
        spelt[fold(name)]
        for name, cell in zip(texts[series], numbers.get(errors or "", []), strict=False)
        if looks_numeric(cell)
    }
    found = {bare[name]: kind for name, kind in kinds.items() if name in with_values}
    found |= {f"{bare[name]} se": "error" for name in kinds if name in with_errors & with_values}
    return {"series": series, "value": values[0]} | ({"se": errors} if errors else {}), found


def _numbered_series(years: list[int], numbers: dict[str, list[str]]) -> str | None:
    """The column that numbers the series of a long table, as Stock Synthesis's `index` does."""
    if not any(fold(without_unit(name)) in _VALUE_NAMES for name in numbers) or len(set(years)) == len(years):
        return None
    for name, cells in numbers.items():
        is_label = re.fullmatch(
            r"index|idx|fleet|survey|series|id|(index|fleet|survey) (id|no|number)", fold(name)
        )
        if (
            is_label
            and all(map(str.isdecimal, cells))
            and len(set(zip(years, cells, strict=True))) == len(years)
        ):
            return name
    return None


def _own_times(grid: Grid, year: str, name: str) -> list[tuple[float | None, float]]:
    """For a column that holds years, each row's year beside its own."""
    cells = [[cell_at(row, grid.positions(one)[0]) for one in (year, name)] for _, row in grid.rows]
    times = [(parse_time(first), parse_time(own)) for first, own in cells if looks_numeric(own)]
    dated = [(first, own) for first, own in times if own and own > 1700]
    return dated if len(dated) == len(times) > 2 else []


def _by_their_own_years(source: Source) -> list[Source]:
    """A series may have a column of its own times, as SPiCT's obsI has timeI. Its values need not be in their year's row."""
    kinds, year, dates, apart = dict(source.kinds), source.layout.year, dict[str, str](), []
    for name in [] if source.layout.series else list(kinds):
        if not (re.search(r"(?i)year|yr|time|date", name) and (times := _own_times(source.grid, year, name))):
            continue
        kinds[name] = "date"
        series = [one for one, kind in kinds.items() if kind in ("index", "unclear")]
        owners = [one for one in series if date_owner(one) == date_owner(name)]
        if not source.layout.season and all(first and int(first) == int(own) for first, own in times):
            dates |= (
                dict.fromkeys(owners or series * (len(series) == 1), name)
                if any(own % 1 for _, own in times)
                else {}
            )
        elif owners:
            own_kinds = {
                one: kinds.pop(one)
                for one in list(kinds)
                if one in owners or (kinds[one] == "error" and same_name(one, owners[0]))
            }
            layout = source.layout.model_copy(update={"year": name, "season": None})
            apart.append(
                Source(
                    source.path, source.grid, layout, own_kinds, [f"the years of {owners[0]} are in {name}."]
                )
            )
            del kinds[name]
    kinds = {name: kind for name, kind in kinds.items() if name not in dates.values()}
    notes = [
        *source.notes,
        *(f"{name} gives the date of each value of {owner}." for owner, name in dates.items()),
    ]
    return [replace(source, kinds=kinds, notes=notes, dates=dates), *apart]


def _is_part_of_year(name: str) -> bool:
    return fold(name) in ("month", "quarter", "season", "semester", "half")


def _source(path: Path, grid: Grid, year: str, stated: dict[str, object], names_sheet: bool) -> Source:
    sheet, as_given, grid = grid.sheet if names_sheet else None, grid, with_whole_years(grid, year)
    settings = stated | {"year": year, "sheet": sheet, "encoding": grid.encoding}
    layout, year_at = Document(str(path), settings).validated(Layout), grid.positions(year)[0]
    chosen = chosen_rows(path, grid, layout.where)
    if unworked := next((number for number, cells in chosen if cell_at(cells, year_at) == NO_RESULT), None):
        raise InputError(path, grid.place(unworked, year), RECALCULATE)
    dated = [
        (found, cells) for _, cells in chosen if (found := parse_year(cell_at(cells, year_at))) is not None
    ]
    if not dated:
        mend = "Type each like 2014 or 2014/15, or name another column with --year."
        raise InputError(path, f"column {year}", f"no row holds a year. {mend}")
    numbers, texts = {}, {}
    for at, name in enumerate(grid.header):
        if name not in ("", SEASON) and at != year_at and fold(name) not in map(fold, layout.where or ()):
            cells = [cell_at(row, at) for _, row in dated]
            filled = [cell for cell in cells if not is_missing(cell)]
            # One with formulas that have no result is among the numbers, so that reading it gives the message.
            count = sum(looks_numeric(cell) or cell in (NO_RESULT, "+", "<1") for cell in filled)
            is_numeric = count > len(filled) / 2
            if is_numeric or (role_by_name(name) in ("catch", "index") and any(map(looks_numeric, filled))):
                numbers[name] = cells
            elif filled:
                texts[name] = cells
    bare, notes = _bare([name for name in grid.header if name]), []
    kinds, years = {bare[name]: role_by_name(name) for name in numbers}, [found for found, _ in dated]
    part = next((name for name in grid.header if _is_part_of_year(name) and name != year), None)
    if grid.fractions and len({(found, cells[0]) for found, cells in dated}) == len(dated):
        part = part or year
    if numbered := _numbered_series(years, numbers):
        part, texts[numbered] = None, numbers.pop(numbered)
    if part and len(set(years)) < len(years):
        layout = layout.model_copy(update={"season": part})
        kinds.pop(bare.get(part, part), None)
        notes.append(
            f"the rows are by {'season' if part == year else part}, so the model takes steps within the year."
        )
    elif long := _as_long(path, grid, years, numbers, texts):
        layout, kinds = layout.model_copy(update=long[0]), long[1]
        notes.append(
            f"{path.name} is a long table: {layout.series} names the series, and {layout.value} holds the values."
        )
    if season := next((cells[year_at] for _, cells in dated if is_season(cells[year_at])), None):
        notes.append(f"a season counts as its first year: {season} is {parse_year(season)}.")
    if grid.encoding and not stated.get("encoding"):
        name = NAMES.get(grid.encoding, grid.encoding)
        notes.append(
            f"{path.name} is not Unicode, and was read as {name}. If its names look wrong, save it as UTF-8 or give --encoding."
        )
    return Source(path, as_given, layout, kinds, notes)


def dated_grids(
    path: Path, stated: dict[str, object], sheets: list[str], catch: list[str]
) -> list[tuple[Grid, str]]:
    """Each table in the file that has years, with the name of their column."""
    layout, year = Document(str(path), stated).validated(Layout), str(stated.get("year", ""))
    asked: list[str | None] = [*sheets] or [None]
    names = [*([year] if year else YEAR_NAMES), *(catch or CATCH_NAMES), *(layout.where or ())]
    grids = [grid for sheet in asked for _, grid in read_grids(path, names, sheet, layout.encoding)]
    dated = []
    for grid in grids:
        if found := _year_column(grid, year):
            if not grid.sheet:  # again as a config will read it, by the year's name
                grid = read_grid(path, [found, *filter(grid.positions, names)], None, grid.encoding)
            dated.append((grid, found))
    if not dated:
        header = ", ".join(cell[:30] for cell in grids[0].header[:12] if cell and cell.isprintable())
        problem = f"none of the columns ({header}) holds the years."
        mend = "Add one headed year, with a row for each year, or name it with --year."
        raise InputError(path, grids[0].place(grids[0].header_row), f"{problem} {mend}")
    return dated


def find_sources(path: Path, stated: dict[str, object], sheets: list[str], catch: list[str]) -> list[Source]:
    return [one for source in _tables(path, stated, sheets, catch) for one in _by_their_own_years(source)]


def _tables(path: Path, stated: dict[str, object], sheets: list[str], catch: list[str]) -> list[Source]:
    dated = dated_grids(path, stated, sheets, catch)
    if len(dated) == 1:
        return [_source(path, *dated[0], stated, bool(sheets))]
    found = [_source(path, grid, year, stated, True) for grid, year in dated]
    with_catch = [
        one for one in found if one.has("catch", "total") or set(map(fold, catch)) & set(map(fold, one.kinds))
    ]
    if sheets or not with_catch:
        return found
    if len(with_catch) > 1:
        names = " and ".join(str(one.grid.sheet) for one in with_catch)
        raise InputError(path, "", f"sheets {names} each hold a catch. Name the ones to read with --sheet.")
    if not with_catch[0].has("index"):
        return found
    others = ", ".join(str(one.grid.sheet) for one in found if one is not with_catch[0])
    with_catch[0].notes.append(
        f"only the sheet {with_catch[0].grid.sheet} was read, and not {others}. --sheet takes several."
    )
    return with_catch
