"""How a fit is sampled, and the gate that it must pass."""

from typing import Annotated, Literal

from pydantic import Field

from pandalus.section import Section

Share = Annotated[float, Field(gt=0, lt=1)]
OnFailure = Literal["stop", "warn"]


class Sampling(Section):
    seed: int = Field(1, ge=0, description="The same seed gives the same draws.")
    chains: int = Field(4, ge=4, le=64)
    draws: int = Field(10_000, ge=100, le=1_000_000, description="For each chain, at the first attempt.")
    tune: int = Field(600, ge=50, le=100_000)
    target_accept: Share = 0.93
    engine: Literal["kernel", "nutpie", "pymc", "laplace"] = Field(
        "kernel", description="Which code evaluates and samples the density."
    )


class Gate(Section):
    r_hat: float = Field(1.01, gt=1)
    ess: int = Field(4000, ge=1, description="Lowest bulk ESS.")
    tail_ess: int = Field(1000, ge=1)
    divergences: float = Field(0.001, ge=0, le=1, description="Largest share of divergent transitions.")
    attempts: int = Field(5, ge=1, le=8, description="How many times a fit may be sampled.")


LIGHT_GATE = {"ess": 1000, "tail_ess": 400, "retrospective_ess": 400, "retrospective_tail_ess": 200}
"""What `new` and `import` write. Under priors as wide as theirs, more draws would add no digit that means anything."""
