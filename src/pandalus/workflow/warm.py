"""One process that imports the libraries once, and forks for each job.

Each job still has a process of its own, which no other job has touched. So it gives the same result as one started afresh.
"""

import atexit
import gc
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

from pandalus.workflow.job import DECLINED, WARM_PROCESS, set_up_process

_OWN = "pandalus."
_MOST_LIKELY = "pandalus.report.assessment.render_report"
# glibc would hand each array of draws back to the system, and fault the next one in.
_KEEPS_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(8 << 20), "MALLOC_TRIM_THRESHOLD_": str(32 << 20)}
_CLOCK_SLACK_NS = 50_000_000


class WarmProcess:
    """It is started before the jobs are known, and imports while Snakemake finds them."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if WARM_PROCESS in os.environ or not hasattr(os, "fork"):
            return
        # Without one, as under too long a path for a socket, each job starts its own Python.
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            atexit.register(shutil.rmtree, folder := tempfile.mkdtemp(prefix="pandalus-"), ignore_errors=True)
            listener.bind(address := f"{folder}/socket")
            listener.listen(1024)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                bufsize=0,
                env=_KEEPS_MEMORY | os.environ,
            )
            os.environ[WARM_PROCESS] = address
            atexit.register(self.stop)

    def expect(self, functions: Iterable[str]) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.write("".join(f"{name}\n" for name in dict.fromkeys(functions)).encode())

    def stop(self) -> None:
        if self._process:
            os.environ.pop(WARM_PROCESS, None)
            self._process.terminate()
            self._process.wait()
            self._process = None


this_runs = cache(WarmProcess)
"""Starts it, unless that was done."""


def _prepare(function: str) -> None:
    """A user's own module is left to its job. So is any failure, which the job then reports."""
    with suppress(Exception):
        from pandalus.workflow import actions, runner  # noqa: F401

        if function.startswith(_OWN):
            actions.prepare(function)
    gc.freeze()


def _has_changed_since(started: int) -> bool:
    files = [
        module.__file__ for name, module in sys.modules.items() if name.startswith(_OWN) and module.__file__
    ]
    try:
        return any(Path(file).stat().st_ctime_ns > started for file in files)
    except OSError:
        return True


def _run(
    connection: socket.socket,
    arguments: list[str],
    folder: str,
    variables: dict[str, str],
    streams: list[int],
) -> NoReturn:
    def end_with_the_command() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    status = 1
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        for own, given in enumerate(streams, 1):
            os.dup2(given, own)
        os.chdir(folder)
        sys.path.insert(0, folder)  # where a project has its own functions
        os.environ.clear()
        os.environ.update(variables)
        set_up_process()
        connection.send(b"\0")
        threading.Thread(target=end_with_the_command, daemon=True).start()
        from pandalus.workflow import runner

        status = runner.main(arguments)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            connection.send(bytes([status]))
        os._exit(status)


def _reap(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _end(*_: object) -> NoReturn:
    _reap(0)  # so that the jobs' time counts as this run's
    os._exit(0)


def _serve(listener: socket.socket) -> NoReturn:
    started, expected, unread = time.time_ns() - _CLOCK_SLACK_NS, [_MOST_LIKELY], b""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _end)
    set_up_process()
    while True:
        ready = select.select([listener.fileno(), 0], [], [], 0 if expected else None)[0]
        if listener.fileno() in ready:
            with suppress(OSError, EOFError), listener.accept()[0] as connection:
                length, streams, _, _ = socket.recv_fds(connection, 4, 2)
                arguments, folder, variables = marshal.loads(
                    connection.recv(int.from_bytes(length), socket.MSG_WAITALL)
                )
                _prepare(arguments[0])
                if _has_changed_since(started):
                    connection.send(DECLINED)
                elif not os.fork():
                    listener.close()
                    _run(connection, arguments, folder, variables, streams)
                for stream in streams:
                    os.close(stream)
            _reap(os.WNOHANG)
        elif ready:
            *lines, unread = (unread + (os.read(0, 1 << 16) or _end())).split(b"\n")
            expected += map(bytes.decode, lines)
        else:
            _prepare(expected.pop(0))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
