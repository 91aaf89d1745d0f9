"""A closed-loop evaluation in memory."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

import pandas as pd

from pandalus.assessments.evaluation import EvaluatedRules
from pandalus.errors import PandalusError, suggest
from pandalus.library.study import Fit
from pandalus.simulate.closed_loop.performance import summarised
from pandalus.user_functions import importing_from

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Found = TypeVar("Found")


class EvaluationResults:
    """The tables and figures of a closed-loop evaluation."""

    def __init__(self, evaluated: EvaluatedRules, blocks: Mapping[str, pd.DataFrame]) -> None:
        self._evaluated = evaluated
        self._tables = summarised(blocks.__getitem__, evaluated.owners, evaluated.config.risk_limit)
        self.replicates = pd.concat(
            blocks[block].assign(operating_model=model, rule=rule)
            for block, (model, rule) in evaluated.owners.items()
        ).reset_index(drop=True)
        """Every year of every replicate."""

    def table(self, name: str = "performance") -> pd.DataFrame:
        """`performance`, `precaution`, `yearly_risk` or `fans`."""
        return _named(self._tables, name).copy()

    def plot(self, name: str = "trade_off") -> "Figure":
        """`trade_off`, `yearly_risk` or `assessment_error`."""
        from matplotlib.figure import Figure

        from pandalus.report.figures.evaluation import evaluation_figures

        own = self._evaluated
        drawn = evaluation_figures(self._tables, **own.wording, risk_limit=own.config.risk_limit)
        return _named({key: one for key, one in drawn.items() if isinstance(one, Figure)}, name)


def _named(known: Mapping[str, Found], name: str) -> Found:
    if name not in known:
        raise PandalusError(f"An evaluation has no '{name}'. {suggest(name, known)}")
    return known[name]


def run_evaluation(evaluated: EvaluatedRules, fits: Mapping[str, Fit]) -> EvaluationResults:
    from pandalus.fit.compiling import load_kernel

    load_kernel()
    from pandalus.simulate.closed_loop.replicates import block_table

    blocks = {}
    with importing_from(evaluated.root):
        for key, block in evaluated.blocks.items():
            posterior, advice = fits[block.assessment].posterior, fits[block.assessment].table("advice")
            blocks[key] = block_table(posterior, advice, block.loop, block.replicates, lambda _: None)
    return EvaluationResults(evaluated, blocks)
