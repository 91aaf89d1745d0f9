"""Everything that touches nutpie."""

import dataclasses
import importlib.util
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from filelock import FileLock
from numpy.typing import NDArray

from pandalus.errors import PandalusError
from pandalus.files import digest
from pandalus.fit.problem import Problem
from pandalus.fit.starts import dispersed_start
from pandalus.model.arviz_import import import_arviz

Progress = Callable[[str], None]
_PROGRESS_SECONDS = 3
_POLL_MS = 100
MANY_DIMENSIONS = 250
_MOST_AT_ONCE = 32_000_000
"""Numbers in the traces of the chains that are running."""
_STATISTICS = {"diverging": "diverging", "n_steps": "n_steps", "energy": "energy", "lp": "logp"}


class Model(NamedTuple):
    compiled: Any
    n_dim: int
    n_values: int


class ChainPlan(NamedTuple):
    chains: int
    tune: int
    draws: int
    thin: int
    target_accept: float


class Run(NamedTuple):
    values: NDArray
    """Shaped (chain, kept draw, value), in the order of `Problem.n_values`."""
    statistics: dict[str, NDArray]
    divergences: int
    """Over every transition after tuning, also those thinned away."""


@cache
def _extension() -> Any:
    """nutpie's sampler without its Python package, which takes seconds to import ArviZ and more."""
    if "nutpie._lib" in sys.modules:
        return sys.modules["nutpie._lib"]
    package = importlib.util.find_spec("nutpie")
    spec = package and PathFinder.find_spec("nutpie._lib", package.submodule_search_locations)
    if not spec or not spec.loader:
        raise PandalusError("nutpie is not installed. Install the project's requirements.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def compiling() -> FileLock:
    """Held around the kernel's import. One job compiles while the others wait, and then they all read its cache."""
    return FileLock(Path(tempfile.gettempdir(), f"pandalus-kernel-{digest(str(Path.home()))[:12]}.lock"))


def _kernel_model(problem: Problem) -> Any:
    with compiling():
        from pandalus.fit.compiled import CompiledProblem

    lib, compiled = _extension(), CompiledProblem(problem)
    sizes: dict[str, int] = {}
    return lib.PyMcModel(
        lib.LogpFunc(compiled.density_address, compiled.address, compiled),
        lib.ExpandFunc(
            compiled.n_dim, compiled.n_values, compiled.expand_address, compiled.address, compiled
        ),
        lib.PyVariable.new_variables(["values"], ["float64"], [(compiled.n_values,)], sizes, {}),
        compiled.n_dim,
        sizes,
        {},
        partial(dispersed_start, problem),
        None,
    )


def _pymc_model(problem: Problem) -> Any:
    import_arviz()
    with warnings.catch_warnings(action="ignore"):
        import nutpie

        from pandalus.fit.coordinates import build_sampling_model

        compiled = nutpie.compile_pymc_model(build_sampling_model(problem), var_names=["values"])
    return dataclasses.replace(compiled, initial_point_func=partial(dispersed_start, problem))._make_model(
        None
    )


def compile_model(problem: Problem, engine: str) -> Model:
    return Model(
        _pymc_model(problem) if engine == "pymc" else _kernel_model(problem), problem.n_dim, problem.n_values
    )


def _column(batch: Any, name: str) -> NDArray:
    return np.asarray(batch.column(name).to_numpy())


def _values(batch: Any) -> NDArray:
    from arro3.core import list_flatten

    return np.asarray(list_flatten(batch.column("values")).to_numpy()).reshape(batch.num_rows, -1)


def _has_finished(sampler: Any) -> bool:
    try:
        sampler.wait(_POLL_MS / 1000)
    except TimeoutError:
        return False
    return True


def _one_chain(
    model: Model, plan: ChainPlan, seed: int, report: Callable[[int], None], stop: threading.Event
) -> Run:
    lib = _extension()
    settings = lib.PyNutsSettings.LowRank(seed)
    settings.num_chains, settings.num_tune, settings.num_draws = 1, plan.tune, plan.draws
    settings.target_accept = plan.target_accept
    if model.n_dim > MANY_DIMENSIONS:
        # Here most of the directions that pass the usual cutoff are noise, and each costs time at every step.
        settings.mass_matrix_eigval_cutoff = max(5.0, model.n_dim / 33)
    reporter = lib.ProgressType.template_callback(
        _POLL_MS, "{{ total_finished_draws }}", 1, lambda done: report(int(done))
    )
    # Releases after 0.16.8 take a second callback and its rate.
    callback = (None, _POLL_MS) if hasattr(settings, "as_dict") else ()
    sampler = lib.PySampler.from_pymc(settings, 1, model.compiled, reporter, *callback, lib.PyStorage.arrow())
    try:
        while not _has_finished(sampler):
            if stop.is_set():
                sampler.abort()
                raise InterruptedError
    except RuntimeError as error:
        mend = "Check that the priors allow a stock that could have yielded these catches (pandalus check)."
        raise PandalusError(f"The sampler could not run: {str(error).splitlines()[0]}. {mend}") from error
    (draws,), (statistics,) = sampler.take_results().get_arrow_trace()
    kept = slice(plan.tune + plan.thin - 1, None, plan.thin)
    return Run(
        _values(draws)[kept],
        {ours: _column(statistics, theirs)[kept].copy() for ours, theirs in _STATISTICS.items()},
        int(_column(statistics, "diverging")[plan.tune :].sum()),
    )


def sample(model: Model, plan: ChainPlan, seed: int, threads: int, progress: Progress) -> Run:
    """Each chain runs apart, with its own random stream. So the draws do not depend "
    "on `threads`, and few traces are held at once."""
    seeds, stop = np.random.default_rng(seed).integers(2**63, size=plan.chains), threading.Event()
    done, reported_at = [0] * plan.chains, time.monotonic()
    values = np.empty((plan.chains, plan.draws // plan.thin, model.n_values))

    def report(chain: int, count: int) -> None:
        nonlocal reported_at
        done[chain] = count
        if time.monotonic() > reported_at + _PROGRESS_SECONDS:
            reported_at = time.monotonic()
            progress(f"sampling, {sum(done) / plan.chains / (plan.tune + plan.draws):.0%}")

    def run(chain: int) -> tuple[dict[str, NDArray], int]:
        values[chain], statistics, divergences = _one_chain(
            model, plan, int(seeds[chain]), partial(report, chain), stop
        )
        return statistics, divergences

    _extension()
    with ThreadPoolExecutor(min(threads, max(_MOST_AT_ONCE // (plan.draws * model.n_values), 1))) as pool:
        try:
            statistics, divergences = zip(*pool.map(run, range(plan.chains)), strict=True)
        finally:
            stop.set()
    return Run(
        values, {name: np.stack([one[name] for one in statistics]) for name in _STATISTICS}, sum(divergences)
    )
