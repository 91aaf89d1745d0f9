"""A run's workers, which its jobs are handed to. They are plain child processes, so they serve on any system."""

import atexit
import json
import os
import secrets
import socket
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from pandalus.workflow.environment import ERROR, LOOPBACK, WARM_PROCESS

_MOST_LIKELY = "pandalus.report.assessment.render_report"
_FIT = "pandalus.fit.run.fit"
# glibc would hand each array of draws back to the system, and fault the next one in.
_KEEPS_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(8 << 20), "MALLOC_TRIM_THRESHOLD_": str(32 << 20)}
_KILLED = "was killed, perhaps for lack of memory. Run again with fewer --cores."


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pandalus.workflow.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_KEEPS_MEMORY | os.environ,
        )
        self._functions = set[str]()

    def knows(self, function: str) -> int:
        """How much of the function's dotted name it has met, and so how much it need not import."""
        dots = (at for at, letter in enumerate(function, 1) if letter == ".")
        return sum(any(known.startswith(function[:at]) for known in self._functions) for at in dots)

    def send(self, request: dict[str, Any]) -> None:
        self._functions.add(request["arguments"][0])
        with suppress(OSError, ValueError):
            assert self._process.stdin
            self._process.stdin.write(f"{json.dumps(request)}\n".encode())
            self._process.stdin.flush()

    def replies(self) -> Iterator[dict[str, Any]]:
        return map(json.loads, iter(self._process.stdout.readline, b"") if self._process.stdout else ())

    def stop(self) -> None:
        with suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        self._process.kill()
        self._process.wait()


class WarmProcess:
    """It is started before the jobs are known, and its first worker imports while Snakemake finds them."""

    def __init__(self) -> None:
        self._listener: socket.socket | None = None
        self._idle, self._busy = list[_Worker](), dict[_Worker, socket.socket]()
        self._lock = threading.RLock()
        self._given, self._password = os.environ.get(WARM_PROCESS), secrets.token_hex(16)
        if self._given not in (None, "off"):
            return
        with suppress(OSError):  # without a port, each job runs by itself
            self._listener = socket.create_server((LOOPBACK, 0), backlog=1024)
            os.environ[WARM_PROCESS] = f"{self._listener.getsockname()[1]}:{self._password}"
            atexit.register(self.stop)
            threading.Thread(target=self._accept, args=(self._listener,), daemon=True).start()
            self._begin(_MOST_LIKELY)

    def _begin(self, function: str) -> None:
        if self._listener and not self._given:
            (worker := _Worker()).send({"arguments": [function]})
            with self._lock:
                self._idle.insert(0, worker)

    def expect(self, functions: Iterable[str]) -> None:
        """A fit takes every core, so its libraries are best loaded before its turn."""
        if _FIT in functions and len(self._idle) + len(self._busy) < 2:
            self._begin(_FIT)

    def _accept(self, listener: socket.socket) -> None:
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=(listener.accept()[0],), daemon=True).start()

    def _serve(self, command: socket.socket) -> None:
        with suppress(OSError, ValueError), command, command.makefile("rb") as stream:
            if secrets.compare_digest(stream.readline(100).strip(), self._password.encode()):
                request = json.loads(stream.readline())
                threading.Thread(target=self._end_with, args=(command,), daemon=True).start()
                # A worker declines if the code has changed since it was imported.
                if (status := self._run(request | {"may_decline": True}, command)) is None:
                    status = self._run(request | {"may_decline": False}, command)
                command.sendall(f"{json.dumps({'status': status})}\n".encode())

    def _end_with(self, command: socket.socket) -> None:
        with suppress(OSError):
            command.recv(1)
        with self._lock:
            for worker in [one for one, own in self._busy.items() if own is command]:
                worker.stop()

    def _run(self, request: dict[str, Any], command: socket.socket) -> int | None:
        function = request["arguments"][0]
        with self._lock:
            if not self._listener:
                raise OSError("the run has ended")
            self._idle.sort(key=lambda one: one.knows(function))
            worker = self._idle.pop() if self._idle and request["may_decline"] else _Worker()
            self._busy[worker] = command
        last = {"status": 1, "is_spent": True}
        try:
            worker.send(request)
            for reply in worker.replies():
                if "status" in reply:
                    return (last := reply)["status"]
                command.sendall(f"{json.dumps(reply)}\n".encode())
            if self._listener:
                command.sendall((json.dumps({"text": f"{ERROR}{function} {_KILLED}\n"}) + "\n").encode())
            return 1
        finally:
            with self._lock:
                del self._busy[worker]
                if last["is_spent"] or self._given or not self._listener:
                    worker.stop()
                else:
                    self._idle.append(worker)

    def halt(self) -> None:
        """Ends the jobs that are running, and refuses any more."""
        with self._lock:
            if listener := self._listener:
                self._listener = None
                listener.close()
            for worker in [*self._idle, *self._busy]:
                worker.stop()

    def stop(self) -> None:
        """Later jobs run by themselves."""
        if os.environ.get(WARM_PROCESS, "").endswith(self._password):
            del os.environ[WARM_PROCESS]
        self.halt()


this_runs = cache(WarmProcess)
"""Starts it, unless that was done."""
