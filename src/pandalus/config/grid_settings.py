"""A comparison's grid: every mix of some levels, each laid over one assessment."""

import hashlib
import math
import re
from itertools import product
from typing import Annotated, Any, Self

from pydantic import Field, NonNegativeFloat, model_validator

from pandalus.config.advice_settings import Label
from pandalus.errors import suggest
from pandalus.section import Section, mistake

MOST_LISTED_RUNS, MOST_GRID_RUNS = 7, 200
Mix = dict[str, str]
"""A level for each axis."""
Levels = Annotated[dict[Label, dict[str, Any]], Field(min_length=1)]


class FailedRuns(Section):
    gate: float = Field(
        0.0, ge=0, le=1, description="The factor on the weight of a run that did not converge."
    )
    checks: float = Field(1.0, ge=0, le=1, description="That on a run that fails an acceptance check.")


def _slug(level: str) -> str:
    """For a folder's name. One that had to be altered gets a digest, so that no two levels share it."""
    plain = re.sub(r"[^a-z0-9]+", "_", level.lower()).strip("_")[:16]
    is_same = plain == level and not level.endswith("advice")
    return plain if is_same else f"{plain}.{hashlib.sha256(level.encode()).hexdigest()[:4]}"


def run_name(grid: str, mix: Mix) -> str:
    return f"{grid}.{'-'.join(map(_slug, mix.values()))}"


def run_label(mix: Mix) -> str:
    return "; ".join(f"{axis}: {level}" for axis, level in mix.items())


class Grid(Section):
    base: str = Field(description="The assessment that each run starts from.")
    vary: dict[Label, Levels] = Field(
        min_length=1, max_length=8, description="For each axis, its levels, each with keys of a config."
    )
    settings: dict[str, Any] = Field({}, description="Keys of a config for every run.")
    weights: dict[str, dict[str, NonNegativeFloat]] = Field({}, description="By axis and level. Default: 1.")
    drop: list[Mix] = Field([], description="Leaves out the runs that have all the levels of one entry.")
    failed: FailedRuns = FailedRuns()

    @model_validator(mode="after")
    def _names_its_own_levels(self) -> Self:
        named = [(("weights", axis), axis, level) for axis, own in self.weights.items() for level in own]
        named += [(("drop", str(at)), *one) for at, mix in enumerate(self.drop) for one in mix.items()]
        for key, axis, level in named:
            if axis not in self.vary:
                raise mistake(key, f"there is no axis '{axis}'. {suggest(axis, self.vary)}")
            if level not in self.vary[axis]:
                raise mistake(key, f"{axis} has no level '{level}'. {suggest(level, self.vary[axis])}")
        too_many = self.size > 50 * MOST_GRID_RUNS  # to list
        if too_many or not 2 <= len(self.mixes) <= MOST_GRID_RUNS:
            count = self.size if too_many else len(self.mixes)
            raise mistake(
                "vary",
                f"a grid has 2 to {MOST_GRID_RUNS} runs, and this has {count:,}. Change its levels, or what it drops.",
            )
        return self

    @property
    def size(self) -> int:
        """With the runs that are left out."""
        return math.prod(map(len, self.vary.values()))

    def weight_of(self, mix: Mix) -> float:
        is_dropped = any(one.items() <= mix.items() for one in self.drop)
        return (
            0
            if is_dropped
            else math.prod(self.weights.get(axis, {}).get(one, 1) for axis, one in mix.items())
        )

    @property
    def mixes(self) -> list[Mix]:
        """Those that are run."""
        every = (dict(zip(self.vary, levels, strict=True)) for levels in product(*self.vary.values()))
        return list(filter(self.weight_of, every))
