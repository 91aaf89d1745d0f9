"""The assessed stocks in `$PEER_DATA`, their fits under the default priors, and the scores of `world/README.md`."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.library.given import results_for
from pandalus.library.results import Results
from pandalus.new_stock import default_priors

PEERS = Path(os.environ["PEER_DATA"]).resolve()
STOCKS = pd.read_csv(PEERS / "world/stocks.csv", index_col="stock")
STOCKS["genus"] = STOCKS["species"].str.split().str[0]
STOCKS["group"] = [default_priors.Taxon.of(name).group for name in STOCKS["species"]]
SERIES = {
    name: rows.set_index("year") for name, rows in pd.read_csv(PEERS / "world/series.csv").groupby("stock")
}
OFFICIAL = np.log(STOCKS[["official_b_ratio", "official_f_ratio"]]).set_axis(["b_ratio", "f_ratio"], axis=1)
FOLDS = 5
_BY_SIZE = STOCKS["genus"].value_counts().sort_index().sort_values(ascending=False, kind="stable").index
FOLD = STOCKS["genus"].map(
    {genus: (at % FOLDS if at // FOLDS % 2 else -at % FOLDS) for at, genus in enumerate(_BY_SIZE)}
)
"""Each genus lies in one fold."""
SHORT = {
    "sampling": {"draws": 300, "tune": 250},
    "convergence": {"attempts": 1, "on_failure": "warn"},
}


def assessed(
    table: pd.DataFrame, species: str | None, figures: dict[str, Any] | None = None, **settings: Any
) -> Results:
    """As `pandalus.assess` would have it, but with the priors that these figures give."""
    priors = {name: prior for name, (prior, _) in default_priors.default_priors(species, figures).items()}
    settings["convergence"] = default_priors.DEFAULT_SETTINGS["convergence"] | settings.get("convergence", {})
    return results_for(table[["catch", "index"]], None, {"priors": priors, "species": species} | settings)


def scores(bounds: NDArray, official: NDArray) -> str:
    """`bounds` has the logarithms of each stock's 5%, 50% and 95% points. As cells of a Markdown table."""
    (low, median, high), errors = np.transpose(bounds), np.transpose(bounds)[1] - official
    missed = np.maximum(low - official, 0) + np.maximum(official - high, 0)
    ratio, error = np.exp([np.median(median - official), np.median(abs(errors))])
    return f"{ratio:.2f} | {error:.2f} | {np.mean(missed == 0):.0%} | {np.mean(high - low + 20 * missed):.2f}"


def huber(design: NDArray, target: NDArray) -> NDArray:
    """Least squares that a few wild official figures cannot sway."""
    weights = np.ones(len(target))
    for _ in range(30):
        found = np.linalg.lstsq(design * np.sqrt(weights)[:, None], target * np.sqrt(weights), rcond=None)[0]
        misses = np.maximum(abs(target - design @ found), 1e-9)
        weights = np.minimum(1, 2 * np.median(misses) / misses)
    return found
