"""A prior's quantity as people think of it: a precision as an sd."""

import numpy as np

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile


def shown_as(name: str) -> str:
    if "precision" not in name.partition("[")[0]:
        return name
    return (
        name.replace("precision", "sigma", 1) if "[" in name else f"sigma_{name.removesuffix('_precision')}"
    )


def natural_range(name: str, prior: Distribution) -> tuple[str, list[float]]:
    """The name, and the 2.5%, 50% and 97.5% points."""
    points = quantile(prior, [0.025, 0.5, 0.975])
    if shown_as(name) == name:
        return name, points.tolist()
    with np.errstate(divide="ignore", over="ignore"):
        return shown_as(name), (points[::-1] ** -0.5).tolist()
