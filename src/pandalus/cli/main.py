"""The command line. Each command imports what it needs, so that the others start at once."""

import argparse
import io
import json
import sys
from pathlib import Path

from pandalus.errors import PandalusError


def _init(given: argparse.Namespace) -> int:
    from pandalus.start.layout import lay_out

    lay_out(given.folder)
    print(
        f"Laid out {given.folder}. Next:\n  cd {given.folder}\n  snakemake --cores 8 reports/barents_2014.pdf"
    )
    return 0


def _started(name: str, config: Path, notes: list[str]) -> int:
    print(f"Wrote {config}.", *(f"  Note: {note}" for note in notes), sep="\n")
    print(
        f"Review the lines marked REVIEW. Then:\n  pandalus check {name}\n  snakemake --cores 8 reports/{name}.pdf"
    )
    return 0


def _new(given: argparse.Namespace) -> int:
    from pandalus.start.from_table import start_from_table

    table = {
        key: value
        for key in ("year", "catch", "missing", "decimal", "sheet")
        if (value := getattr(given, key))
    }
    return _started(given.name, *start_from_table(given.name, given.data, table, given.index, given.unit))


def _import(given: argparse.Namespace) -> int:
    from pandalus.start.imported import start_from_files

    return _started(given.name, *start_from_files(given.name, given.files, given.unit))


def _check(given: argparse.Namespace) -> int:
    from pandalus.start.preview import preview

    print(preview(given.name))
    return 0


def _audit(given: argparse.Namespace) -> int:
    from pandalus.audit.chain import audit_assessment, audit_pdf

    is_pdf = given.target.lower().endswith(".pdf")
    pdf = Path(given.target if is_pdf else f"reports/{given.target}.pdf")
    faults = audit_pdf(pdf) if is_pdf else audit_assessment(given.target)
    print("\n".join(faults) or f"{given.target}: the chain is whole.")
    if given.rerun:
        from pandalus.audit.rerun import rerun

        verdict, differences = rerun(pdf)
        print(*differences, verdict, sep="\n")
        faults += differences
    return 1 if faults else 0


def _schema(given: argparse.Namespace) -> int:
    from pandalus.config.editor_schema import editor_schema

    print(json.dumps(editor_schema(given.comparison), indent=1))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pandalus", description="Start, check and audit stock assessments. Snakemake builds them."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        return added

    command("init", _init, "lay out a project with the examples").add_argument("folder", type=Path)
    new = command("new", _new, "write a config for a table of catches and indices")
    imports = command("import", _import, "write a table and a config from JABBA's or ASPIC's files")
    for starter in (new, imports):
        starter.add_argument("name", help="the new assessment's name")
        starter.add_argument("--unit", choices=("kg", "t", "kt"), help="the unit of the catch")
    new.add_argument("--data", type=Path, required=True, metavar="FILE", help="CSV, TSV, text or xlsx")
    new.add_argument("--year", metavar="COLUMN")
    new.add_argument("--catch", nargs="+", metavar="COLUMN", help="one for each fleet")
    new.add_argument("--index", nargs="+", metavar="COLUMN", help="default: every other column of numbers")
    new.add_argument("--missing", nargs="+", metavar="CODE", help="codes for a missing value, such as -9999")
    new.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    new.add_argument("--sheet")
    imports.add_argument(
        "files",
        nargs="+",
        type=Path,
        help="an ASPIC .inp file, or JABBA's catch, cpue and se files in that order",
    )
    command("check", _check, "show what was read and what the priors mean, without fitting").add_argument(
        "name"
    )
    audit = command("audit", _audit, "check that a report follows from its inputs")
    audit.add_argument("target", help="an assessment's name, or a report's PDF")
    audit.add_argument(
        "--rerun", action="store_true", help="also rebuild it from the PDF's attachments, and compare"
    )
    schema = command("schema", _schema, "print the config's JSON schema")
    schema.add_argument("--comparison", action="store_true", help="that of a comparison's config")
    return parser


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # a name that the terminal cannot show is no failure
    given = _parser().parse_args(arguments)
    try:
        return given.run(given)
    except PandalusError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        print(
            f"Error: {error.filename}: {error.strerror}. Check the path, its permissions and the free space.",
            file=sys.stderr,
        )
    return 1
