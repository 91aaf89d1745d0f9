"""Each management body's settings. A config's own keys are laid over them."""

from typing import Any, Literal, NamedTuple

FrameworkName = Literal["ices", "nafo", "dfo", "tuna", "us"]


class Framework(NamedTuple):
    title: str
    """As it stands within a sentence."""
    source: str
    basis: str
    advice: dict[str, Any]
    reference_points: dict[str, float] = {}
    projections: dict[str, Any] = {}

    @property
    def defaults(self) -> dict[str, dict[str, Any]]:
        """Shaped as a config."""
        advice = {"basis": self.basis, **self.advice}
        return {"advice": advice, "reference_points": self.reference_points, "projections": self.projections}


FRAMEWORKS: dict[str, Framework] = {
    "ices": Framework(
        "ICES's rule for category 2 stocks",
        "ICES's guidelines of 2025 for category 2 stocks",
        "msy_rule",
        {"f_target": 1.0, "percentile": 0.35},
        {"blim": 0.3, "btrigger": 0.5, "flim": 1.7},
        {"interim": {"f_current": 1}},
    ),
    "nafo": Framework(
        "NAFO's precautionary approach",
        "NAFO's precautionary approach framework of 2024 (COM Doc. 24-25)",
        "ramp",
        {"f_target": 0.85, "percentile": 0.5},
        {"blim": 0.3, "btrigger": 0.75, "flim": 1.0},
    ),
    "dfo": Framework(
        "DFO's provisional harvest rule",
        "DFO's fishery decision-making framework incorporating the precautionary approach, of 2009",
        "ramp",
        {"f_target": 1.0, "percentile": 0.5},
        {"blim": 0.4, "btrigger": 0.8, "flim": 1.0},
    ),
    "tuna": Framework(
        "the tuna commissions' Kobe II strategy matrix",
        "the Kobe II strategy matrix of the tuna commissions",
        "kobe",
        {"horizon": 10},
    ),
    "us": Framework(
        "the United States' P* approach",
        "the Pacific Council's buffers for scientific uncertainty",
        "p_star",
        {"f_target": 1.0},
    ),
}
CATEGORY_3 = ("rb", "rfb", "chr")
CATEGORY_3_SOURCE = "ICES's guidelines of 2025 for category 3 stocks (doi:10.17895/ices.pub.28506179)"


def framework_in(advice: object) -> Framework | None:
    """Of a block that is not yet checked."""
    return FRAMEWORKS.get(str(advice.get("framework"))) if isinstance(advice, dict) else None


def under_framework(given: Any, *blocks: str) -> Any:
    """A config that is not yet checked, with its framework's defaults under these blocks."""
    if not (isinstance(given, dict) and (body := framework_in(given.get("advice")))):
        return given
    stated = {block: given.get(block, {}) for block in blocks}
    return given | {
        block: body.defaults[block] | own for block, own in stated.items() if isinstance(own, dict)
    }
