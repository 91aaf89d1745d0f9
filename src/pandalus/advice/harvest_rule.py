"""What every harvest rule is given, and what it gives."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NotRequired, Protocol, TypedDict

from numpy.typing import NDArray

from pandalus.advice.pool import Pool
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import Advice
from pandalus.data.fit_data import FitData


class Advised(TypedDict):
    catch: float
    mcse: float
    years: int
    """For how many the catch holds."""
    basis: str
    """Which part of the rule set it."""
    b_ratio: NotRequired[float]
    f_ratio: NotRequired[float]
    parts: NotRequired[dict[str, float]]
    """The rule's own figures, which become further columns."""


class Known(Protocol):
    """What a rule may go by."""

    year: int
    last_advice: float
    fit_data: FitData
    mean_length: float | None
    """Of last year's catch, in a simulated future."""
    years_gone: int
    settings: Advice | None

    @property
    def pool(self) -> Pool: ...


class HarvestRule(ABC):
    title: ClassVar[str]
    """As it stands within a sentence."""
    lasts: ClassVar[int] = 1
    """The years until it is applied again."""

    @abstractmethod
    def advise(self, known: Known) -> Advised: ...

    def catch(self, known: Known) -> float:
        """A rule whose Monte Carlo error is dear to find can spare that here."""
        return self.advise(known)["catch"]

    def by_draw(self, stock: Stock, advised: Advised) -> tuple[NDArray, float] | None:
        """A figure for each draw and a level, whose quantile is the catch, if the rule has them. It shows what the priors do."""
        return None


def for_one_year(catch: float, basis: str = "") -> Advised:
    """The table of advice finds its Monte Carlo error from the rule's catch in each chain."""
    return {"catch": catch, "mcse": math.nan, "years": 1, "basis": basis}
