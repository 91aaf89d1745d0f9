"""Timing a command, with everything that it starts."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    """The peak memory of the largest single process."""
    output: str


_WITH_OWN_CPU = """import atexit, time
atexit.register(lambda: print("own CPU", time.process_time()))
from snakemake.cli import main
main()"""
SNAKEMAKE = [sys.executable, "-c", _WITH_OWN_CPU]


def snakemakes_share(cost: Cost) -> float:
    return float(cost.output.rpartition("own CPU")[2]) / cost.cpu


def rerun_on_one_thread() -> None:
    """As a job runs. NumPy's idle threads would otherwise count as CPU, and it reads this only when it is imported."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        os.execve(sys.executable, [sys.executable, *sys.argv], os.environ | {"OPENBLAS_NUM_THREADS": "1"})


def measure(command: list[str], folder: Path, **environment: str) -> Cost:
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        output.seek(0)
        text = output.read()
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{text}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, text)
