"""Runs one job: checks its inputs, calls its function, and writes its files and its receipt."""

import argparse
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from pandalus.errors import PandalusError
from pandalus.files import file_digest, read_json, write_json
from pandalus.fingerprints import module_digest, module_file, version_of
from pandalus.machine import real_cores
from pandalus.provenance.receipt import ReadFile, read_receipt
from pandalus.steps import actions
from pandalus.steps.job import Job, Maker, receipt_for
from pandalus.user_functions import importing_from
from pandalus.workflow.environment import ERROR, ONLY_LOGS, STEP_FOLDER, step_file
from pandalus.workflow.staleness import changed_files, require_unchanged


def _verified(file: str, maker: Maker) -> ReadFile:
    """Refuses a file that is not the one its step left, whatever flags Snakemake was given."""
    receipt, sha256 = read_receipt(Path(maker["receipt"])), file_digest(Path(file))
    if not receipt or (receipt["key"], receipt["outputs"].get(file)) != (maker["key"], sha256):
        raise PandalusError(
            f"{file} is out of date, or was changed. Run snakemake again, without options that skip jobs."
        )
    require_unchanged(changed_files(receipt["sources"]))
    return ReadFile(sha256=sha256, **maker)


def run_job(
    job: Job, threads: int, progress: Callable[[str], None], watched: dict[str, str] | None = None
) -> None:
    """`watched` holds the digests of the config and the table, as they were when the step was read from them."""
    require_unchanged(changed_files(watched or {}))
    inputs = {file: _verified(file, maker) for file, maker in job.inputs.items() if maker}
    sources = {file: file_digest(Path(file)) for file, maker in job.inputs.items() if not maker}
    for path in map(Path, job.outputs):
        for leftover in path.parent.glob(f".{path.name}.*.part"):
            leftover.unlink(missing_ok=True)
    try:
        with importing_from(Path()):
            contents = actions.perform(job, actions.load, Path(), threads, progress)
    except PandalusError as error:
        if not hasattr(error, "posterior"):
            raise
        from pandalus.report.diagnostics import leave_diagnostics

        leave_diagnostics(folder := Path("results", job.name, "diagnostics"), error.posterior)
        raise PandalusError(f"{error} Its diagnostics are in {folder}/.") from None
    modules = {str(module_file(label)): sha256 for label, sha256 in job.code["modules"].items()}
    packages = [package for package, then in job.code["packages"].items() if version_of(package) != then]
    require_unchanged(
        [*changed_files(sources | (watched or {})), *changed_files(modules, module_digest), *packages]
    )
    with actions.in_its_language(job):
        for file, content in contents.items():
            actions.save(file, content)
    # Last, so that a job which is cut short has no receipt for what it wrote.
    write_json(Path(job.receipt), receipt_for(job, job.code, job.settings, sources, inputs))


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("function")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True, help="results/<name>/logs/<step>.log")
    parser.add_argument("--code", help="a digest, which shows Snakemake when the function has changed")
    given = parser.parse_args(arguments)
    if STEP_FOLDER not in os.environ:
        parser.error("only snakemake can give a step its arguments. Ask it for the step's output.")
    _, name, _, *inner = given.log.with_suffix("").parts
    stored, started = read_json(step_file(name, "/".join(inner))), time.monotonic()
    watched = stored.pop("watched")
    job = Job(**stored)

    def log(text: str) -> None:
        with given.log.open("a", encoding="utf-8") as stream:
            print(f"{time.monotonic() - started:7.1f} s  {text}", file=stream)

    def progress(text: str) -> None:
        if ONLY_LOGS not in os.environ:
            print(f"{job.name}, {job.id}: {text}", file=sys.stderr, flush=True)
        log(text)

    try:
        log(f"running {given.function}")
        run_job(job, min(given.threads, real_cores()), progress, watched)
        log(f"wrote {', '.join(job.outputs)}")
    except PandalusError as error:
        progress(f"{ERROR}{error}")
    except OSError as error:
        mend = "Free some space or mend the permissions, then run snakemake again."
        if isinstance(error, PermissionError):  # Windows lets no file be replaced while it is open
            mend = f"Close it if another program has it open. {mend}"
        file = error.filename2 or error.filename or job.outputs[0]
        message = f"{ERROR}{file}: {error.strerror or error}. {mend}"
        try:
            progress(message)
        except OSError:
            print(message, file=sys.stderr)
    except Exception:
        log(traceback.format_exc())
        raise
    else:
        return 0
    return 1
