"""From a document to a tagged PDF whose bytes depend on nothing but its inputs."""

import io
import os
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from pandalus.report.document import Manuscript
from pandalus.report.fetcher import Resources, weasyprint
from pandalus.report.finishing import as_text
from pandalus.report.resources import BASE_URL

_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
Finisher = Callable[..., None]
"""WeasyPrint calls it with the pages and the PDF, before that is written."""


class Printed(NamedTuple):
    pdf: bytes
    pages: list[weasyprint.Page]
    missing: str
    """The characters that no font has."""


def print_page(page: str, document: Manuscript, finisher: Finisher | None = None) -> Printed:
    os.environ["SOURCE_DATE_EPOCH"] = str(int(_EPOCH.timestamp()))  # the date inside each embedded font
    resources = Resources(document.resources)
    attachments = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(file.read_bytes()), name=name, created=_EPOCH, modified=_EPOCH
        )
        for name, file in sorted(document.attached.items())
    ]
    with resources.nothing_left_out():
        laid_out = weasyprint.HTML(string=page, base_url=BASE_URL, url_fetcher=resources).render(
            font_config=weasyprint.text.fonts.FontConfiguration()
        )
        pdf = laid_out.write_pdf(attachments=attachments, finisher=finisher, pdf_tags=True)
    return Printed(pdf, laid_out.pages, resources.missing)


def print_document(document: Manuscript, finisher: Finisher | None = None) -> Printed:
    return print_page(as_text(document.tree()), document, finisher)
