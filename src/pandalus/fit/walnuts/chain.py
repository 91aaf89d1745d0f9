"""One chain: an orbit of WALNUTS, then a few exchanges of variance, over and over."""

from collections.abc import Callable
from math import exp
from pathlib import Path

import numba
import numpy as np
from numpy.typing import NDArray

from pandalus.files import digest
from pandalus.fit.density import DENSITY
from pandalus.fit.walnuts import orbit
from pandalus.fit.walnuts.exchange import NO_EXCHANGE, STEP_SD, Exchange, propose
from pandalus.fit.walnuts.orbit import GRADIENT, LOG_DENSITY, POSITION, SCALARS, Density, Target

EXCHANGES = 2


def _signature() -> tuple[object, ...]:
    """Stated, so that importing this module compiles it or reads its cache."""
    vector = np.zeros(1)
    examples = (
        DENSITY(0), Target(0, np.eye(1), vector), NO_EXCHANGE, 0.0, vector, np.random.default_rng(0),
        np.zeros(1, orbit.STATISTICS), np.zeros((1, 1, 1)),
    )  # fmt: skip
    return tuple(map(numba.typeof, examples))


def _compiled(source: str) -> Callable[..., None]:
    """numba's cache watches this file alone, but its key holds a closure's values. So it closes over `source`."""

    @numba.njit(_signature(), nogil=True, cache=True)
    def run_chain(
        density: Density,
        target: Target,
        exchange: Exchange,
        length: float,
        position: NDArray,
        rng: np.random.Generator,
        statistics: NDArray,
        kept: NDArray,
    ) -> None:
        """One transition for each of `statistics`. `kept` gets evenly spaced positions, and their gradients if it has room."""
        _ = source
        n, thin = len(position), len(statistics) // len(kept)
        point, points = np.zeros((4, n)), np.zeros((orbit.SPARE_POINTS, 4, n))
        momenta, trial = np.zeros((2, 1 << orbit.MOST_DOUBLINGS, n)), points[0]
        for i in range(n):
            point[POSITION, i] = position[i]
        orbit.evaluate(density, target, point)
        for draw in range(len(statistics)):
            for _attempt in range(EXCHANGES if len(exchange.weights) else 0):
                gain = propose(exchange, STEP_SD * rng.standard_normal(), point[POSITION], trial[POSITION])
                if orbit.evaluate(density, target, trial):
                    gain += trial[SCALARS, LOG_DENSITY] - point[SCALARS, LOG_DENSITY]
                    if rng.random() < exp(gain):
                        orbit.copy(trial, point)
            orbit.transition(density, target, point, length, rng, points, momenta, statistics[draw:])
            for i in range(n):
                kept[draw // thin, 0, i] = position[i] = point[POSITION, i]
                if kept.shape[1] > 1:
                    kept[draw // thin, 1, i] = point[GRADIENT, i]

    return run_chain


_FILES = sorted(Path(__file__).parent.glob("*.py"))
run_chain = _compiled(digest([file.read_text("utf-8") for file in _FILES]))
