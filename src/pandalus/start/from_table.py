"""Starting a stock from a table: finding its columns."""

import re
from pathlib import Path
from typing import Any

from pandalus.config.schema import MOST_INDICES, TableSettings, Years
from pandalus.config.units import recognise
from pandalus.errors import InputError
from pandalus.ingest.grid import Grid, cell_at, fold, read_grid, without_unit
from pandalus.ingest.numbers import looks_numeric, parse_year
from pandalus.ingest.table import Table, read_input_table
from pandalus.source_file import read_bytes
from pandalus.start.first_config import IMPORTED, FirstConfig, FirstIndex, require_free, write_first_config

_USUAL_NAMES = {
    "year": ("year", "years", "yr", "time", "år", "année", "año", "jahr", "год"),
    "catch": ("catch", "catches", "landings", "yield", "fangst", "captures", "captura", "fang", "улов"),
}
_ERROR_COLUMN = re.compile(r"(?:se|cv)[ .](.+)|(.+)[ .](?:se|cv)")


def _find_grid(path: Path, given: dict[str, Any]) -> tuple[Grid, dict[str, Any]]:
    """The table, and the settings that name its year and catch columns."""
    stated = [*([given["year"]] if "year" in given else []), *given.get("catch", [])]
    grid = read_grid(
        path,
        list(dict.fromkeys([*stated, *(key for key in _USUAL_NAMES if key not in given)])),
        given.get("sheet"),
    )
    if not all(key in given or grid.positions(key) for key in _USUAL_NAMES):
        grid = read_grid(
            path, [*stated, *(name for names in _USUAL_NAMES.values() for name in names)], given.get("sheet")
        )
    settings = dict(given)
    for key, names in _USUAL_NAMES.items():
        found = [name for name in names if grid.positions(name)]
        if key not in given and key not in found:
            if len(found) != 1:
                header = ", ".join(cell[:30] for cell in grid.header[:12] if cell.isprintable())
                raise InputError(
                    path,
                    f"row {grid.header_row}",
                    f"no one column of ({header}) is plainly the {key}. Name it with --{key}.",
                )
            settings[key] = found[0]
    named = TableSettings(**settings)
    return read_grid(path, [named.year, *named.catch], named.sheet), settings


def _numeric_columns(grid: Grid, settings: TableSettings) -> list[str]:
    taken = [position for name in (settings.year, *settings.catch) for position in grid.positions(name)]
    rows = [cells for _, cells in grid.rows if taken and parse_year(cell_at(cells, taken[0])) is not None]
    names = [
        cell
        for position, cell in enumerate(grid.header)
        if cell and position not in taken and any(looks_numeric(cell_at(cells, position)) for cells in rows)
    ]
    return [bare if len(grid.positions(bare := without_unit(name))) == 1 and bare else name for name in names]


def _indices(table: Table, columns: list[str]) -> dict[str, FirstIndex]:
    """A column such as `cpue_se` or `se cpue` is that index's standard error."""
    by_folded, errors = {fold(name): name for name in columns}, {}
    for folded, name in by_folded.items():
        if (match := _ERROR_COLUMN.fullmatch(folded)) and (owner := by_folded.get(match[1] or match[2])):
            errors[owner] = name
    indices = {}
    for name in (name for name in columns if name not in errors.values()):
        settings = {"unit": table.units[name].strip("()[] "), "se": errors.get(name)}
        indices[name] = FirstIndex(
            list(table.columns[name].values()), {key: value for key, value in settings.items() if value}
        )
    return indices


def start_from_table(
    name: str, path: Path, given: dict[str, Any], chosen: list[str] | None, unit: str | None
) -> tuple[Path, list[str]]:
    """Returns the config's path, and notes for the user."""
    require_free(name)
    grid, stated = _find_grid(path, given)
    settings = TableSettings(**stated)
    columns = chosen or _numeric_columns(grid, settings)
    table = read_input_table(path, [*settings.catch, *columns], settings, Years())
    indices = _indices(table, columns)
    if not 1 <= len(indices) <= MOST_INDICES:
        mend = f"Give it 1 to {MOST_INDICES}, or choose some with --index."
        raise InputError(
            path, f"row {grid.header_row}", f"the table has {len(indices)} columns of index values. {mend}"
        )
    largest = max(sum(table.columns[fleet].get(year, 0) for fleet in settings.catch) for year in table.rows)
    is_inside = path.resolve().is_relative_to(Path.cwd().resolve())
    data = (
        path.resolve().relative_to(Path.cwd().resolve()) if is_inside else IMPORTED / f"{name}{path.suffix}"
    )
    unit = unit or recognise(table.units[settings.catch[0]])
    first = FirstConfig(data, path.name, largest if largest > 0 else 1, indices, unit, {"table": stated})
    try:
        config = write_first_config(name, first, None if is_inside else read_bytes(path))
    except InputError as error:
        raise InputError(path, "", str(error).removeprefix(str(data)).lstrip(",: ")) from None
    notes = [
        f"these columns were taken as biomass indices: {', '.join(indices)}. Remove any that is not one."
    ]
    return config, notes + [f"the table was copied to {data}."] * (not is_inside)
