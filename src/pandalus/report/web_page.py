"""A document as one page that needs nothing else: with contents, tables to download, and a slider on the catch."""

import base64
import hashlib
import io
import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from fontTools import subset
from fontTools.ttLib import TTFont
from lxml import html

from pandalus.ingest.archive import SEAL_MARK, sealed_at_the_end
from pandalus.ingest.author_text import IMAGE_TYPES
from pandalus.ingest.encodings import readings
from pandalus.ingest.workbooks import is_workbook
from pandalus.language.numbers import mark
from pandalus.language.sentences import say
from pandalus.report.document import Manuscript
from pandalus.report.finishing import as_text, finished, holding
from pandalus.report.resources import fonts, media_type, refusal
from pandalus.report.table_layout import Element
from pandalus.source_file import read_text
from pandalus.tables import csv_text

_POLICY = (
    "default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'; script-src 'sha256-{}'"
)


_LIVE_CELL = re.compile(r"""((?:^|[,;\t|])[ "]*)(?=[=@]|[-+](?![\d.eE+-]*"?(?:[,;\t|]|$)))""", re.MULTILINE)


def _address(content: bytes | str, kind: str | None) -> str:
    data = content.encode() if isinstance(content, str) else content
    return f"data:{kind or 'application/octet-stream'};base64,{base64.b64encode(data).decode()}"


def _embedded(name: str, resources: dict[str, Path | str]) -> str:
    """As an image's address, where an SVG can neither run scripts nor load anything."""
    if name.startswith("data:"):
        return name
    if name not in resources:
        raise refusal(name)
    if isinstance(found := resources[name], str):
        return _address(found, "image/svg+xml")
    return _address(found.read_bytes(), media_type(found.name))


def _font(file: Path, text: str) -> str:
    cutter = subset.Subsetter(subset.Options(layout_features=["kern"], drop_tables=["FFTM"]))
    font = TTFont(file, recalcTimestamp=False)
    cutter.populate(text=text)
    cutter.subset(font)
    font.flavor = "woff"
    font.save(stream := io.BytesIO())
    return _address(stream.getvalue(), "font/woff")


def _style(document: Manuscript, text: str) -> str:
    def address(found: re.Match[str]) -> str:
        font = fonts().get(found[1])
        return f"url({_font(font, text) if font else _embedded(found[1], document.resources)})"

    sheets = "".join(read_text(document.templates[name]) for name in ("report.css", "screen.css"))
    return re.sub(r"""url\(["']?([^)"']+)["']?\)""", address, sheets).replace("</", "<\\/")


def _cells(row: Element) -> Iterator[object]:
    thousands, decimal = mark("thousands"), mark("decimal")
    number = re.compile(rf"[+−]?\d+({re.escape(thousands)}\d{{3}})*({re.escape(decimal)}\d+)?")
    for cell in row:
        text = cell.text_content().strip()
        if number.fullmatch(text):
            yield pd.to_numeric(text.replace(thousands, "").replace(decimal, ".").replace("−", "-"))
        else:
            yield " ".join(text.split())
        yield from [""] * (int(cell.get("colspan", 1)) - 1)


def _as_shown(exhibit: Element) -> str:
    rows = pd.DataFrame([list(_cells(row)) for row in exhibit.iter("tr")], dtype=object)
    # With the mark that spreadsheets need to read Unicode.
    return "\ufeff" + csv_text(rows).partition("\n")[2]


def _guarded(name: str, content: bytes) -> str | None:
    """A user's text table, with what a spreadsheet would run kept as text. None if there is no such cell."""
    is_no_table = name.endswith((".yaml", ".json", ".md", ".py", *IMAGE_TYPES))
    if is_no_table or is_workbook(content):
        return None
    text, count = _LIVE_CELL.subn(r"\1'", next(readings(content, None))[1])
    return "\ufeff" + text if count else None


def _scrolling(element: Element) -> None:
    box = html.Element("div", {"class": "scrolls", "tabindex": "0"})
    element.addprevious(box)
    box.tail, element.tail = element.tail, None
    box.append(element)


def _add_parts(root: Element, document: Manuscript) -> None:
    headings = list(root.iter("h2"))
    for number, heading in enumerate(headings, 1):
        heading.set("id", heading.get("id") or f"section-{number}")
    attached = {name: file.read_bytes() for name, file in sorted(document.attached.items())}
    more = {
        "headings": {heading.get("id"): heading.text_content() for heading in headings},
        "files": {name: _address(content, None) for name, content in attached.items()},
        "guarded": {
            name: _address(own, "text/csv")
            for name, content in attached.items()
            if (own := _guarded(name, content))
        },
    }
    parts = finished(document.filled("web_parts.html", **more), document.notation).body
    places = root.xpath("//figure[@class='summary'] | //*[@id='table-advice_options']")
    if (slider := parts.find("section")) is not None:
        (places or headings or [root.body[-1]])[0].addnext(slider)
    (headings or root.body)[0].addprevious(parts.find("nav"))
    root.body.extend(parts)


def web_page(document: Manuscript) -> bytes:
    root, resources = document.tree(), document.resources
    for exhibit in root.find_class("exhibit"):
        link = {
            "class": "download",
            "download": f"{exhibit.get('id')}.csv",
            "href": _address(_as_shown(exhibit), "text/csv"),
        }
        exhibit.append(holding("a", say("web.download"), link))
    images = [image for image in root.iter("img") if image.getparent().tag != "span"]
    for element in [*root.iter("table"), *images]:
        _scrolling(element)
    for image in root.iter("img"):
        image.set("src", _embedded(image.get("src", ""), resources))
    _add_parts(root, document)
    script = read_text(document.templates["slider.js"])
    policy = _POLICY.format(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode())
    for link in root.head.findall("link"):
        root.head.remove(link)
    letters = f"{root.body.text_content()}0123456789.,%<>•{mark('thousands')}\xa0"
    root.head[1:1] = [
        html.Element("meta", {"http-equiv": "Content-Security-Policy", "content": policy}),
        html.Element("meta", {"name": "viewport", "content": "width=device-width, initial-scale=1"}),
        holding("style", _style(document, letters)),
    ]
    root.body.append(holding("script", script))
    return sealed_at_the_end(f"{as_text(root)}\n<!-- ".encode() + SEAL_MARK) + b" -->\n"
