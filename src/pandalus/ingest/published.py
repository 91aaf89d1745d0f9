"""Reading the figures that a paper printed."""

from pathlib import Path

from pandalus.config.advice_settings import EnsembleMember, Projections, Status
from pandalus.config.report_settings import PublishedKind, PublishedTable
from pandalus.errors import InputError
from pandalus.ingest.grid import cell_at, read_grid
from pandalus.ingest.numbers import NumberFormat, is_missing
from pandalus.section import Section

_SUMMARY = ("mean", "sd", "q25", "median", "q75")
# For each kind of table, the columns that name a row and those that may hold figures.
LAYOUTS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "parameters": (("parameter",), _SUMMARY),
    "fit": (("series", "year"), ("fitted", "residual_pct", "p", "p_extreme", "cpo")),
    "status": (("year", "quantity"), ("value",)),
    "catch_options": (("year", "catch", "quantity"), ("value",)),
    "yield_at_risk": (("year", "risk"), ("catch",)),
    "b_ratio": (("year",), _SUMMARY),
    "f_ratio": (("year",), _SUMMARY),
}
_TEXT_KEYS = ("parameter", "series", "quantity")


class PrintedRow(Section):
    keys: dict[str, str | float]
    figures: dict[str, float]


class PrintedTable(Section):
    file: str
    table: PublishedKind
    source: str
    read_as: dict[str, str]
    rows: list[PrintedRow]

    @property
    def our_tables(self) -> list[str]:
        """Those that hold its counterparts."""
        if self.table.endswith("_ratio"):
            return ["trajectories"]
        return ["fit", "fit_bands"] if self.table == "fit" else [self.table]


def read_printed(root: Path, settings: PublishedTable) -> PrintedTable:
    path, (keys, figures) = root / settings.file, LAYOUTS[settings.table]
    grid = read_grid(path, list(keys))
    at = {name: found[0] for name in (*keys, *figures) if (found := grid.positions(name))}
    if not at.keys() > set(keys):
        mend = f"Give it the columns {', '.join(keys)}, and one or more of {', '.join(figures)}."
        raise InputError(path, f"row {grid.header_row}", f"this is not a table of {settings.table}. {mend}")
    numbers = NumberFormat.shown_by((cell for _, cells in grid.rows for cell in cells), grid.separator)

    def number(row: int, name: str, cell: str) -> float:
        try:
            return numbers.read(cell)
        except ValueError as problem:
            raise InputError(path, f"row {row}, column {name}", str(problem)) from None

    rows = []
    for row, given in grid.rows:
        cells = {name: cell_at(given, position) for name, position in at.items()}
        values = {
            name: number(row, name, cells[name]) for name in figures if not is_missing(cells.get(name, ""))
        }
        if values:
            named = {key: cells[key] if key in _TEXT_KEYS else number(row, key, cells[key]) for key in keys}
            rows.append(PrintedRow(keys=named, figures=values))
    if not rows:
        raise InputError(path, "", "no row holds a figure. Fill it, or drop it from the config.")
    return PrintedTable(**settings.model_dump(), rows=rows)


class PaperConvention(Section):
    """What is needed to work out our figures again, with a paper's own definition of mortality."""

    member: EnsembleMember
    status: Status
    projections: Projections
