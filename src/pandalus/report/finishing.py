"""What a typesetter would do to a filled template: symbols, italics, and decimals in line."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

from lxml import html

from pandalus.report.notation import SUBSCRIPTED, Notation

Element: TypeAlias = Any
_LEFT_ALONE = {"code", "pre", "style", "script", "title", "sub"}
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NUMBER = re.compile(r"\s*[<>+−]?\d[\d,]*(?![\d,]*\s*[/×]\s)(?=$|[.%×\s])")
_EMS = {
    ".": 0.25,
    ",": 0.25,
    " ": 0.25,
    "\xa0": 0.25,
    "±": 0.69,
    "×": 0.64,
    "%": 0.75,
    "(": 0.33,
    ")": 0.33,
    "t": 0.28,
}
_SMALL = 0.83
_STEP = 0.05
"""Padding comes in classes this many em apart, since a style on each cell slows the layout."""
_WIDEST_TAIL = 8


def has_class(element: Element, *names: str) -> bool:
    return not set(names).isdisjoint(element.get("class", "").split())


def _pieces(text: str, notation: Notation, is_italic: bool) -> Iterator[str | Element]:
    species = "|".join(map(re.escape, notation.species)) if notation.species and not is_italic else "(?!)"
    for at, part in enumerate(re.split(f"({species})", notation.worded(text))):
        if at % 2:
            yield _holding("i", part)
        else:
            yield from (
                _holding("sub", one) if n % 3 == 2 else one for n, one in enumerate(SUBSCRIPTED.split(part))
            )


def _holding(tag: str, text: str) -> Element:
    element = html.Element(tag)
    element.text = text
    return element


def _set_symbols(element: Element, notation: Notation) -> None:
    if not isinstance(element.tag, str) or element.tag in _LEFT_ALONE or has_class(element, "own", "hash"):
        return
    children = list(element)
    for before in (None, *children):
        if not re.search("[A-Za-z]", text := (element.text if before is None else before.tail) or ""):
            continue
        last, at = before, 0 if before is None else element.index(before) + 1
        setattr(*((element, "text") if last is None else (last, "tail")), "")
        for piece in _pieces(text, notation, element.tag == "i"):
            if not isinstance(piece, str):
                element.insert(at, last := piece)
                at += 1
            elif last is None:
                element.text += piece
            else:
                last.tail = (last.tail or "") + piece
    for child in children:
        _set_symbols(child, notation)


def _width(text: str) -> float:
    return sum(_EMS.get(letter, 0.35 if letter in "⁻⁰¹²³⁴⁵⁶⁷⁸⁹" else 0.5) for letter in text)


def _tail(cell: Element) -> float | None:
    """The width in em of what follows a number's whole part. None if the cell does not hold a number."""
    if not (number := _NUMBER.match(cell.text or "")) or any(not has_class(child, "error") for child in cell):
        return None
    rest = cell.text[number.end() :]
    width = _width(rest if len(cell) else rest.rstrip()) + _SMALL * sum(
        _width(child.text or "") for child in cell
    )
    return None if re.search("[A-Za-z]", rest) or width > _WIDEST_TAIL else width


def _align_decimals(table: Element) -> Iterator[int]:
    """Yields the steps of padding that were used."""
    columns = defaultdict(list)
    for row in table.iter("tr"):
        at = 0
        for cell in row:
            if at and cell.tag == "td" and not has_class(cell, "text") and (tail := _tail(cell)) is not None:
                columns[at].append((cell, tail))
            at += int(cell.get("colspan", 1))
    for cells in columns.values():
        widest = max(tail for _, tail in cells)
        for cell, tail in cells:
            cell.set("data-pad", str(steps := round((widest - tail) / _STEP)))
            cell.set("class", f"{cell.get('class', '')} pad{steps}".strip())
            yield steps


def padding(cell: Element) -> float:
    """In em."""
    return _STEP * int(cell.get("data-pad", 0))


def finished(page: str, notation: Notation) -> Element:
    root = html.document_fromstring(_UNWRITABLE.sub(" ", page))
    _set_symbols(root.body, notation)
    tables = [table for table in root.iter("table") if not has_class(table, "prose", "overview")]
    used = sorted({steps for table in tables for steps in _align_decimals(table)})
    rules = "".join(
        f"table td.pad{steps} {{ padding-right: {0.35 + _STEP * steps:.2f}em }}\n" for steps in used
    )
    if root.find("head") is None:
        root.insert(0, html.Element("head"))
    root.head.append(_holding("style", rules))
    root.set("lang", root.get("lang") or "en")
    for image in root.iter("img"):  # a project's own template may give none, and a tagged PDF needs one
        image.set("alt", notation.worded(image.get("alt") or "An illustration"))
    return root


def as_text(root: Element) -> str:
    return html.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>")
