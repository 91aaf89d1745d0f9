"""What a series can measure. To add a kind, write its class and list it in `KINDS`.

Each says once what the model expects of a value. That serves the PyMC model, the checks and the closed loop alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

Numbers: TypeAlias = Any


class Observable(NamedTuple):
    """What a value may depend on in its year. Each is a function, since not every stock has them all."""

    log_index: Callable[[], Numbers]
    """Of q times the biomass, at the series' time of year."""
    log_q: Callable[[], Numbers]
    catch: Callable[[], Numbers]
    eaten: Callable[[], Numbers]


class ObservationKind(ABC):
    noun = ""
    """In `3 series of ...`."""
    has_q = True
    needs_catch = False
    """Whether a value tells nothing until its year's catch is in."""
    biomass_power: float | None = None
    """If a value goes as biomass to a fixed power."""
    equation = ""
    """The expected logarithm, in LaTeX, for a kind that the templates do not describe."""

    @abstractmethod
    def log_expected(self, year: Observable, xp: ModuleType) -> Numbers:
        """`xp` is NumPy, or `pytensor.tensor` inside the model."""

    def as_index(self, value: float, catch: float) -> float:
        """A figure that moves with biomass. It starts the chains, and is the naive forecast."""
        return value


class BiomassIndex(ObservationKind):
    noun, biomass_power = "biomass", 1

    def log_expected(self, year: Observable, xp: ModuleType) -> Numbers:
        return year.log_index()


class FishingEffort(ObservationKind):
    noun, needs_catch, biomass_power = "effort", True, -1

    def log_expected(self, year: Observable, xp: ModuleType) -> Numbers:
        return xp.log(year.catch()) - year.log_index()

    def as_index(self, value: float, catch: float) -> float:
        return catch / value


class AmountEaten(ObservationKind):
    noun, has_q = "consumption", False

    def log_expected(self, year: Observable, xp: ModuleType) -> Numbers:
        return xp.log(year.eaten())


KINDS: dict[str, ObservationKind] = {
    "biomass": BiomassIndex(),
    "effort": FishingEffort(),
    "consumption": AmountEaten(),
}


def index_kinds() -> list[str]:
    """Those that an entry of `indices` may name."""
    return [name for name, kind in KINDS.items() if kind.has_q]
