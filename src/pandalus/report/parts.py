"""A report's tables and figures are laid out apart, so that an edit to its text does not lay them out again.

The report leaves a blank page for each of theirs, with its number, anchors and bookmarks. They are then set into those.
"""

import io
from typing import TypedDict, cast

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, ContentStream, DecodedStreamObject, DictionaryObject, NameObject
from weasyprint import Page

from pandalus.files import Files

PARTS_FORMAT = 1


class Bookmark(TypedDict):
    level: int
    label: str
    top: float


class OutlinedPage(TypedDict):
    anchors: dict[str, float]
    bookmarks: list[Bookmark]


class Outline(TypedDict):
    format: int
    numbers: dict[str, int]
    pages: list[OutlinedPage]


class Part(TypedDict):
    pages: bytes
    outline: Outline


def slot_anchor(part: str) -> str:
    """The id of a part's first blank page."""
    return f"part-{part}"


def outline(pages: list[Page], numbers: dict[str, int]) -> Outline:
    """What the report must know of a part. Positions are in pixels from the top of the page."""
    return {
        "format": PARTS_FORMAT,
        "numbers": numbers,
        "pages": [
            {
                "anchors": {name: box[1] for name, box in page.anchors.items()},
                "bookmarks": [
                    {"level": level, "label": label, "top": at[1]} for level, label, at, _ in page.bookmarks
                ],
            }
            for page in pages
        ],
    }


def _draw_on(blank: PageObject, page: PageObject, writer: PdfWriter) -> None:
    """As a form, since pypdf's own merging parses every drawing command."""
    form = page.raw_get("/Contents").get_object().clone(writer)
    form.update(
        {
            NameObject("/Type"): NameObject("/XObject"),
            NameObject("/Subtype"): NameObject("/Form"),
            NameObject("/BBox"): ArrayObject(page.mediabox),
            NameObject("/Resources"): page.raw_get("/Resources").clone(writer),
        }
    )
    resources = DictionaryObject(cast(DictionaryObject, blank["/Resources"]))
    resources[NameObject("/XObject")] = DictionaryObject({NameObject("/Part"): form.indirect_reference})
    content = DecodedStreamObject()
    content.set_data(b"/Part Do\n" + (own.get_data() if (own := blank.get_contents()) is not None else b""))
    blank[NameObject("/Resources")] = resources
    blank.replace_contents(cast(ContentStream, content))  # any stream will do


def with_parts(pdf: bytes, pages: list[Page], parts: Files) -> bytes:
    writer = PdfWriter(clone_from=PdfReader(io.BytesIO(pdf)))
    writer.pdf_header = "%PDF-1.7"
    readers = {part: PdfReader(file) for part, file in parts.items()}
    for part, reader in readers.items():
        for first in (number for number, page in enumerate(pages) if slot_anchor(part) in page.anchors):
            for number, page in enumerate(reader.pages, first):
                _draw_on(writer.pages[number], page, writer)
    writer.write(stream := io.BytesIO())
    return stream.getvalue()
