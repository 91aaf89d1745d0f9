"""The content of `gate.json`."""

from typing import NotRequired, TypedDict

GATE_FORMAT = 1


class Judgement(TypedDict):
    """How a fit's last attempt met the gate."""

    attempts: int
    r_hat: float
    ess_bulk: float
    ess_tail: float
    divergent_share: float
    passed: bool
    misses: str


class GateRecord(Judgement):
    format: int
    limits: dict[str, float]
    starts: NotRequired[list[int]]
    """Under Laplace's approximation: how many reached the mode, and how many were tried."""
    edges: NotRequired[list[str]]
    """The parameters that are at an end of their range there, or unset."""
    rival: NotRequired[dict[str, float]]
    """The answer at another mode."""
    added_terms: NotRequired[list[str]]
    """Those of `model.extend`."""
