"""What the samplers are given: a log density with its gradient, from the kernel or from PyMC's graph."""

import ctypes
from typing import Protocol

from numpy.typing import NDArray

DENSITY = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_size_t] * 5)
"""The dimension, then the addresses of the position, gradient, density and data. It returns 0 for success."""


class Density(Protocol):
    n_dim: int
    n_values: int
    density_address: int
    """Of a `DENSITY`, whose data are at `address`."""
    address: int
    added: list[str]
    """The names of the values that an extension adds."""
    terms: list[str]
    """The names of the terms that it adds."""

    def start(self, seed: int | None, index_share: float = 1.0) -> NDArray: ...

    def density_and_gradient(self, z: NDArray) -> tuple[float, NDArray]: ...

    def values(self, z: NDArray) -> NDArray: ...
