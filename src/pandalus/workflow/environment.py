"""What a run, its jobs and its workers tell each other through the environment, and how each process is set up."""

import atexit
import gc
import os
from pathlib import Path

STEP_FOLDER = "PANDALUS_STEPS"
"""The variable that names where Snakemake left the steps' arguments, which are too long for a command."""
WARM_PROCESS = "PANDALUS_WARM"
"""The variable that holds the port and the password of a run's workers. `off` gives each job a new worker."""
ONLY_LOGS = "PANDALUS_ONLY_LOGS"
"""Set where the console reads the jobs' logs, so that they need not print."""
LOOPBACK = "127.0.0.1"
ERROR = "Error: "
INTERRUPTED = 130


def step_file(name: str, step_id: str) -> Path:
    return Path(os.environ[STEP_FOLDER], name, f"{step_id}.json")


def set_up_process() -> None:
    # Sums would otherwise depend on the number of cores, in their last digits.
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    collect_rarely()


def collect_rarely() -> None:
    """A short process would spend much of its time collecting: during imports, during layout and on the way out."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
