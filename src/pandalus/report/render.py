"""From a filled template to a PDF whose bytes depend on nothing but its inputs."""

import io
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import weasyprint
from weasyprint.text.fonts import FontConfiguration

from pandalus.ingest.archive import sealed
from pandalus.ingest.author_text import AuthorText
from pandalus.report.author_sections import image_name
from pandalus.report.exhibits import Exhibits
from pandalus.report.html import fill_template
from pandalus.report.parts import outline, with_parts
from pandalus.report.resources import BASE_URL, Resources
from pandalus.tables import Tables

Files = Mapping[str, str]
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


def _templates(sources: list[str]) -> dict[str, Path]:
    return {Path(file).name: Path(file) for file in sources if Path(file).parent.name == "templates"}


def _figures(figures: Files | None) -> dict[str, Path]:
    return {f"figures/{name}.svg": Path(file) for name, file in (figures or {}).items()}


def _printed(html: str, resources: Resources, attached: Files) -> tuple[bytes, list[Any]]:
    """The PDF, and its pages as they were laid out."""
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_EPOCH.timestamp()))  # the date inside each embedded font
    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(Path(file).read_bytes()), name=name, created=_EPOCH, modified=_EPOCH
        )
        for name, file in sorted(attached.items())
    ]
    with resources.nothing_left_out():
        source = weasyprint.HTML(string=html, base_url=BASE_URL, url_fetcher=resources)
        document = source.render(font_config=FontConfiguration())
        return document.write_pdf(attachments=attachments), document.pages


def render_part(
    template: str,
    facts: dict[str, Any],
    first_number: int,
    sources: list[str],
    tables: Tables,
    figures: Files | None = None,
) -> dict[str, Any]:
    templates, exhibits = _templates(sources), Exhibits(first=first_number)
    html = fill_template(template, templates, tables, AuthorText(), exhibits, facts)
    pdf, pages = _printed(html, Resources(templates | _figures(figures)), {})
    return {"pages": pdf, "outline": outline(pages, exhibits.numbers)}


def render_pdf(
    template: str,
    text: AuthorText,
    facts: dict[str, Any],
    sources: list[str],
    tables: Tables,
    records: Mapping[str, Any],
    figures: Files | None = None,
    attachments: Files | None = None,
    parts: Files | None = None,
) -> bytes:
    """`records` holds the JSON files that the template reads, among them the outline of each of `parts`."""
    templates, exhibits = _templates(sources), Exhibits()
    for part in parts or ():
        exhibits.numbers |= records[part]["numbers"]
    html = fill_template(template, templates, tables, text, exhibits, facts | {"records": records})

    images = {image_name(text, address): Path(file) for address, file in text.images.items()}
    equations = {
        f"equations/{name}.svg": svg for name, svg in (records["equations"]["svg"] if parts else {}).items()
    }
    resources = Resources({**templates, **images, **_figures(figures), **equations})
    inputs = records["provenance"]["inputs"] if attachments else []
    attached = {one["attachment"]: one["file"] for one in inputs if one["attachment"]} | dict(
        attachments or {}
    )
    pdf, pages = _printed(html, resources, attached)
    return sealed(
        with_parts(pdf, pages, {part: Path(file) for part, file in parts.items()}) if parts else pdf
    )
