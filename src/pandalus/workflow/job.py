"""Runs one order: `python -m pandalus.workflow.job ORDER --threads N --log FILE`."""

import argparse
import gc
import os
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pandalus.errors import PandalusError
from pandalus.files import digest, file_digest, read_json, write_json
from pandalus.workflow import actions
from pandalus.workflow.code import code_behind
from pandalus.workflow.machine import platform_facts, real_cores
from pandalus.workflow.step import RECEIPT_FORMAT

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)


def _verified_inputs(order: dict[str, Any]) -> dict[str, dict[str, str]]:
    """Refuses a file that is not the one its step left, whatever flags Snakemake was given."""
    inputs = {}
    for file, before in order["before"].items():
        receipt = read_json(Path(before["receipt"])) if Path(before["receipt"]).is_file() else {}
        sha256 = file_digest(Path(file))
        if receipt.get("key") != before["key"] or receipt["outputs"].get(file) != sha256:
            raise PandalusError(
                f"{file} is out of date, or was changed. Run snakemake again, without options that skip jobs."
            )
        inputs[file] = {"sha256": sha256, "receipt": before["receipt"]}
    return inputs


def _require_unchanged(order: dict[str, Any]) -> None:
    changed = [file for file, sha256 in order["sources"].items() if file_digest(Path(file)) != sha256]
    if code_behind(order["action"], [*order["before"], *order["outputs"]])._asdict() != order["code"]:
        changed.append("The code")
    if changed:
        raise PandalusError(f"{changed[0]} changed while the workflow was running. Run snakemake again.")


def _leave_diagnostics(folder: str, posterior: Any) -> None:
    from pandalus.check.convergence import convergence_tables
    from pandalus.figures.sampling import trace_figure
    from pandalus.ingest.labels import Labels
    from pandalus.ingest.units import UNSTATED

    tables = convergence_tables(posterior)
    for name in ("convergence", "sampling"):
        actions.save(f"{folder}/{name}.csv", tables[name])
    actions.save(f"{folder}/traces.svg", trace_figure(tables, Labels(unit=UNSTATED)))


def run_order(order: dict[str, Any], threads: int, progress: Callable[[str], None]) -> None:
    inputs = _verified_inputs(order)
    for path in map(Path, order["outputs"]):
        for leftover in path.parent.glob(f".{path.name}.*.part"):
            leftover.unlink(missing_ok=True)
    offers = {"threads": threads, "progress": progress, "sources": list(order["sources"])}
    try:
        contents = actions.perform(
            order["action"], order["settings"], order["needs"], order["outputs"], actions.load, offers
        )
    except PandalusError as error:
        if not hasattr(error, "posterior"):
            raise
        _leave_diagnostics(folder := f"results/{order['name']}/diagnostics", error.posterior)
        raise PandalusError(f"{error} Its diagnostics are in {folder}/.") from None
    _require_unchanged(order)
    for file, content in contents.items():
        actions.save(file, content)
    # Last, so that a job which is cut short has no receipt for what it wrote.
    receipt = {
        "format": RECEIPT_FORMAT,
        **{part: order[part] for part in ("name", "id", "key", "code")},
        "settings_sha256": digest(order["settings"]),
        "seed": order["settings"].get("sampling", {}).get("seed"),
        "platform": platform_facts(),
        "sources": order["sources"],
        "inputs": inputs,
        "outputs": {file: file_digest(Path(file)) for file in order["outputs"]},
    }
    write_json(Path(order["receipt"]), receipt)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("order", type=Path)
    parser.add_argument("inputs", nargs="*", help="ignored: the order names them too")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--log", type=Path, required=True)
    given = parser.parse_args()
    # Sums would otherwise depend on the number of cores, in their last digits.
    os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))
    # A job is short, and would spend much of it collecting during imports and layout.
    gc.set_threshold(200_000)
    order, started = read_json(given.order), time.monotonic()
    os.utime(given.order, (0, 1e9))  # or a stamp in the future would outdate what this job writes

    def log(text: str) -> None:
        with given.log.open("a", encoding="utf-8") as stream:
            print(f"{time.monotonic() - started:7.1f} s  {text}", file=stream)

    def progress(text: str) -> None:
        print(f"{order['name']}, {order['id']}: {text}", file=sys.stderr, flush=True)
        log(text)

    try:
        log(f"running {order['action']}")
        run_order(order, min(given.threads, real_cores()), progress)
        log(f"wrote {', '.join(order['outputs'])}")
    except PandalusError as error:
        progress(f"Error: {error}")
    except OSError as error:
        mend = "Free some space or mend the permissions, then run snakemake again."
        print(
            f"Error: {error.filename or order['outputs'][0]}: {error.strerror or error}. {mend}",
            file=sys.stderr,
        )
    except Exception:
        log(traceback.format_exc())
        raise
    else:
        return 0
    return 1


if __name__ == "__main__":
    status = main()
    sys.stderr.flush()
    os._exit(status)  # every file is closed, and unloading the libraries takes longer than many jobs do
