"""The one scale on which a chance is put in words. Its steps are those of the IPCC (2007)."""

from typing import Literal

SCALE = {"almost_certainly": 0.99, "very_probably": 0.9, "probably": 0.66}
"""Each word, and the chance from which it holds."""


def grade(chance: float) -> str | None:
    """None under the lowest step. It goes by the chance as a report prints it."""
    return next((word for word, least in SCALE.items() if round(chance, 3) >= least), None)


def side(chance_above: float) -> Literal["above", "below", "unknown"]:
    return "above" if grade(chance_above) else "below" if grade(1 - chance_above) else "unknown"
