"""PyMC's own graph, compiled so that the samplers can call it as they call the kernel.

Where the kernel has all of the model but a user's added terms, only those are compiled, which is several times quicker.
"""

import ctypes
import warnings
from collections.abc import Callable
from math import inf
from typing import Any

import numba
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from numba import types
from numpy.typing import NDArray
from pytensor.compile.sharedvalue import SharedVariable
from pytensor.graph.replace import graph_replace
from pytensor.graph.traversal import ancestors

from pandalus.errors import PandalusError
from pandalus.fit.coordinates import Graph, Placement
from pandalus.fit.density import DENSITY, Density
from pandalus.model.extension import how_to_mend
from pandalus.model.pymc_priors import Tensor
from pandalus.user_functions import naming_the_line

_REALS = types.CPointer(types.float64)
_POINTER = ctypes.POINTER(ctypes.c_double)
_FAILED = 4


def _with_constants(outputs: list[Tensor]) -> list[Tensor]:
    """In place of the model's dimensions and data, so that `z` is the only input."""
    shared = (one for one in ancestors(outputs) if isinstance(one, SharedVariable))
    fixed = {one: one.type.filter_variable(pt.constant(one.get_value())) for one in shared}
    return graph_replace(outputs, fixed, strict=False)


def _entry_point(evaluate: Any, kernel: Density | None, n_own: int) -> Any:
    """Given an address as `data`, it also leaves the values there."""
    own_density, header = DENSITY(kernel.density_address if kernel else 0), kernel.address if kernel else 0

    @numba.cfunc(types.int32(types.int64, _REALS, _REALS, _REALS, _REALS))
    def log_density(n_dim: int, z: Any, gradient: Any, density: Any, data: Any) -> int:
        position, slopes = numba.carray(z, n_dim), numba.carray(gradient, n_dim)
        found = numba.carray(density, 1)
        for i in range(n_dim):
            slopes[i] = 0.0
        found[0] = 0.0
        if header:
            own_density(n_own, position.ctypes.data, slopes.ctypes.data, found.ctypes.data, header)
        try:
            added, added_slopes, values = evaluate(position)
        except Exception:
            return _FAILED
        total = found[0] = found[0] + added[0]
        for i in range(n_dim):
            slopes[i] += added_slopes[i]
            total += slopes[i]
        room = numba.carray(data, len(values))
        for i in range(len(values) if room.ctypes.data else 0):
            room[i] = values[i]
        return 0 if abs(total) < inf else _FAILED

    return log_density


def _labels(name: str, shape: tuple[int, ...]) -> list[str]:
    return [f"{name}[{','.join(map(str, at))}]" if shape else name for at in np.ndindex(shape)]


class CompiledGraph:
    """The whole density, or the added terms alone. Those are added to `kernel`, if there is one."""

    address = 0

    def __init__(
        self,
        placed: Callable[[Tensor], Placement],
        start: Callable[[int | None, float], NDArray],
        is_whole: bool,
        kernel: Density | None = None,
    ) -> None:
        self._found = found = placed(z := pt.dvector("z"))
        self._start, self._kernel, graph = start, kernel, Graph(found, z)
        self._added_start, self.n_dim = graph.added_start, found.n_dim + len(graph.added_start)
        self.terms = [one.name for one in graph.additions.terms]
        with warnings.catch_warnings(action="ignore"):
            density = graph.density() if is_whole else graph.added_density()
            density, *added = _with_constants([density, *graph.added_values])
            self.added = self._tried(z, graph, density, added)
            """The names of the values that follow the problem's own."""
            values = [*_with_constants([found.values] * is_whole), *(one.ravel() for one in added), z[:1]]
            slopes = pt.grad(density, z, disconnected_inputs="ignore")
            function = pm.compile([z], [density[None], slopes, pt.concatenate(values)], mode="NUMBA")
            self._entry = _entry_point(function.vm.jit_fn, kernel, found.n_dim)
            self._n_found = len(function(self.start(0))[2])
        self.density_address = self._entry.address
        self.n_values = (kernel.n_values if kernel else 0) + self._n_found - 1

    def _tried(self, z: Tensor, graph: Graph, density: Tensor, added: list[Tensor]) -> list[str]:
        """The added terms are tried uncompiled first, since compiled code reads past an array's end without a word."""
        if not (function := self._found.data.extend):
            return []
        mend = how_to_mend(self._found.data.state_years[-1])
        with naming_the_line(f"the terms that {function} adds failed", mend), np.errstate(all="ignore"):
            plain = pytensor.compile.Mode(linker="py", optimizer=None)
            trial = pytensor.function([z], [density, *added], mode=plain, on_unused_input="ignore")
            found = [trial(self.start(seed)) for seed in range(20)]
        if not any(np.isfinite(one[0]) for one in found):
            problem = f"The terms that {function} adds give no density to any of 20 starting stocks."
            raise PandalusError(
                f"{problem} Check their units, and put a wide prior in place of a hard limit."
            )
        shapes = zip(graph.additions.reported, found[0][1:], strict=True)
        return [label for one, value in shapes for label in _labels(one.name, np.shape(value))]

    def start(self, seed: int | None, index_share: float = 1.0) -> NDArray:
        jitter = np.random.default_rng(seed).uniform(-0.3, 0.3, len(self._added_start))
        return np.append(self._start(seed, index_share), self._added_start + jitter)

    def _call(self, z: NDArray, values: NDArray | None = None) -> tuple[float, NDArray]:
        total, gradient = np.empty(1), np.empty(self.n_dim)
        pointers = (
            None if one is None else one.ctypes.data_as(_POINTER) for one in (z, gradient, total, values)
        )
        return -inf if self._entry.ctypes(self.n_dim, *pointers) else float(total[0]), gradient

    def density_and_gradient(self, z: NDArray) -> tuple[float, NDArray]:
        return self._call(np.ascontiguousarray(z))

    def values(self, z: NDArray) -> NDArray:
        """Of one position, or of many along the last axis."""
        own = [self._kernel.values(z[..., : self._found.n_dim])] if self._kernel else []
        # One more than is wanted, so that the graph's output is never empty.
        rows = np.empty((z.size // self.n_dim, self._n_found))
        for position, row in zip(np.ascontiguousarray(z).reshape(-1, self.n_dim), rows, strict=True):
            if len(row) > 1:
                self._call(position, row)
        return np.concatenate([*own, rows[:, :-1].reshape(*z.shape[:-1], rows.shape[1] - 1)], axis=-1)
