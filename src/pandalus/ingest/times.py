"""Years with their fractions, such as 1996.25. These give each row's season, or else the date of its values."""

from collections import Counter
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from pandalus.ingest.grid import Grid, cell_at
from pandalus.ingest.numbers import parse_time

SEASON = "(season by the year's fraction)"
"""A column that is put first in such a table."""


def _seasons(times: dict[int, float]) -> dict[int, str]:
    """By row. A year's only row is for the whole year, unless that is the last, whose other seasons are yet to come."""
    fractions, rows = (
        sorted({round(time % 1, 3) for time in times.values()}),
        Counter(map(int, times.values())),
    )
    count = round(1 / min((later - earlier for earlier, later in pairwise(fractions)), default=1))
    return {
        number: f"s{int(time % 1 * count + 0.1) + 1}"
        for number, time in times.items()
        if rows[int(time)] > 1 or int(time) == max(rows)
    }


@lru_cache(maxsize=8)
def with_whole_years(grid: Grid, year: str) -> Grid:
    """The grid itself, unless its years have fractions."""
    at = next(iter(grid.positions(year)), None)
    read = ((number, parse_time(cell_at(cells, at))) for number, cells in grid.rows if at is not None)
    times = {number: time for number, time in read if time is not None}
    if at is None or not any(time % 1 for time in times.values()):
        return grid
    seasons = _seasons(times)
    rows = [
        (
            number,
            [seasons.get(number, ""), *cells[:at], str(int(times[number])), *cells[at + 1 :]]
            if number in times
            else ["", *cells],
        )
        for number, cells in grid.rows
    ]
    fractions = {number: round(time % 1, 6) for number, time in times.items()}
    shorter = grid.shorter and [[], *grid.shorter]
    return replace(grid, header=[SEASON, *grid.header], rows=rows, shorter=shorter, fractions=fractions)
