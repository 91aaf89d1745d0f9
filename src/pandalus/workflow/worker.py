"""A process that runs one job after another, and so imports the libraries once. It ends with the run that began it."""

import gc
import io
import json
import os
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from pandalus.workflow.environment import set_up_process

_OWN = "pandalus."
_CLOCK_SLACK_NS = 50_000_000


class _Replies(io.TextIOBase):
    """What a job prints goes back to its command, as its status does."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._lock = stream, threading.Lock()

    def send(self, **message: object) -> None:
        with self._lock:
            self._stream.write(f"{json.dumps(message)}\n".encode())
            self._stream.flush()

    def write(self, text: str) -> int:
        self.send(text=text)
        return len(text)


def _prepare(function: str) -> None:
    """A user's own module is left to its job. So is any failure, which the job then reports."""
    with suppress(Exception):
        from pandalus.steps import actions
        from pandalus.workflow import runner  # noqa: F401

        if function.startswith(_OWN):
            actions.prepare(function)
    gc.freeze()


def _has_changed_since(started: int) -> bool:
    ours = (module.__file__ for name, module in list(sys.modules.items()) if name.startswith(_OWN))
    try:
        # Windows keeps a file's creation in st_ctime, and a copy may keep an old st_mtime.
        dates = (Path(file).stat() for file in ours if file)
        return any(max(one.st_ctime_ns, one.st_mtime_ns) > started for one in dates)
    except OSError:
        return True


def _run(request: dict[str, Any], replies: _Replies) -> None:
    from pandalus.user_functions import has_run_any
    from pandalus.workflow import runner

    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["variables"])
    set_up_process()
    with redirect_stdout(replies), redirect_stderr(replies):
        try:
            status = runner.main(request["arguments"])
        except BaseException:
            traceback.print_exc()
            status = 1
    # A user's code may leave anything behind, so no other job follows it here.
    is_foreign = has_run_any() or not request["arguments"][0].startswith(_OWN)
    replies.send(status=status, is_spent=is_foreign or bool(status))
    gc.collect()


def _listen(stream: BinaryIO, requests: "queue.Queue[dict[str, Any]]") -> NoReturn:
    """The stream ends when the run does, however that came about."""
    with suppress(OSError, ValueError):
        for line in stream:
            requests.put(json.loads(line))
    os._exit(1)


def _serve() -> NoReturn:
    started, requests = time.time_ns() - _CLOCK_SLACK_NS, queue.Queue[dict[str, Any]]()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The pipes move off the standard streams, which a library may write to, or on Windows wait for as it loads.
    incoming, replies = os.fdopen(os.dup(0), "rb"), _Replies(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    set_up_process()
    while True:
        request = requests.get()
        _prepare(request["arguments"][0])
        if "folder" not in request:
            continue
        if request["may_decline"] and _has_changed_since(started):
            replies.send(status=None, is_spent=True)
        else:
            _run(request, replies)


if __name__ == "__main__":
    _serve()
