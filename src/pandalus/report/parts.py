"""A report's tables and figures are laid out apart, so that an edit to its text does not lay them out again.

The report leaves a blank page for each of theirs, with its number, anchors and bookmarks. A part is kept as its PDF
objects with their references left open, so that it joins the report, tags and all, without being parsed.
"""

import base64
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypedDict

import pydyf

if TYPE_CHECKING:
    import weasyprint

PARTS_FORMAT = 2
_REFERENCE = re.compile(rb"(\d+) 0 R")
_MARKED = re.compile(rb"/\w+\s+<</MCID \d+>>\s+BDC")
_OPEN = re.compile("\u2400(\\d+)\u2400")
"""Stands for a reference. The rest of an object is Latin-1, so no user's text can look like it."""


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


class StoredPage(TypedDict):
    number: int
    contents: int
    resources: dict[str, str]
    tags: list[int]
    """The structure element of each marked piece of its content."""


class Objects(TypedDict):
    format: int
    bodies: dict[str, str]
    streams: dict[str, str]
    pages: list[StoredPage]
    root: int
    top_tags: list[int]
    missing: str


class Part(TypedDict):
    pages: bytes
    outline: Outline
    objects: Objects


def slot_anchor(part: str) -> str:
    """The id of a part's first blank page."""
    return f"part-{part}"


def outline(pages: list["weasyprint.Page"], numbers: dict[str, int]) -> Outline:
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


def _number(reference: bytes) -> int:
    return int(reference.split()[0])


def _opened(value: Any, found: list[int]) -> str:
    """Adds the objects that it refers to."""
    if isinstance(value, dict):
        return f"<<{''.join(f'/{key} {_opened(inner, found)}' for key, inner in value.items())}>>"
    if isinstance(value, list):
        return f"[{' '.join(_opened(inner, found) for inner in value)}]"
    if isinstance(value, bytes) and (reference := _REFERENCE.fullmatch(value)):
        found.append(int(reference[1]))
        return f"\u2400{found[-1]}\u2400"
    return pydyf.Array([value]).data[1:-1].decode("latin-1")


def _tag_tree(pdf: pydyf.PDF) -> tuple[Any, dict[int, Any]]:
    """The top structure element, and each page's list of elements."""
    root = pdf.objects[_number(pdf.catalog["StructTreeRoot"])]
    numbers = pdf.objects[_number(root["ParentTree"])]["Nums"]
    return pdf.objects[_number(root["K"][0])], dict(zip(numbers[::2], numbers[1::2], strict=True))


def stored_objects(pdf: pydyf.PDF) -> Objects:
    root, by_page = _tag_tree(pdf)
    waiting = list[int]()

    def resources(page: Any) -> dict[str, str]:
        kinds = pdf.objects[_number(page["Resources"])].items()
        return {
            kind: _opened(pdf.objects[_number(own)] if isinstance(own, bytes) else own, waiting)
            for kind, own in kinds
            if own is not None
        }

    pages = [
        StoredPage(
            number=page.number,
            contents=_number(page["Contents"]),
            resources=resources(page),
            tags=list(map(_number, by_page[page["StructParents"]])),
        )
        for page in (pdf.objects[_number(reference)] for reference in pdf.page_references)
    ]
    top = list(map(_number, root["K"]))
    waiting += [*top, *(number for page in pages for number in (page["contents"], *page["tags"]))]
    seen, bodies, streams = {root.number, *(page["number"] for page in pages)}, {}, {}
    while waiting:
        if (number := waiting.pop()) not in seen:
            seen.add(number)
            if isinstance(one := pdf.objects[number], pydyf.Stream):
                content = one.data.partition(b">>\nstream\n")[2].removesuffix(b"\nendstream")
                streams[str(number)] = base64.b64encode(content).decode()
                one = {**one.extra, "Length": len(content)} | (
                    {"Filter": "/FlateDecode"} if one.compress else {}
                )
            bodies[str(number)] = _opened(one, waiting)
    return Objects(
        format=PARTS_FORMAT,
        bodies=bodies,
        streams=streams,
        pages=pages,
        root=root.number,
        top_tags=top,
        missing="",
    )


class _Ready(pydyf.Object):
    def __init__(self, body: bytes, stream: bytes | None) -> None:
        super().__init__()
        self._data = body if stream is None else b"%s\nstream\n%s\nendstream" % (body, stream)
        self._is_stream = stream is not None

    @property
    def data(self) -> bytes:
        return self._data

    @property
    def compressible(self) -> bool:
        return not self._is_stream


def _fill(blank: Any, pdf: pydyf.PDF, resources: Mapping[str, bytes], contents: bytes) -> None:
    """Gives a blank page the part's content. Its own head and foot become a form, since both name their fonts alike."""
    own = pdf.objects[_number(blank["Contents"])]
    own.stream = [_MARKED.sub(b"/Artifact BMC", pydyf.Array(own.stream).data[1:-1])]
    own.extra |= {
        "Type": "/XObject",
        "Subtype": "/Form",
        "BBox": blank["MediaBox"],
        "Resources": blank["Resources"],
    }
    pdf.add_object(margins := pydyf.Stream([b"/Margins Do"]))
    forms = b"<</Margins %s%s" % (own.reference, resources.get("XObject", b"<<>>")[2:])
    blank["Contents"] = pydyf.Array([margins.reference, contents])
    blank["Resources"] = pydyf.Dictionary({**resources, "XObject": forms})


def _join(part: Objects, first_page: int, pdf: pydyf.PDF) -> None:
    root, by_page = _tag_tree(pdf)
    blanks = [pdf.objects[_number(reference)] for reference in pdf.page_references[first_page:]]
    now = {int(then): b"%d 0 R" % number for number, then in enumerate(part["bodies"], len(pdf.objects))}
    now |= {page["number"]: blank.reference for page, blank in zip(part["pages"], blanks, strict=False)}
    now[part["root"]] = root.reference

    def closed(body: str) -> bytes:
        return _OPEN.sub(lambda found: now[int(found[1])].decode(), body).encode("latin-1")

    for then, body in part["bodies"].items():
        pdf.add_object(
            _Ready(closed(body), base64.b64decode(part["streams"][then]) if then in part["streams"] else None)
        )
    for page, blank in zip(part["pages"], blanks, strict=False):
        _fill(
            blank, pdf, {kind: closed(own) for kind, own in page["resources"].items()}, now[page["contents"]]
        )
        by_page[blank["StructParents"]][:] = [now[number] for number in page["tags"]]
    before, elements = set(pdf.page_references[:first_page]), (pdf.objects[_number(one)] for one in root["K"])
    at = sum(isinstance(element, dict) and element["Pg"] in before for element in elements)
    root["K"][at:at] = [now[number] for number in part["top_tags"]]


def set_in(parts: Mapping[str, Objects], document: "weasyprint.Document", pdf: pydyf.PDF) -> None:
    slots = [
        (number, part)
        for number, page in enumerate(document.pages)
        for part in parts
        if slot_anchor(part) in page.anchors
    ]
    for first_page, part in reversed(slots):
        _join(parts[part], first_page, pdf)
