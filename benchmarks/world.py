"""The assessed stocks in `$PEER_DATA`, their fits under the default priors, and the scores of `world/README.md`."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.library import results
from pandalus.library.given import results_for
from pandalus.library.results import Results
from pandalus.new_stock.taxa import Taxon

PEERS = Path(os.environ["PEER_DATA"]).resolve()
STOCKS = pd.read_csv(PEERS / "world/stocks.csv", index_col="stock")
STOCKS["genus"] = STOCKS["species"].str.split().str[0]
STOCKS["group"] = [Taxon.of(name).group for name in STOCKS["species"]]
SERIES = {
    name: rows.set_index("year") for name, rows in pd.read_csv(PEERS / "world/series.csv").groupby("stock")
}
OFFICIAL = np.log(STOCKS[["official_b_ratio", "official_f_ratio"]]).set_axis(["b_ratio", "f_ratio"], axis=1)
SHORT = {
    "sampling": {"draws": 300, "tune": 250},
    "convergence": {"attempts": 1, "on_failure": "warn"},
}


def assessed(table: pd.DataFrame, species: str | None, **settings: Any) -> Results:
    """As `pandalus.assess` would have it, on one core."""
    results.real_cores = lambda: 1
    return results_for(table[["catch", "index"]], None, {"species": species} | settings)


def scores(bounds: NDArray, official: NDArray) -> str:
    """`bounds` has the logarithms of each stock's 5%, 50% and 95% points. As cells of a Markdown table."""
    (low, median, high), errors = np.transpose(bounds), np.transpose(bounds)[1] - official
    missed = np.maximum(low - official, 0) + np.maximum(official - high, 0)
    ratio, error = np.exp([np.median(median - official), np.median(abs(errors))])
    return f"{ratio:.2f} | {error:.2f} | {np.mean(missed == 0):.0%} | {np.mean(high - low + 20 * missed):.2f}"
