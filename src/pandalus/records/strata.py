"""The areas of a survey's strata."""

import re
from pathlib import Path

from pandalus.config.record_settings import Records
from pandalus.errors import InputError
from pandalus.ingest.grid import Grid, cell_at, fold, read_grids
from pandalus.ingest.many_rows import as_label
from pandalus.ingest.numbers import NumberFormat, looks_numeric, mark_given_away

_AREA = re.compile(r"area|km2|nm2|size|surface|superficie")


def _columns(grid: Grid, stratum: str) -> tuple[int, int] | None:
    """Of the names and of the areas."""
    used = [at for at, name in enumerate(grid.header) if name]
    name_at = next(iter(grid.positions(stratum) or grid.positions("stratum") or used), 0)
    numeric = [
        at for at in used if at != name_at and any(looks_numeric(cell_at(row, at)) for _, row in grid.rows)
    ]
    found = numeric if len(numeric) == 1 else [at for at in numeric if _AREA.search(fold(grid.header[at]))]
    return (name_at, found[0]) if len(found) == 1 else None


def areas_in(path: Path, stratum: str) -> dict[str, float]:
    """A workbook may hold the hauls too, so the shortest sheet that fits is taken."""
    grids = (grid for _, grid in read_grids(path, [stratum, "stratum", "area"]))
    fitting = [(grid, found) for grid in grids if (found := _columns(grid, stratum))]
    if not fitting:
        mend = f"Give it a column {stratum}, and one column called area."
        raise InputError(path, "", f"this is not plainly a table of strata and their areas. {mend}")
    grid, (name_at, area_at) = min(fitting, key=lambda one: len(one[0].rows))
    cells, areas = [cell_at(row, area_at) for _, row in grid.rows], dict[str, float]()
    numbers = (
        NumberFormat(mark)
        if (mark := mark_given_away(cells))
        else NumberFormat.shown_by(cells, grid.separator)
    )
    for (number, row), cell in zip(grid.rows, cells, strict=True):
        name, place = as_label(cell_at(row, name_at)), grid.place(number, grid.header[area_at])
        if name in ("", "total", "sum") or not any(row[name_at + 1 :] + row[:name_at]):
            continue
        try:
            area = numbers.read(cell)
        except ValueError:
            area = -1
        if name in areas or area < 0:
            problem = (
                "this stratum has a row already."
                if name in areas
                else f"'{cell[:40]}' is not plainly an area."
            )
            raise InputError(path, place, f"{problem} Give each stratum one area, such as 1250.5.")
        areas[name] = area
    return areas


def read_areas(root: Path, settings: Records) -> dict[str, float]:
    """By each stratum's label. Empty for a catch rate."""
    if isinstance(settings.strata, str):
        return areas_in(root / settings.strata, settings.stratum or "stratum")
    return {as_label(name): area for name, area in (settings.strata or {}).items()}
