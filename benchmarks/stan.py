"""The Barents Sea model in Stan."""

from pathlib import Path

import pandas as pd
from jags import barents_data, our_names
from measure import measure
from numpy.typing import NDArray

from pandalus.data.fit_data import FitData


def run_stan(data: FitData, folder: Path) -> tuple[dict[str, dict[str, NDArray]], pd.Series]:
    """Four chains under each metric, by the names that our tables use, and Stan's own count of its seconds."""
    given = (
        barents_data(data)
        .replace('"catch"', '"catches"')
        .replace('"index"', '"series"')
        .replace('"step"', '"year"')
    )
    (folder / "data.R").write_text(given)
    here = Path(__file__).resolve().parent
    measure(["Rscript", str(here / "stan.R"), str(here / "barents.stan")], folder)
    draws = {
        metric: our_names(
            data, {name: own.to_numpy().reshape(4, -1) for name, own in table.items() if name != "lp__"}
        )
        for metric in ("dense_e", "diag_e")
        for table in [pd.read_csv(folder / f"{metric}.csv")]
    }
    return draws, pd.read_csv(folder / "seconds.csv").iloc[0]
