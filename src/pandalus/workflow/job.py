"""The command of each job: `python -m pandalus.workflow.job FUNCTION --threads N --log FILE`.

It imports next to nothing, since it usually just hands the job to the run's warm process.
"""

import atexit
import gc
import marshal
import os
import socket
import sys
from pathlib import Path

STEP_FOLDER = "PANDALUS_STEPS"
"""The variable that names where Snakemake left the steps' arguments, which are too long for a command."""
WARM_PROCESS = "PANDALUS_WARM"
"""The variable that names its socket. A run starts one of its own unless this is set, to a socket or to `off`."""
ONLY_LOGS = "PANDALUS_ONLY_LOGS"
"""Set where the console reads the jobs' logs, so that they need not print."""
ERROR = "Error: "
DECLINED = b"\xff"


def step_file(name: str, step_id: str) -> Path:
    return Path(os.environ[STEP_FOLDER], name, f"{step_id}.json")


def set_up_process() -> None:
    # Sums would otherwise depend on the number of cores, in their last digits.
    os.environ.update(
        {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")}
    )
    collect_rarely()


def collect_rarely() -> None:
    """A short process would spend much of its time collecting: during imports, during layout and on the way out."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _handed_over(arguments: list[str]) -> int | None:
    """The job's status, or None if no warm process took it."""
    try:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(os.environ[WARM_PROCESS])
        request = marshal.dumps((arguments, str(Path.cwd()), dict(os.environ)))
        socket.send_fds(connection, [len(request).to_bytes(4)], [1, 2])
        connection.sendall(request)
        if connection.recv(1) in (b"", DECLINED):
            return None
    except (AttributeError, KeyError, OSError):
        return None
    if not (status := connection.recv(1)):
        print(
            f"{ERROR}{arguments[0]} was killed, perhaps for lack of memory. Run again with fewer --cores.",
            file=sys.stderr,
        )
    return status[0] if status else 1


def main() -> int:
    if (status := _handed_over(sys.argv[1:])) is not None:
        return status
    set_up_process()
    from pandalus.workflow import runner

    return runner.main(sys.argv[1:])


if __name__ == "__main__":
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)  # every file is closed, and unloading the libraries takes longer than many jobs do
