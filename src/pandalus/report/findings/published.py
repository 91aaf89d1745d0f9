"""How our figures stand against the printed ones."""

from typing import NamedTuple

from pandalus.report.findings.columns import folded
from pandalus.report.rows import Row, Rows

AGREEMENT_SD = 0.3
"""The largest gap between two medians that counts as agreement, in the source's posterior sd."""


def agrees(found: Row) -> bool:
    return found["largest"] <= AGREEMENT_SD


def unmatched(published: Rows) -> int:
    return len(published) - len(published.having("ours"))


class SideBySide(NamedTuple):
    """One printed table, with our figure beside each of its own."""

    source: str
    kind: str
    statistics: list[str]
    cells: dict[tuple[str, str], Row]
    across: int
    lines: list[list[str]]
    """The items on each line."""
    has_gaps: bool
    has_risks: bool


def side_by_side(published: Rows, without: tuple[str, ...] = ()) -> list[SideBySide]:
    found = []
    for source, kind in published.by("source", "table"):
        if kind in without:
            continue
        rows = published.where(source=source, table=kind)
        statistics, items = rows.distinct("statistic"), rows.distinct("item")
        across = 2 if len(statistics) <= 3 and len(items) > 20 else 1
        has_gaps = {"median", "sd"} <= set(statistics)
        has_risks = bool(rows.where(measure="points")) and kind != "fit"
        cells, lines = rows.by("item", "statistic"), list(map(list, folded(items, across)))
        found.append(SideBySide(source, kind, statistics, cells, across, lines, has_gaps, has_risks))
    return found
