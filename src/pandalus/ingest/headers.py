"""One name for each column, from a header of several rows."""

import re
from itertools import pairwise, zip_longest

from pandalus.ingest.numbers import looks_numeric, parse_year

_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_OF_A_VALUE = re.compile(
    r"(log ?)?(se|cv|sd)|lower|upper|low|high|[lu]c[il]|n|.*(error|%|\bci)", re.IGNORECASE
)
_TOTAL = re.compile(r"totals?|totale?|totalt|sum|all", re.IGNORECASE)

Level = tuple[list[str], set[int]]
"""A row's cells, and the columns that are merged into the one on their left."""


def without_unit(name: str) -> str:
    return _UNIT.sub("", name)


def split_unit(name: str) -> tuple[str, str]:
    match = _UNIT.search(name)
    return without_unit(name), match[1] if match else ""


def _spread(level: Level, below: list[str]) -> list[str]:
    """Each label over all the columns that it heads. Without merges, it heads those up to the next label."""
    (cells, merged), spread = level, list[str]()
    for at, (label, own) in enumerate(zip_longest(cells, below, fillvalue="")):
        goes_on = at in merged if merged else bool(at and own and below[at - 1 : at] != [""])
        spread.append(label or (spread[-1] if goes_on and spread else ""))
    return spread


def _heads(upper: Level, lower: list[str]) -> bool:
    """Whether a label in `upper` stands over several columns that `lower` tells apart."""
    labels, spread = upper[0], _spread(upper, lower)
    first = next((at for at, pair in enumerate(zip_longest(labels, lower)) if any(pair)), 0)
    top, bottom = (cells[first] if first < len(cells) else "" for cells in (labels, lower))
    if (top and bottom and top != bottom) or any(map(looks_numeric, labels)):
        return False
    if any(map(looks_numeric, lower)) and (
        not upper[1] or any(parse_year(one) in range(1800, 2200) for one in lower)
    ):
        return False
    is_title = len(set(filter(None, labels))) < 2 and (not upper[1] or all(spread[first + 1 : len(lower)]))
    pairs = list(zip(spread, lower, strict=False))
    return not is_title and any(
        one[0] and one[0] == other[0] and other[1] and one[1] != other[1] for one, other in pairwise(pairs)
    )


def _filled_from_below(levels: dict[int, Level], number: int) -> list[str]:
    """A row's labels, with those of a further row of the header in its gaps."""
    cells, below = levels[number][0], levels.get(number + 1, ([], set()))[0]
    is_header = not any(below[:1]) and not any(map(looks_numeric, below))
    return [own or lower for own, lower in zip_longest(cells, below if is_header else [], fillvalue="")]


def _name(parts: list[str]) -> str:
    names, units = zip(*map(split_unit, parts), strict=True)
    unit = next(filter(None, reversed(units)), "")
    return " ".join(dict.fromkeys(filter(None, names))) + (f" ({unit})" if unit else "")


def stacked(levels: dict[int, Level], number: int) -> tuple[list[str], list[list[str]], int]:
    """For the header that holds the row `number`: each column's name, its shorter names, and the last row."""

    def heads_the_next(row: int) -> bool:
        return levels.keys() >= {row, row + 1} and _heads(levels[row], _filled_from_below(levels, row + 1))

    first = last = number
    while last - first < 3 and heads_the_next(last):
        last += 1
    while last - first < 3 and heads_the_next(first - 1):
        first -= 1
    if first == last:
        return levels[number][0], [], number
    rows = [levels[last][0]]
    for above in range(last - 1, first - 1, -1):
        rows.insert(0, _spread(levels[above], [max(own) for own in zip_longest(*rows, fillvalue="")]))
    columns = [list(parts) for parts in zip_longest(*rows, fillvalue="")]
    shorter = []
    for parts in columns:
        # A group's own label may name its total, or its one value that is not an error or a bound.
        group = [own[-1] for own in columns if own[:-1] == parts[:-1] and not _OF_A_VALUE.fullmatch(own[-1])]
        stands_for_all = group == parts[-1:] or _TOTAL.fullmatch(without_unit(parts[-1]))
        shorter.append([parts[-1], *([_name(parts[:-1])] if stands_for_all else [])])
    return [_name(parts) for parts in columns], shorter, last
