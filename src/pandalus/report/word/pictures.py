"""The figures as pictures, drawn as the PDF draws them."""

import io
from dataclasses import replace
from html import escape
from typing import NamedTuple

import pypdfium2

from pandalus.report.document import Document
from pandalus.report.render import print_page

_DOTS_PER_INCH = 220
_PAGE = """<html lang="en"><link rel="stylesheet" href="report.css"><style>
@page { margin: 0; @bottom-center { content: none } }
img { display: block; max-width: 170mm; max-height: 222mm; break-after: page }</style>"""


class Picture(NamedTuple):
    png: bytes
    inches: float
    """Its width."""


def pictures(document: Document, addresses: list[str]) -> tuple[dict[str, Picture], str]:
    """By address. Also the characters in them that no font has."""
    images = "".join(
        f'<img id="p{number}" alt="-" src="{escape(address)}">' for number, address in enumerate(addresses)
    )
    printed, drawn = print_page(_PAGE + images, replace(document, attached={})), {}
    for number, (address, page) in enumerate(
        zip(addresses, pypdfium2.PdfDocument(printed.pdf), strict=False)
    ):
        width, height = (0.75 * pixels for pixels in printed.pages[number].anchors[f"p{number}"][2:])
        margins = (0, page.get_height() - height, page.get_width() - width, 0)
        page.render(scale=_DOTS_PER_INCH / 72, crop=margins).to_pil().save(stream := io.BytesIO(), "PNG")
        drawn[address] = Picture(stream.getvalue(), width / 72)
    return drawn, printed.missing
