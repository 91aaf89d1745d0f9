"""What a typesetter would do to a filled template: symbols, italics, and decimals in line."""

import re
from collections.abc import Iterator
from itertools import takewhile

from lxml import html

from pandalus.language.catalogue import current
from pandalus.language.sentences import say
from pandalus.report.notation import SUBSCRIPTED, Notation
from pandalus.report.table_layout import Element, has_class, lay_out_tables
from pandalus.report.wording import subscript

_LEFT_ALONE = {"code", "pre", "style", "script", "title", "sub"}
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _pieces(text: str, notation: Notation, is_italic: bool) -> Iterator[str | Element]:
    species = "|".join(map(re.escape, notation.species)) if notation.species and not is_italic else "(?!)"
    for at, part in enumerate(re.split(f"({species})", notation.worded(text))):
        if at % 2:
            yield holding("i", part)
        else:
            for n, one in enumerate(SUBSCRIPTED.split(part)):
                yield holding("sub", subscript(one)) if n % 3 == 2 else one


def holding(tag: str, text: str, attributes: dict[str, str] | None = None) -> Element:
    element = html.Element(tag, attributes)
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


def _put_machinery_last(root: Element) -> None:
    """Done here, so that a project's own copy of any one template still fits with the others."""
    for references in root.xpath("//h2[@id='references']"):
        for heading in root.xpath("//h2[@class='machinery']"):
            for element in [heading, *takewhile(lambda one: one.tag != "h2", heading.itersiblings())]:
                references.addprevious(element)


def _page_words() -> str:
    """For the page's foot, which the stylesheet writes."""
    escaped = "".join(f"\\{ord(letter):06x}" for letter in f" {say('page.of')} ")
    return f'\nhtml {{ --of: "{escaped}" }}'


def finished(page: str, notation: Notation) -> Element:
    root = html.document_fromstring(_UNWRITABLE.sub(" ", page))
    _put_machinery_last(root)
    _set_symbols(root.body, notation)
    if root.find("head") is None:
        root.insert(0, html.Element("head"))
    root.head.append(holding("style", lay_out_tables(root) + _page_words()))
    root.set("lang", root.get("lang") or current().code)
    for image in root.iter("img"):  # a project's own template may give none, and a tagged PDF needs one
        image.set("alt", notation.worded(image.get("alt") or say("page.illustration")))
    return root


def as_text(root: Element) -> str:
    return html.tostring(root, encoding="unicode", doctype="<!DOCTYPE html>")
