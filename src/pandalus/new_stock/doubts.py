"""Columns whose values show that they are no index of their own, whatever they are called."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise, permutations

from pandalus.new_stock.roles import Column, role_by_name, typical_ratio, words_of

Columns = Mapping[str, Column]
_MOST_COMPARED = 30
_FEWEST_CHANGES = 6
_SHARED_NOISE = 0.8
"""Two indices share only the stock's own changes. These stay under this correlation unless both are very precise."""


def _changes_agree(one: Column, other: Column) -> float:
    """The lower 95% limit of the correlation of their yearly changes, on the log scale."""
    years = [year for year in sorted(one) if one[year] > 0 and other.get(year, 0) > 0]
    changes = [
        [math.log(own[later] / own[earlier]) for earlier, later in pairwise(years)] for own in (one, other)
    ]
    if len(years) <= _FEWEST_CHANGES or not all(statistics.pstdev(own) > 1e-9 for own in changes):
        return 0
    return math.tanh(math.atanh(0.999 * statistics.correlation(*changes)) - 1.645 / math.sqrt(len(years) - 4))


def _lies_midway(low: Column, middle: Column, high: Column) -> bool:
    rows = [(low[year], value, high[year]) for year, value in middle.items() if year in low and year in high]
    if len(rows) < 4 or not all(0 < below < value < above < 100 * below for below, value, above in rows):
        return False

    def is_even(scale: Callable[[float], float]) -> bool:
        off = [
            abs((scale(value) - scale(below)) / (scale(above) - scale(below)) - 0.5)
            for below, value, above in rows
        ]
        return sum(one < 0.02 for one in off) >= 0.9 * len(rows)

    return is_even(float) or is_even(math.log)


def moves_with_the_catch(column: Column, catch: Column) -> bool:
    pairs = [(value, catch[year]) for year, value in column.items() if year in catch]
    sides = list(zip(*pairs, strict=True))
    varies = len(pairs) > 5 and all(len(set(side)) > 1 for side in sides)
    return varies and typical_ratio(column, catch) <= 1 and statistics.correlation(*sides) > 0.95


def _by_itself(column: Column) -> str | None:
    values = list(column.values())
    if len(values) > 3 and all(
        value // 10_000 in (year, year + 1) or 0 <= value - year < 2 for year, value in column.items()
    ):
        return "its values are dates"
    if len(values) > 3 and len(set(values)) == 1:
        return "it never changes"
    return "an index has no value of zero or less" if min(values, default=0) <= 0 else None


def _echoes(name: str, column: Column, kept: Columns) -> Iterator[str]:
    """A column that is named as an index is doubted only beside one whose name it extends."""
    words = set(words_of(name).split())
    for other, theirs in kept.items():
        extends = words > set(words_of(other).split())
        if extends and words & {"n", "no", "num"} and all(value.is_integer() for value in column.values()):
            yield f"it looks like a count of the records behind {other}"
        if (extends or role_by_name(name) != "index") and _changes_agree(column, theirs) > _SHARED_NOISE:
            yield f"it repeats the ups and downs of {other}, as its spread, a limit or another version of it would"


def doubts(candidates: Columns, is_named: Mapping[str, bool], catch: Column) -> dict[str, str]:
    """Why each column in doubt may be no index. `is_named` says which are called one."""
    found = {name: why for name, column in candidates.items() if (why := _by_itself(column))}
    found = {name: why for name, why in found.items() if not is_named[name] or why.endswith("dates")}
    rest = {name: column for name, column in candidates.items() if name not in found}
    if len(rest) > _MOST_COMPARED:
        return found
    for low, middle, high in permutations(rest, 3):
        if found.keys().isdisjoint((low, middle, high)) and _lies_midway(rest[low], rest[middle], rest[high]):
            found |= dict.fromkeys((low, high), f"it looks like a confidence limit of {middle}")
    kept: dict[str, Column] = {}
    follows = {
        name: not is_named[name] and moves_with_the_catch(column, catch) for name, column in rest.items()
    }
    for name in sorted(
        rest.keys() - found.keys(),
        key=lambda name: (
            follows[name],
            not is_named[name],
            is_named[name] * len(name),
            list(rest).index(name),
        ),
    ):
        if why := next(
            _echoes(name, rest[name], kept),
            "it moves with the catch, as a part of it would" * bool(follows[name] and kept),
        ):
            found[name] = why
        else:
            kept[name] = rest[name]
    return found
