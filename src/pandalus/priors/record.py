"""The content of `priors.json`."""

from dataclasses import asdict
from typing import TypedDict, cast

from pandalus.distributions.distribution import Distribution

PRIORS_FORMAT = 1


class StoredDistribution(TypedDict):
    family: str
    a: float
    b: float
    lower: float | None
    upper: float | None
    least: float


class PriorsRecord(TypedDict):
    format: int
    priors: dict[str, StoredDistribution]
    constructions: dict[str, str]
    """A sentence on how each was made."""
    donor_capacity: StoredDistribution | None


def stored(distribution: Distribution) -> StoredDistribution:
    return cast(StoredDistribution, asdict(distribution))


def distributions_in(record: PriorsRecord) -> dict[str, Distribution]:
    return {name: Distribution(**prior) for name, prior in record["priors"].items()}
