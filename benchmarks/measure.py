"""Timing a command, with everything that it starts."""

import os
import subprocess
import sys
import tempfile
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


# A process inherits its parent's peak memory, so the command is started by a small one.
_LAUNCHER = """import os, sys, time
started = time.perf_counter()
_, status, used = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - started, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024, file=file)
sys.exit(bool(status))"""


def measure(command: list[str], folder: Path, **environment: str) -> Cost:
    with tempfile.NamedTemporaryFile("r") as used:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, used.name, *command],
            cwd=folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | environment,
            text=True,
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stdout}")
        return Cost(*map(float, used.read().split()), done.stdout)
