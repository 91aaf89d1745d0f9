"""Loading the kernel, which compiles it the first time, and choosing between it and PyMC's graph."""

import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock

from pandalus.files import digest
from pandalus.fit.density import Density
from pandalus.fit.problem import Problem
from pandalus.fit.starts import dispersed_start
from pandalus.model.arviz_import import import_arviz

_TELLING_SECONDS = 10


def compiling() -> FileLock:
    """Held around the kernel's import. One job compiles while the others wait, and then they all read its cache."""
    return FileLock(Path(tempfile.gettempdir(), f"pandalus-kernel-{digest(str(Path.home()))[:12]}.lock"))


@contextmanager
def _told_if_compiling() -> Iterator[None]:
    """numba compiles only if its cache is empty or out of date."""
    from numba.core import event

    ended, began = threading.Event(), time.monotonic()

    def tell() -> None:
        print(
            "Compiling the sampler. This is done once, and takes about a minute.", file=sys.stderr, flush=True
        )
        while not ended.wait(_TELLING_SECONDS):
            print(f"Still compiling, after {time.monotonic() - began:.0f} s.", file=sys.stderr, flush=True)

    teller = threading.Thread(target=tell, daemon=True)

    class AtFirstCompile(event.Listener):
        def on_start(self, _: object) -> None:
            if teller.ident is None:
                teller.start()

        def on_end(self, _: object) -> None:
            pass

    try:
        with event.install_listener("numba:compile", AtFirstCompile()):
            yield
    finally:
        ended.set()


def load_kernel() -> None:
    if "pandalus.fit.walnuts.sampler" not in sys.modules:
        with _told_if_compiling(), compiling():
            import pandalus.fit.walnuts.sampler  # noqa: F401


def compile_density(problem: Problem, engine: str) -> Density:
    load_kernel()
    from pandalus.fit.compiled import CompiledProblem

    if not (problem.needs_graph or engine == "pymc"):
        return CompiledProblem(problem)
    import_arviz()
    from pandalus.fit.compiled_graph import CompiledGraph
    from pandalus.fit.coordinates import Coordinates

    kernel = None if problem.kernel_lacks or engine == "pymc" else CompiledProblem(problem)
    return CompiledGraph(partial(Coordinates, problem), partial(dispersed_start, problem), not kernel, kernel)
