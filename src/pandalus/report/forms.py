"""A document in the form that was asked for, sealed so that a later edit shows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from pandalus.ingest.archive import sealed
from pandalus.language.catalogue import current
from pandalus.report.document import Form, Manuscript
from pandalus.report.resources import font_warning

if TYPE_CHECKING:
    from pandalus.report.render import Printed


def published(
    document: Manuscript,
    form: Form,
    progress: Callable[[str], None],
    printer: Callable[[Manuscript], "Printed"] | None = None,
) -> bytes:
    if lacking := current().untranslated:
        progress(
            f"Warning: {current().file} lacks {len(lacking)} of the entries, such as {lacking[0]}. "
            "The report has those in English. Add them to the file."
        )
    if form == "html":
        from pandalus.report.web_page import web_page

        return web_page(document)
    if form == "docx":
        from pandalus.report.word.package import word_file

        content, missing = word_file(document)
    else:
        from pandalus.report.render import print_document  # which needs Pango

        printed = (printer or print_document)(document)
        content, missing = sealed(printed.pdf), printed.missing
    if missing:
        progress(font_warning(missing))
    return content
