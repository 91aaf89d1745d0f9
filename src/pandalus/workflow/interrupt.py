"""Ctrl-C: the jobs end at once, Snakemake tidies up, and the run says how to go on."""

import atexit
import signal
import sys
import threading
from contextlib import suppress
from functools import cache

from pandalus.workflow import warm

STOPPED = "Stopped. What was finished is kept, and the same command goes on from there."
came = threading.Event()


def _stop(*_: object) -> None:
    if not came.is_set():
        came.set()
        atexit.register(print, f"\n{STOPPED}", file=sys.stderr)
        sys.excepthook = lambda *_: None
        threading.Thread(target=warm.this_runs().halt).start()
    raise KeyboardInterrupt


@cache
def watch() -> None:
    with suppress(ValueError):  # Snakemake was started outside the main thread
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _stop)
