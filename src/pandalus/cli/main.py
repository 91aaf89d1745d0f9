"""The command line. Each command imports what it needs, so that the others start at once."""

import argparse
import io
import itertools
import json
import shlex
import sys
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from pandalus.errors import PandalusError
from pandalus.workflow.environment import set_up_process


def _init(given: argparse.Namespace) -> int:
    from pandalus.new_stock.layout import lay_out

    lay_out(given.folder, given.bare)
    first = "pandalus new NAME --data FILE" if given.bare else "snakemake --cores 8 reports/barents_2014.pdf"
    print(f"Laid out {given.folder}. Next:\n  cd {shlex.quote(str(given.folder))}\n  {first}")
    return 0


def _started(name: str, config: Path, notes: list[str]) -> int:
    print(f"Wrote {config}.")
    for note in notes:
        print(f"  {note}" if note.startswith(("Question", "Warning")) else f"  Note: {note}")
    print("Review the lines marked REVIEW. Then:")
    print(f"  pandalus check {name}\n  snakemake --cores 8 reports/{name}.pdf")
    return 0


def _counting(done: int, count: int) -> None:
    if count > 20 and (10 * done // count > 10 * (done - 1) // count):
        print(f"Started {done} of {count} stocks.", file=sys.stderr, flush=True)


def _new(given: argparse.Namespace) -> int:
    from pandalus.new_stock.each_stock import start_each_stock
    from pandalus.new_stock.from_table import Request, start_stock

    layout = {
        key: value for key in ("year", "missing", "decimal", "encoding") if (value := getattr(given, key))
    }
    layout |= {"where": dict(given.where)} if given.where else {}
    request = Request(
        given.data, layout, given.sheet, given.catch, given.index, given.unit, given.resilience, given.species
    )
    request = replace(request, depletion=given.depletion)
    if given.records is not None:
        from pandalus.new_stock.from_records import RecordsRequest, start_with_records

        if given.each:
            raise PandalusError("--records is for one stock. Leave out --each, and choose one with --where.")
        records = RecordsRequest(given.records, given.strata, given.method, dict(given.columns))
        return _started(given.name, *start_with_records(given.name, request, records))
    if given.strata or given.method or given.columns:
        raise PandalusError(
            "--strata, --method and --columns describe records. Give their file with --records."
        )
    if not given.data:
        raise PandalusError("Give the table of catches with --data.")
    if given.each:
        return _started(given.name, *start_each_stock(given.name, request, given.each, _counting))
    return _started(given.name, *start_stock(given.name, request))


def _import(given: argparse.Namespace) -> int:
    from pandalus.new_stock.imported import start_from_files

    return _started(
        given.name,
        *start_from_files(
            given.name,
            given.files,
            given.unit,
            given.object,
            given.resilience,
            given.species,
            given.depletion,
        ),
    )


def _column_and_value(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("write it as COLUMN=VALUE")
    return column, value


def _check(given: argparse.Namespace) -> int:
    from pandalus.new_stock.bridge import write_bridges_for

    write_bridges_for([given.name])
    if given.settings:
        from pandalus.cli.settings import settings_in_force as describe
    else:
        from pandalus.cli.preview import preview as describe

    print(describe(given.name))
    return 0


def _audit(given: argparse.Namespace) -> int:
    from pandalus.audit.chain import audit_assessment, audit_pdf, built_reports
    from pandalus.ingest.archive import FORMS

    is_file, name = given.target.lower().endswith(FORMS), given.target.removesuffix("_advice")
    pdf = Path(given.target) if is_file else built_reports(name)[0]
    faults = audit_pdf(pdf) if is_file else audit_assessment(name)
    print("\n".join(faults) or f"{given.target}: the chain is whole.")
    if given.rerun:
        from pandalus.audit.rerun import rerun

        verdict, differences = rerun(pdf)
        print(*differences, verdict, sep="\n")
        faults += differences
    return 1 if faults else 0


def _language(given: argparse.Namespace) -> int:
    from pandalus.ingest.language_file import start_language

    path = start_language(given.code)
    print(
        f"Wrote {path}. Translate or reword what stands in quotes. Then set report.language to {given.code}."
    )
    return 0


def _schema(given: argparse.Namespace) -> int:
    from pandalus.config.editor_schema import editor_schema

    print(json.dumps(editor_schema(given.comparison, given.evaluation), indent=1))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pandalus", description="Start, check and audit stock assessments. Snakemake builds them."
    )
    parser.add_argument("--version", action="version", version=f"pandalus {metadata.version('pandalus')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        return added

    init = command("init", _init, "lay out a project")
    init.add_argument("folder", type=Path)
    init.add_argument("--bare", action="store_true", help="without the examples")
    new = command("new", _new, "write a config for a table of catches and indices")
    imports = command("import", _import, "write a table and a config from JABBA's, SPiCT's or ASPIC's files")
    for starter in (new, imports):
        starter.add_argument("name", help="the new assessment's name")
        starter.add_argument("--unit", choices=("kg", "t", "kt", "lb"), help="the unit of the catch")
        starter.add_argument(
            "--resilience", metavar="CLASS", help="very_low, low, medium or high, for the prior on r"
        )
        starter.add_argument(
            "--species", metavar="NAME", help="its Latin name or, with --each, a column of them"
        )
        starter.add_argument(
            "--depletion", type=float, nargs=2, metavar=("LOW", "HIGH"),
            help="the likely biomass over K after the last year, which a fit with no index needs",
        )  # fmt: skip
    new.add_argument(
        "--data",
        type=Path,
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="the catches and any finished indices: CSV, TSV, text, xlsx, xls or ods",
    )
    new.add_argument(
        "--records", type=Path, nargs="*", metavar="FILE", help="hauls or logbooks, to make an index from"
    )
    new.add_argument("--strata", type=Path, metavar="FILE", help="the areas of a survey's strata")
    new.add_argument(
        "--method",
        choices=("stratified", "lognormal", "delta_lognormal", "tweedie"),
        help="default: as the records suggest",
    )
    new.add_argument(
        "--columns", nargs="+", default=[], type=_column_and_value, metavar="KEY=COLUMN",
        help="of the records: year, catch, effort, stratum, and lists of factors and covariates",
    )  # fmt: skip
    new.add_argument(
        "--each", metavar="COLUMN", help="start each stock that this column names, and their overview"
    )
    new.add_argument(
        "--where", nargs="+", type=_column_and_value, metavar="COLUMN=VALUE", help="use only these rows"
    )
    new.add_argument("--year", metavar="COLUMN")
    new.add_argument("--catch", nargs="+", default=[], metavar="COLUMN", help="one for each fleet")
    new.add_argument(
        "--index", nargs="+", default=[], metavar="COLUMN", help="default: each that looks like one"
    )
    new.add_argument("--missing", nargs="+", metavar="CODE", help="codes for a missing value, such as -9999")
    new.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    new.add_argument("--sheet", nargs="+", default=[], help="default: those that are visible")
    new.add_argument("--encoding", help="of a text file that is not Unicode, such as shift_jis")
    imports.add_argument("--object", metavar="NAME", help="which input list, if an R file holds several")
    imports.add_argument(
        "files",
        nargs="+",
        type=Path,
        help="an ASPIC .inp file, an .rds or .RData file from SPiCT or JABBA, or JABBA's catch, cpue and se files in that order",
    )
    check = command("check", _check, "show what was read and what the priors mean, without fitting")
    check.add_argument("name")
    check.add_argument(
        "--settings", action="store_true", help="list each setting in force, and where it came from"
    )
    audit = command("audit", _audit, "check that a report follows from its inputs")
    audit.add_argument(
        "target", help="the name of an assessment, comparison or evaluation, or a report's file"
    )
    audit.add_argument(
        "--rerun", action="store_true", help="also rebuild it from the report's attachments, and compare"
    )
    language = command("language", _language, "start a file of the reports' words, to translate or to reword")
    language.add_argument("code", help="the language's code, such as de, or en to reword the English")
    schema = command("schema", _schema, "print the config's JSON schema")
    schema.add_argument("--comparison", action="store_true", help="that of a comparison's config")
    schema.add_argument("--evaluation", action="store_true", help="that of an evaluation's config")
    return parser


def _name_first(arguments: list[str]) -> list[str]:
    """In `new --data FILE NAME`, the flag would take the name for one more of its values."""
    values = list(itertools.takewhile(lambda word: not word.startswith("--"), arguments[1:]))
    if arguments[:1] == ["new"] and not values:
        for at in (at + 2 for at, word in enumerate(arguments[:-2]) if word in ("--data", "--sheet")):
            if not (arguments[at].startswith("--") or Path(arguments[at]).is_file()):
                return ["new", arguments[at], *arguments[1:at], *arguments[at + 1 :]]
    return arguments


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no failure
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:
        set_up_process()
    given = _parser().parse_args(_name_first(sys.argv[1:] if arguments is None else arguments))
    try:
        return given.run(given)
    except PandalusError as error:
        print(f"Error: {error}", file=sys.stderr)
    except BrokenPipeError:  # as under `| head`
        pass
    except OSError as error:
        mend = "Check the path, its permissions and the free space."
        print(f"Error: {error.filename}: {error.strerror}. {mend}", file=sys.stderr)
    return 1
