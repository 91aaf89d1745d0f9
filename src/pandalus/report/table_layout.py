"""Decimals in line, and the widths of a table's columns."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

from lxml import html

from pandalus.language.numbers import mark

Element: TypeAlias = Any
# The widths of Times's letters, rounded up. Any other is taken as a whole em.
_EMS = {
    letter: width
    for letters, width in {
        " \xa0.,": 0.25, "ijlt/:;'": 0.28, "’fr()[]-I⁻⁰¹²³⁴⁵⁶⁷⁸⁹": 0.35, "aceszàâçéèê": 0.45, "0123456789bdghknopquvxy–_J": 0.5,
        "FPSELTZσ": 0.61, "×±−+<>=": 0.68, "ABCDGHKNOQRUVXYw%m": 0.76,
    }.items()
    for letter in letters
}  # fmt: skip
_TEXT_WIDTH = 482
"""In points."""
_SMALL = 0.83
_STEP = 0.05
"""Padding comes in classes this many em apart, since a style on each cell slows the layout."""
_WIDEST_TAIL = 8


def has_class(element: Element, *names: str) -> bool:
    return not set(names).isdisjoint(element.get("class", "").split())


def _width(text: str) -> float:
    return sum(_EMS.get(letter, 1.0) for letter in text)


@cache
def _whole_part(thousands: str, decimal: str) -> re.Pattern[str]:
    digits = rf"\d+(?:{re.escape(thousands)}\d{{3}})*+"
    return re.compile(rf"\s*[<>+−]?{digits}(?!\s*[/×]\s)(?=$|[{re.escape(decimal)}%×\s])")


def _tail(cell: Element) -> float | None:
    """The width in em of what follows a number's whole part. None if the cell does not hold a number."""
    number = _whole_part(mark("thousands"), mark("decimal")).match(cell.text or "")
    if not number or any(not has_class(child, "error") for child in cell):
        return None
    rest, errors = cell.text[number.end() :], sum(_width(child.text or "") for child in cell)
    width = _width(rest if len(cell) else rest.rstrip()) + _SMALL * errors
    return None if re.search("[A-Za-z]", rest) or width > _WIDEST_TAIL else width


def _align_decimals(table: Element) -> Iterator[int]:
    """Yields the steps of padding that were used."""
    columns, heads = defaultdict(list), defaultdict(list)
    for row in table.iter("tr"):
        for at, _, cell in placed(row):
            if at and cell.tag == "td" and not has_class(cell, "text") and (tail := _tail(cell)) is not None:
                columns[at].append((cell, tail))
            elif cell.tag == "th" and not cell.get("colspan"):
                heads[at].append(cell)
    for at, cells in columns.items():
        tails = sorted(tail for _, tail in cells)
        widest = tails[-1]
        # A heading ends where most of its numbers do.
        for cell, tail in [*cells, *((head, tails[len(tails) // 2]) for head in heads[at])]:
            cell.set("data-pad", str(steps := round((widest - tail) / _STEP)))
            cell.set("class", f"{cell.get('class', '')} pad{steps}".strip())
            yield steps


def padding(cell: Element) -> float:
    """In em."""
    return _STEP * int(cell.get("data-pad", 0))


def placed(row: Element) -> Iterator[tuple[int, int, Element]]:
    """Each cell's first column and its span."""
    at = 0
    for cell in row.iterchildren("td", "th"):
        yield at, (span := int(cell.get("colspan", 1))), cell
        at += span


def column_shares(table: Element) -> tuple[list[float], bool]:
    """Each column gets room for its longest word, and the rest goes to longer texts. Also whether all surely fit."""
    cells = [one for row in table.iter("tr") for one in placed(row)]
    count = max((at + span for at, span, _ in cells), default=1)
    size = 7.5 if has_class(table, "tight") else 8 if has_class(table, "dense") else 9
    least, wanted = [1.5] * count, [1.5] * count
    for at, _, cell in (one for one in cells if one[1] == 1):
        text = " ".join(cell.text_content().replace("\xa0", "_").split())
        edges = padding(cell) + {9: 0.9, 8: 0.7, 7.5: 0.5}[size]
        is_bold = (
            cell.tag == "th"
            or "bold" in cell.getparent().get("style", "")
            or has_class(cell, "pass", "warn", "fail")
        )
        whole, word = (
            _width(part) * (1.08 if is_bold else 1) + edges for part in (text, max(text.split(" "), key=len))
        )
        is_one_line = cell.tag == "td" and (cell.get("data-pad") or "nowrap" in cell.get("style", ""))
        least[at] = max(least[at], whole if is_one_line else word)
        wanted[at] = max(wanted[at], least[at], min(whole, 40) if cell.tag == "td" else min(whole, 6))
    room = _TEXT_WIDTH / size
    share = min(max((room - sum(least)) / (sum(wanted) - sum(least) or 1), 0), 1)
    sizes = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    spare = max(room - sum(sizes), 0) / count
    return [(one + spare) / (sum(sizes) + spare * count) for one in sizes], sum(least) <= room


def _fix_widths(table: Element) -> None:
    """WeasyPrint would otherwise set each cell three times, to find them."""
    shares, fits = column_shares(table)
    if fits and not (
        table.get("style") or table.xpath(".//img | .//code | .//col") or table.find_class("hash")
    ):
        table.set("class", f"{table.get('class', '')} measured".strip())
        table.insert(0, columns := html.Element("colgroup"))
        columns.extend(html.Element("col", style=f"width: {100 * share:.2f}%") for share in shares)


def lay_out_tables(root: Element) -> str:
    """Returns the styles that they need."""
    tables, used = list(root.iter("table")), set[int]()
    for table in tables:
        if not has_class(table, "prose", "overview"):
            used.update(_align_decimals(table))
    for table in tables:
        _fix_widths(table)
    paddings = (
        f"table tr .pad{steps} {{ padding-right: {0.35 + _STEP * steps:.2f}em }}" for steps in sorted(used)
    )
    return "\n".join(["@media print { .measured { table-layout: fixed } }", *paddings])
