"""The kernel's steps in order, forwards for the density and backwards for its gradient, and the samplers' way in."""

import hashlib
from math import inf
from pathlib import Path
from typing import Any, TypeAlias

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pandalus.fit.kernel import coordinates, dynamics, layout, records, terms, trends
from pandalus.fit.kernel.records import Work, compiled

Pointer: TypeAlias = Any
Numba: TypeAlias = Any


@compiled
def _forwards(w: Work) -> bool:
    """From the sampler's vector to the parameters and the states. False if these pass the cap."""
    coordinates.plain_parameters(w)
    dynamics.size_and_shape(w)
    coordinates.rate(w)
    dynamics.rates(w)
    coordinates.lifted_p50(w)
    coordinates.random_states(w)
    terms.catches(w)
    trends.productivity(w)
    if not dynamics.yearly_steps(w):
        return False
    coordinates.implied_catchabilities(w)
    for i in range(len(w.slots)):
        coordinates.catchability(w, i)
        terms.prior(w, i)
    terms.depletions(w)
    terms.soft_bounds(w)
    return True


@compiled
def _backwards(w: Work) -> None:
    for i in range(len(w.slots)):
        coordinates.catchability_back(w, i)
    coordinates.implied_catchabilities_back(w)
    dynamics.yearly_steps_back(w)
    trends.productivity_back(w)
    terms.catches_back(w)
    coordinates.random_states_back(w)
    coordinates.lifted_p50_back(w)
    dynamics.rates_back(w)
    coordinates.rate_back(w)
    dynamics.size_and_shape_back(w)
    coordinates.plain_parameters_back(w)


@compiled
def _density(w: Work) -> float:
    if not _forwards(w):
        return -inf
    w.stock.density += terms.observations(w) + terms.process_errors(w)
    _backwards(w)
    return w.stock.density


@compiled
def _values(w: Work, values: NDArray) -> None:
    """In the order of `Problem.n_values`."""
    _forwards(w)
    n_slots, n_states = len(w.slots), len(w.states)
    for i in range(n_slots):
        values[i] = w.scalars[i].log
    for t in range(n_states):
        values[n_slots + t] = w.states[t].log
    for back in range(1, len(values) - n_slots - n_states + 1):
        values[-back] = w.z[-back]


@intrinsic
def _pointer(_context: Numba, address: Numba) -> Numba:
    def convert(context: Numba, builder: Numba, _signature: Numba, arguments: Numba) -> Numba:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(address), convert


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _evaluate(header: Pointer, z: NDArray, gradient: NDArray, values: NDArray) -> float:
    """Fills `gradient` and returns the log density; or, given room, fills `values` only."""
    model = numba.carray(header, 1, records.HEADER)[0]
    stock = np.zeros(1, records.STOCK)
    w = Work(
        model,
        numba.carray(_pointer(model.slots_at), model.n_slots, records.SLOT),
        numba.carray(_pointer(model.years_at), model.n_states, records.YEAR),
        numba.carray(_pointer(model.observations_at), model.n_observations, layout.OBSERVATION),
        stock[0],
        np.zeros(model.n_slots, records.SCALAR),
        np.zeros(model.n_states, records.STATE),
        z,
        gradient,
    )
    if len(values):
        _values(w, values)
    else:
        w.stock.density = _density(w)
    return stock[0].density  # through the array, which would otherwise be freed while `w` points into it


_REALS = types.CPointer(types.float64)
_RECOVERABLE = 4


def _entry_points(source: str) -> tuple[Numba, Numba]:
    """numba's cache watches this file alone, but its key holds a closure's values. So each closes over `source`."""

    @numba.cfunc(types.int32(types.uint64, _REALS, _REALS, _REALS, types.voidptr), cache=True)
    def log_density(n_dim: int, z: Pointer, gradient: Pointer, density: Pointer, header: Pointer) -> int:
        _ = source
        slopes = numba.carray(gradient, n_dim)
        total = density[0] = _evaluate(header, numba.carray(z, n_dim), slopes, numba.carray(z, 0))
        for slope in slopes:
            total += slope
        return 0 if abs(total) < inf else _RECOVERABLE

    @numba.cfunc(types.void(types.int64, types.int64, types.int64, _REALS, _REALS, types.voidptr), cache=True)
    def expand_each(
        count: int, n_dim: int, n_values: int, z: Pointer, values: Pointer, header: Pointer
    ) -> None:
        _ = source
        positions, rows = numba.carray(z, (count, n_dim)), numba.carray(values, (count, n_values))
        for i in range(count):
            _evaluate(header, positions[i], numba.carray(z, 0), rows[i])

    return log_density, expand_each


_FILES = sorted(Path(__file__).parent.glob("*.py"))
log_density, expand_each = _entry_points(hashlib.sha256(b"".join(map(Path.read_bytes, _FILES))).hexdigest())
