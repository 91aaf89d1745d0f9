"""Filling a report's template."""

import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import cast

import jinja2
from jinja2.bccache import Bucket

from pandalus.bundled import BUNDLE, TEMPLATES
from pandalus.earlier.templates import counted
from pandalus.errors import InputError
from pandalus.files import Files
from pandalus.ingest.author_text import AuthorText
from pandalus.language.catalogue import current, section
from pandalus.language.sentences import marked
from pandalus.priors.natural import shown_as
from pandalus.report import wording
from pandalus.report.author_sections import AuthorSections
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.advice import rule_name
from pandalus.report.rows import RowsByTable
from pandalus.report.variables import IN_EVERY_TEMPLATE, Variables
from pandalus.source_file import read_text


def packaged_templates() -> dict[str, Path]:
    return {file.name: file for file in (BUNDLE / TEMPLATES).iterdir()}


class _Compiled(jinja2.FileSystemBytecodeCache):
    """In Jinja's own private folder. It checks each against its source, so a failure here costs only time."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _compiled() -> _Compiled | None:
    try:
        return _Compiled(pattern=f"pandalus-2-{jinja2.__version__}-%s.cache")
    except (OSError, RuntimeError):
        return None


def _when_rendered(filters: Mapping[str, Callable[..., object]]) -> dict[str, Callable[..., object]]:
    """Jinja would work out `0.05 | share` when it compiles, and the cache would keep that language's answer."""

    def deferred(function: Callable[..., object]) -> Callable[..., object]:
        return jinja2.pass_context(lambda _context, *args, **kwargs: function(*args, **kwargs))

    return {name: deferred(function) for name, function in filters.items()}


def _environment(files: Files) -> jinja2.Environment:
    def source(name: str) -> tuple[str, str, None] | None:
        return (read_text(files[name]), str(files[name].absolute()), None) if name in files else None

    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(source),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        bytecode_cache=_compiled(),
    )
    more: dict = {"counted": counted, "shown_as": shown_as, "rule_name": rule_name}
    environment.filters |= _when_rendered(wording.FILTERS | more)
    environment.tests["blank"] = wording.is_blank
    return environment


def _results(t: RowsByTable) -> dict[str, str]:
    """What an author may quote by name."""
    found = dict[str, str]()
    for table in ("pooled_parameters", "parameters"):
        found |= {row["parameter"]: wording.number(row["median"]) for row in t.get(table, ())}
    for row in t["status"].last("year") if "status" in t else ():
        shown = wording.percent if row["quantity"].startswith("risk") else wording.fixed
        found |= {row["quantity"]: shown(row["value"]), "last_year": str(row["year"])}
    for row in t["advice"].where(chosen=True) if "advice" in t else ():
        found |= {"advice": wording.number(row["catch"]), "advice_year": str(row["year"])}
    return found


def fill_template(
    template: str,
    files: Files,
    tables: RowsByTable,
    text: AuthorText,
    exhibits: Exhibits,
    variables: Variables,
) -> str:
    """`files` holds each template by its name."""

    environment, labels = _environment(files), cast(dict, variables.get("labels", {}))
    say = partial(marked, rate=variables.get("rate", "F"), unit=labels.get("unit"))
    environment.filters |= _when_rendered({"ref": exhibits.reference})
    environment.tests["laid_out"] = exhibits.numbers.__contains__
    environment.globals |= IN_EVERY_TEMPLATE | {
        "say": say,
        "heads": lambda *columns: [say(f"column.{column}") for column in columns],
        "language": current().code,
        "equation_texts": {name: say(f"equation.{name}") for name in section("equation")},
        **variables,
        "t": tables,
        "ref": exhibits.reference,
        "place": exhibits.place,
        "is_laid_out": exhibits.numbers.__contains__,
    }

    def rendered() -> str:
        author = AuthorSections(text, exhibits, partial(_results, tables))
        return environment.get_template(template).render(author=author)

    try:
        rendered()
        exhibits.is_complete = True
        return rendered()
    except InputError:
        raise
    except Exception as error:  # a project's own template can fail in any way that Python can
        known = {str(file.absolute()): file for file in files.values()}
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in known]
        file, place = (known[frames[-1].filename], f"line {frames[-1].lineno}") if frames else (template, "")
        raise InputError(
            file, place, f"{str(error).splitlines()[0].rstrip('.')}. Correct the template."
        ) from None
