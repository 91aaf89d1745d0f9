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
    added_terms: NotRequired[list[str]]
    """Those of `model.extend`."""
