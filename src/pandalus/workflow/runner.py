"""Runs one step: checks its inputs, calls its function, and writes its files and its receipt."""

import argparse
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from pandalus.errors import PandalusError
from pandalus.files import digest, file_digest, read_json, write_json
from pandalus.machine import platform_facts, real_cores
from pandalus.provenance.code import module_digest, module_file, version_of
from pandalus.provenance.receipt import RECEIPT_FORMAT, ReadFile, Receipt, read_receipt
from pandalus.workflow import actions
from pandalus.workflow.job import ERROR, ONLY_LOGS, STEP_FOLDER, step_file
from pandalus.workflow.step import Maker, Step


def _changed(recorded: dict[str, str], digest_of: Callable[[Path], str] = file_digest) -> list[str]:
    return [
        file for file, then in recorded.items() if not Path(file).is_file() or digest_of(Path(file)) != then
    ]


def _verified(file: str, maker: Maker) -> ReadFile:
    """Refuses a file that is not the one its step left, whatever flags Snakemake was given."""
    receipt, sha256 = read_receipt(Path(maker["receipt"])), file_digest(Path(file))
    if not receipt or (receipt["key"], receipt["outputs"].get(file)) != (maker["key"], sha256):
        raise PandalusError(
            f"{file} is out of date, or was changed. Run snakemake again, without options that skip jobs."
        )
    _require_none(_changed(receipt["sources"]))
    return ReadFile(sha256=sha256, **maker)


def _require_none(changed: list[str]) -> None:
    if changed:
        raise PandalusError(f"{changed[0]} changed while the workflow was running. Run snakemake again.")


def run_step(step: Step, threads: int, progress: Callable[[str], None]) -> None:
    inputs = {file: _verified(file, maker) for file, maker in step.inputs.items() if maker}
    sources = {file: file_digest(Path(file)) for file, maker in step.inputs.items() if not maker}
    for path in map(Path, step.outputs):
        for leftover in path.parent.glob(f".{path.name}.*.part"):
            leftover.unlink(missing_ok=True)
    try:
        contents = actions.perform(step, actions.load, Path(), threads, progress)
    except PandalusError as error:
        if not hasattr(error, "posterior"):
            raise
        from pandalus.report.diagnostics import leave_diagnostics

        leave_diagnostics(folder := Path("results", step.name, "diagnostics"), error.posterior)
        raise PandalusError(f"{error} Its diagnostics are in {folder}/.") from None
    modules = {str(module_file(label)): sha256 for label, sha256 in step.code["modules"].items()}
    packages = [package for package, then in step.code["packages"].items() if version_of(package) != then]
    _require_none([*_changed(sources), *_changed(modules, module_digest), *packages])
    for file, content in contents.items():
        actions.save(file, content)
    sampling = step.settings.get("sampling")
    receipt = Receipt(
        format=RECEIPT_FORMAT,
        name=step.name,
        id=step.id,
        key=step.key,
        code=step.code,
        settings={name: digest(value) for name, value in step.settings.items()},
        settings_sha256=digest(step.settings),
        seed=sampling.get("seed") if isinstance(sampling, dict) else None,  # type: ignore[typeddict-item]
        platform=platform_facts(),
        sources=sources,
        inputs=inputs,
        outputs={file: file_digest(Path(file)) for file in step.outputs},
    )
    # Last, so that a job which is cut short has no receipt for what it wrote.
    write_json(Path(step.receipt), receipt)


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("function")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True, help="results/<name>/logs/<step>.log")
    given = parser.parse_args(arguments)
    if STEP_FOLDER not in os.environ:
        parser.error("only snakemake can give a step its arguments. Ask it for the step's output.")
    _, name, _, *inner = given.log.with_suffix("").parts
    step, started = Step(**read_json(step_file(name, "/".join(inner)))), time.monotonic()

    def log(text: str) -> None:
        with given.log.open("a", encoding="utf-8") as stream:
            print(f"{time.monotonic() - started:7.1f} s  {text}", file=stream)

    def progress(text: str) -> None:
        if ONLY_LOGS not in os.environ:
            print(f"{step.name}, {step.id}: {text}", file=sys.stderr, flush=True)
        log(text)

    try:
        log(f"running {given.function}")
        run_step(step, min(given.threads, real_cores()), progress)
        log(f"wrote {', '.join(step.outputs)}")
    except PandalusError as error:
        progress(f"{ERROR}{error}")
    except OSError as error:
        mend = "Free some space or mend the permissions, then run snakemake again."
        message = f"{ERROR}{error.filename or step.outputs[0]}: {error.strerror or error}. {mend}"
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
