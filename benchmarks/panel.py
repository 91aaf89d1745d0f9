"""The real stocks in `$PEER_DATA/stocks`, started as `pandalus new --each` starts them."""

import os
import tempfile
from contextlib import chdir
from pathlib import Path

import pandas as pd

from pandalus.assessments.assessment import Assessment, load_assessment
from pandalus.new_stock.each_stock import start_each_stock
from pandalus.new_stock.from_table import Request

FOLDER = Path(os.environ["PEER_DATA"], "stocks").resolve()


def assessments(**overrides: object) -> dict[str, Assessment]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path("Snakefile").touch()
        start_each_stock("all", Request([FOLDER / "series.csv"], unit="t"), "stock")
        found = [
            load_assessment(path.stem, overrides=overrides)
            for path in sorted(Path("config/assessments").glob("*.yaml"))
        ]
    return {str(one.config.report.stock): one for one in found}


def official_f_ratios() -> pd.Series:
    stocks = pd.read_csv(FOLDER / "stocks.csv", index_col="stock")
    return (stocks["official_last_f"] / pd.to_numeric(stocks["official_fmsy"], errors="coerce")).dropna()
