"""Filling a report's template."""

import traceback
from pathlib import Path

import jinja2

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.errors import InputError
from pandalus.files import Files
from pandalus.ingest.author_text import AuthorText
from pandalus.report import wording
from pandalus.report.author_sections import AuthorSections
from pandalus.report.exhibits import Exhibits
from pandalus.report.rows import RowsByTable
from pandalus.report.variables import IN_EVERY_TEMPLATE, Variables
from pandalus.source_file import read_text


def packaged_templates() -> dict[str, Path]:
    return {file.name: file for file in (BUNDLE / TEMPLATES).iterdir()}


def fill_template(
    template: str,
    files: Files,
    tables: RowsByTable,
    text: AuthorText,
    exhibits: Exhibits,
    variables: Variables,
) -> str:
    """`files` holds each template by its name."""

    def source(name: str) -> tuple[str, str, None] | None:
        return (read_text(files[name]), str(files[name]), None) if name in files else None

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(source),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= wording.FILTERS
    environment.tests["blank"] = wording.is_blank
    environment.globals |= (
        IN_EVERY_TEMPLATE
        | variables
        | {
            "t": tables,
            "ref": exhibits.reference,
            "place": exhibits.place,
            "is_laid_out": exhibits.numbers.__contains__,
        }
    )
    try:
        environment.get_template(template).render(author=AuthorSections(text, exhibits))
        exhibits.is_complete = True
        return environment.get_template(template).render(author=AuthorSections(text, exhibits))
    except InputError:
        raise
    except Exception as error:  # a project's own template can fail in any way that Python can
        known = set(map(str, files.values()))
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in known]
        file, place = (frames[-1].filename, f"line {frames[-1].lineno}") if frames else (template, "")
        raise InputError(
            file, place, f"{str(error).splitlines()[0].rstrip('.')}. Correct the template."
        ) from None
