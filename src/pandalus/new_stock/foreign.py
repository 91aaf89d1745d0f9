"""A stock as read from another tool's files."""

from dataclasses import dataclass, field
from typing import Any, cast

from pandalus.new_stock.roles import Column


@dataclass
class ForeignIndex:
    values: Column
    errors: Column = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    dates: Column = field(default_factory=dict)


@dataclass
class ForeignStock:
    source: str
    fleets: dict[str, Column] = field(default_factory=dict)
    indices: dict[str, ForeignIndex] = field(default_factory=dict)
    settings: dict[str, object] = field(default_factory=dict)
    priors: dict[str, tuple[object, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What was carried over in another form, or changes no answer."""
    catch_errors: Column = field(default_factory=dict)
    tool: str | None = None
    """Named only if its priors and settings were carried over too."""
    unit: str | None = None
    seasons: int = 1
    seasonal_catch: dict[int, list[float]] = field(default_factory=dict)
    lost: dict[str, str] = field(default_factory=dict)
    """Each setting that could not be carried over, and what that does to the answer."""
    answer: dict[str, object] = field(default_factory=dict)
    """The tool's own, where the object holds it."""

    def note_lost(self, settings: list[str], effect: str = "its effect is not known") -> None:
        self.lost |= dict.fromkeys(settings, effect)

    def block(self, name: str) -> dict[str, Any]:
        """One of the config's, to add to."""
        return cast(dict, self.settings.setdefault(name, {}))


def rounded(value: float, digits: int = 6) -> float:
    return float(f"{value:.{digits}g}")


def lognormal(median: float, log_sd: float) -> dict[str, float]:
    return {"median": rounded(median), "log_sd": rounded(log_sd)}
