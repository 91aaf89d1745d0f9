"""An index as it was made, with what a report shows of how. It holds no single record, and names no vessel."""

from collections.abc import Iterable

from pandalus.language.sentences import Phrase
from pandalus.section import Section

YEARLY_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
LEVELS = tuple(percent / 100 for percent in range(1, 100))


def rounded(values: Iterable[float]) -> list[float]:
    """To fewer digits than depend on the processor, so that a fit sees the same data everywhere."""
    return [float(f"{value:.7g}") for value in values]


class Estimate(Section):
    years: list[int]
    index: list[float]
    se: list[float]
    """Of the logarithm."""
    records: list[int]
    raw: list[float]
    """The same without strata or terms."""
    influence: dict[str, list[float]] = {}
    """For each term, the factor that it puts on each year's raw catch rate."""
    yearly_residuals: list[list[float]] = []
    """For each year, their quantiles at `YEARLY_LEVELS`."""
    residuals: list[float] = []
    """Their quantiles at `LEVELS`."""
    power: float | None = None
    remarks: list[Phrase] = []
    warnings: list[Phrase] = []
    """Each still lacks the value `series`."""


def phrase(key: str, **values: object) -> Phrase:
    return {"key": f"records.{key}", "values": values}
