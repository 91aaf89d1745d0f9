"""Ranking runs by how well each predicted the indices a year ahead, and the weights that follow."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from pandalus.assessments.comparison import FEWEST_PREDICTED_YEARS
from pandalus.errors import PandalusError
from pandalus.tables import Tables

_RESAMPLES = 20_000
COLUMNS = ["run", "assessment", "rank", "years", "score", "mcse", "difference", "difference_se", "weight"]


def weights_from(scores: NDArray) -> NDArray:
    """Pseudo-BMA+ (Yao et al. 2018), from a row for each year. The years are resampled, so a lucky run does not take all."""
    shares = np.random.default_rng(0).dirichlet(np.ones(len(scores)), _RESAMPLES)
    return special.softmax(len(scores) * shares @ scores, axis=1).mean(axis=0)


def ranking_tables(scores: Tables, runs: dict[str, str], gives_weights: bool) -> Tables:
    """`scores` is empty if the runs cannot be ranked. A year counts if every run predicted it from a converged fit."""
    own = {name: table[table["passed"].astype(bool)].set_index("year") for name, table in scores.items()}
    years = sorted(set.intersection(*(set(table.index) for table in own.values()))) if own else []
    if len(years) < FEWEST_PREDICTED_YEARS:
        if gives_weights:
            raise PandalusError(
                f"weights_from needs {FEWEST_PREDICTED_YEARS} years that every run predicted from a converged fit, and "
                f"there are {len(years)}. Raise retrospective.draws or retrospective.years, or state the weights."
            )
        return {
            "ranking": pd.DataFrame(columns=COLUMNS),
            "run_predictions": pd.DataFrame(columns=["run", "year", "score"]),
        }
    by_year = pd.DataFrame({name: table.loc[years, "score"] for name, table in own.items()})
    totals, weights = by_year.sum(), weights_from(by_year.to_numpy())
    gaps, ranks = by_year.sub(by_year[totals.idxmax()], axis=0), totals.rank(method="min", ascending=False)
    rows = [
        (
            runs[name], name, int(ranks[name]), len(years), totals[name], math.hypot(*own[name].loc[years, "mcse"]),
            gaps[name].sum(), math.sqrt(len(years)) * gaps[name].std(), weight,
        )
        for name, weight in zip(own, weights, strict=True)
    ]  # fmt: skip
    each = by_year.rename(columns=runs).rename_axis(columns="run").unstack().rename("score").reset_index()
    return {"ranking": pd.DataFrame(rows, columns=COLUMNS), "run_predictions": each}
