"""Everything that touches nutpie, and what any sampler takes and gives."""

import ctypes
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.errors import PandalusError
from pandalus.fit.density import DENSITY, Density
from pandalus.model.arviz_import import import_arviz

Progress = Callable[[str], None]
MANY_DIMENSIONS = 250
_MOST_AT_ONCE = 32_000_000
_STATISTICS = {"diverging": "diverging", "n_steps": "n_steps", "energy": "energy", "lp": "logp"}


class ChainPlan(NamedTuple):
    chains: int
    tune: int
    draws: int
    thin: int
    target_accept: float


class Samples(NamedTuple):
    values: NDArray
    """Shaped (chain, kept draw, value), in the order of `Problem.n_values`."""
    statistics: dict[str, NDArray]
    divergences: int
    """Over every transition after tuning, also those thinned away."""


def _as_function(density: Density) -> Callable[[NDArray], tuple[float, NDArray]]:
    """With its arrays made once, which is most of the cost of a call."""
    # This runs on nutpie's thread, whose Python state would otherwise be made and freed at every call.
    ctypes.pythonapi.PyGILState_Ensure()
    position, gradient, total = np.empty(density.n_dim), np.empty(density.n_dim), np.empty(1)
    addresses = (one.ctypes.data for one in (position, gradient, total))
    call = partial(DENSITY(density.density_address), density.n_dim, *addresses, density.address)

    def evaluate(z: NDArray) -> tuple[float, NDArray]:
        position[:] = z
        return -np.inf if call() else total.item(), gradient

    return evaluate


def _one_chain(density: Density, plan: ChainPlan, seed: int) -> Samples:
    import nutpie
    from arro3.core import list_flatten
    from nutpie.compiled_pyfunc import from_pyfunc

    model = from_pyfunc(
        density.n_dim,
        lambda: _as_function(density),
        lambda *_: lambda z: {"z": z},
        [np.dtype("float64")],
        [(density.n_dim,)],
        ["z"],
        make_initial_point_fn=density.start,
    )
    settings = {"target_accept": plan.target_accept, "low_rank_modified_mass_matrix": True}
    if density.n_dim > MANY_DIMENSIONS:
        # Here most of the directions that pass the usual cutoff are noise, and each costs time at every step.
        settings["mass_matrix_eigval_cutoff"] = max(5.0, density.n_dim / 33)
    with warnings.catch_warnings(action="ignore", category=FutureWarning):
        running = nutpie.sample(
            model, draws=plan.draws, tune=plan.tune, chains=1, cores=1, seed=seed,
            progress_bar=False, return_raw_trace=True, blocking=False, **settings,
        )  # fmt: skip
    try:
        (draws,), (statistics,) = running.wait().get_arrow_trace()
    except RuntimeError as error:
        mend = "Check that the priors allow a stock that could have yielded these catches (pandalus check)."
        raise PandalusError(f"The sampler could not run: {str(error).splitlines()[0]}. {mend}") from error
    kept = slice(plan.tune + plan.thin - 1, None, plan.thin)
    columns = {ours: np.asarray(statistics.column(theirs).to_numpy()) for ours, theirs in _STATISTICS.items()}
    positions = np.asarray(list_flatten(draws.column("z")).to_numpy()).reshape(draws.num_rows, -1)
    return Samples(
        density.values(positions[kept]),
        {name: column[kept].copy() for name, column in columns.items()},
        int(columns["diverging"][plan.tune :].sum()),
    )


def sample(density: Density, plan: ChainPlan, seed: int, threads: int, progress: Progress) -> Samples:
    """Each chain runs apart, with its own random stream. So the draws do not depend on `threads`."""
    import_arviz()
    seeds = np.random.default_rng(seed).integers(2**63, size=plan.chains)
    values = np.empty((plan.chains, plan.draws // plan.thin, density.n_values))

    def run(chain: int) -> tuple[dict[str, NDArray], int]:
        values[chain], statistics, divergences = _one_chain(density, plan, int(seeds[chain]))
        progress(f"chain {chain + 1} of {plan.chains} is done")
        return statistics, divergences

    # Quick calls would only queue for the interpreter. And each chain's whole trace is held while it runs.
    fitting = _MOST_AT_ONCE // (plan.draws * density.n_values)
    at_once = min(threads, fitting) if density.n_dim > MANY_DIMENSIONS else 1
    with ThreadPoolExecutor(max(at_once, 1)) as pool:
        each = (pool.map if at_once > 1 else map)(run, range(plan.chains))
        statistics, divergences = zip(*each, strict=True)
    stacked = {name: np.stack([one[name] for one in statistics]) for name in _STATISTICS}
    return Samples(values, stacked, sum(divergences))
