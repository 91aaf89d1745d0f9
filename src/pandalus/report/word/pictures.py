"""The figures and the author's images as pictures, at the size that the PDF gives them."""

import io
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import resvg_py
from fontTools.ttLib import TTFont
from lxml import etree
from PIL import Image, ImageOps

from pandalus.errors import PandalusError
from pandalus.report.document import Manuscript
from pandalus.report.resources import fonts, refusal

_DOTS_PER_INCH, _CSS_DOTS = 220, 96
_WIDEST, _TALLEST = 170 / 25.4, 222 / 25.4
_MEND = "Save the image again as PNG, JPEG or plain SVG."


class Picture(NamedTuple):
    png: bytes
    inches: float
    """Its width."""


def _font_files() -> Iterator[Path | str]:
    yield from sorted(fonts().values(), key=lambda file: file.stem != "STIXGeneral")
    from matplotlib.font_manager import findSystemFonts

    yield from findSystemFonts()


def _lacking(letters: set[str]) -> set[str]:
    """Those that neither the report's fonts nor the machine's have."""
    letters = set(filter(str.isprintable, letters))
    for file in _font_files():
        with suppress(Exception):  # a damaged font has no letters
            letters -= set(map(chr, TTFont(file, fontNumber=0, lazy=True).getBestCmap()))
        if not letters:
            break
    return letters


def rasterised(svg: bytes) -> tuple[bytes, set[str]]:
    """Also its letters."""
    root = etree.fromstring(svg, etree.XMLParser(resolve_entities=False, no_network=True))
    for address in root.xpath("//*[local-name() != 'a']/@*[local-name() = 'href']"):
        if not address.startswith(("#", "data:image/png", "data:image/jpeg", "data:image/gif")):
            raise refusal(address[:200])
    letters = set("".join(root.xpath("//*[local-name() = 'text']//text()")))
    png = resvg_py.svg_to_bytes(
        svg_string=etree.tostring(root, encoding="unicode"),
        dpi=_CSS_DOTS,
        zoom=_DOTS_PER_INCH / _CSS_DOTS,
        background="white",
        font_files=[str(file) for file in fonts().values()],
        serif_family="STIXGeneral",
        sans_serif_family="DejaVu Sans",
        font_family="STIXGeneral",
    )
    return bytes(png), letters


def _picture(source: Path | str) -> tuple[Picture, set[str]]:
    content = source.encode() if isinstance(source, str) else source.read_bytes()
    is_drawing = isinstance(source, str) or source.suffix.lower() == ".svg"
    png, letters = rasterised(content) if is_drawing else (content, set[str]())
    image: Image.Image = Image.open(io.BytesIO(png))
    if not is_drawing:
        image = ImageOps.exif_transpose(image).convert("RGBA")
        image.save(stream := io.BytesIO(), "PNG")
        png = stream.getvalue()
    natural = image.width / (_DOTS_PER_INCH if is_drawing else _CSS_DOTS)
    return Picture(png, min(natural, _WIDEST, _TALLEST * image.width / image.height)), letters


def pictures(document: Manuscript, addresses: list[str]) -> tuple[dict[str, Picture], str]:
    """By address. Also the characters in them that no font has."""
    drawn, letters, resources = {}, set[str](), document.resources
    for address in addresses:
        if address not in resources:
            raise refusal(address)
        try:
            drawn[address], own = _picture(resources[address])
        except (OSError, ValueError, etree.XMLSyntaxError, Image.DecompressionBombError):
            raise PandalusError(f"{str(resources[address])[:200]} cannot be drawn. {_MEND}") from None
        letters |= own
    return drawn, "".join(sorted(_lacking(letters)))
