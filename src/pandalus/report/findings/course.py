"""What the stock's biomass has done."""

import math
from collections.abc import Iterator

from pandalus.config.advice_settings import TimeOfYear
from pandalus.language.sentences import say
from pandalus.report.rows import Rows

_SPAN, _DECADE = 3, 10
_LITTLE, _STEEP = 0.1, 0.2


def as_status_dates_it(course: Rows, moment: TimeOfYear) -> Rows:
    """The tables give biomass at the start of each year. Status may be that at the end, which is the next year's start."""
    return Rows(row | {"year": row["year"] - 1} for row in course[1:]) if moment == "end" else course


def recent_changes(course: Rows, last: int, moment: TimeOfYear) -> Iterator[str]:
    median = {row["year"]: row["median"] for row in as_status_dates_it(course, moment)}
    return changes_up_to(median, last, moment)


def changes_up_to(median: dict[int, float], last: int, moment: TimeOfYear) -> Iterator[str]:
    """Over the last three years, and over any three of the last decade in which it changed more, and much."""
    ratios = {
        end: median[end] / median[end - _SPAN]
        for end in range(last, last - _DECADE + _SPAN - 1, -1)
        if end - _SPAN in median
    }
    if last not in ratios:
        return
    moved = "status.fell" if ratios[last] < 1 else "status.rose"
    key = "status.steady" if abs(ratios[last] - 1) < _LITTLE else moved
    yield say(key, before=median[last - _SPAN], now=median[last])
    end = max(ratios, key=lambda year: abs(math.log(ratios[year])))
    if abs(ratios[end] - 1) > _STEEP and abs(ratios[end] - ratios[last]) > _LITTLE:
        yield say(
            "status.steepest_fall" if ratios[end] < 1 else "status.steepest_rise",
            before=median[end - _SPAN],
            now=median[end],
            start=say(f"moment.{moment}", year=end - _SPAN),
            end=say(f"moment.{moment}", year=end),
        )
