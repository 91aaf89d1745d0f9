"""From a template to a PDF whose bytes depend on nothing but its inputs."""

import io
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import weasyprint
from weasyprint.text.fonts import FontConfiguration

from pandalus.files import Files
from pandalus.ingest.author_text import AuthorText
from pandalus.report.author_sections import image_name
from pandalus.report.exhibits import Exhibits
from pandalus.report.html import fill_template, packaged_templates
from pandalus.report.resources import BASE_URL, Resources
from pandalus.report.rows import RowsByTable
from pandalus.report.variables import Variables

_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


class Printed(NamedTuple):
    pdf: bytes
    pages: list[weasyprint.Page]


def figure_resources(figures: Files) -> dict[str, Path]:
    return {f"figures/{name}.svg": file for name, file in figures.items()}


def print_document(
    template: str,
    own_templates: Files,
    t: RowsByTable,
    variables: Variables,
    drawings: Mapping[str, Path | str],
    *,
    text: AuthorText | None = None,
    exhibits: Exhibits | None = None,
    attached: Files | None = None,
) -> Printed:
    """`drawings` are files or SVG text, by the address that the templates give them."""
    templates, text = {**packaged_templates(), **own_templates}, text or AuthorText()
    html = fill_template(template, templates, t, text, exhibits or Exhibits(), variables)
    images = {image_name(text, address): Path(file) for address, file in text.images.items()}
    resources = Resources({**templates, **images, **drawings})
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_EPOCH.timestamp()))  # the date inside each embedded font
    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(file.read_bytes()), name=name, created=_EPOCH, modified=_EPOCH
        )
        for name, file in sorted((attached or {}).items())
    ]
    with resources.nothing_left_out():
        source = weasyprint.HTML(string=html, base_url=BASE_URL, url_fetcher=resources)
        document = source.render(font_config=FontConfiguration())
        return Printed(document.write_pdf(attachments=attachments), document.pages)
