"""How often the warning of a slipped digit or unit speaks: on simulated series, with and without one, then on real ones.

PEER_DATA=FOLDER python benchmarks/slips.py
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from pandalus.ingest.slips import likely_slips, out_of_line
from pandalus.ingest.table import Table

rng = np.random.default_rng(1)
for sd in (0.1, 0.2, 0.4, 0.6):
    series = np.exp(np.cumsum(rng.normal(0, 0.15, (2000, 25)), axis=1) + rng.normal(0, sd, (2000, 25)))
    shares = []
    for factor in (1, 10, 0.001):
        slipped = series.copy()
        slipped[np.arange(2000), rng.integers(25, size=2000)] *= factor
        shares.append(
            f"times {factor}: {np.mean([bool(out_of_line(dict(enumerate(one)))) for one in slipped]):.1%}"
        )
    print(f"error {sd}:", *shares)

for folder in ("stocks", "world"):
    stocks = pd.read_csv(Path(os.environ["PEER_DATA"]) / folder / "series.csv").groupby("stock")
    spoken = 0
    for _, rows in stocks:
        columns = {name: rows.set_index("year")[name].dropna().to_dict() for name in ("catch", "index")}
        spoken += any(likely_slips(Table(Path(folder), {}, columns, {}), ["catch"], ["index"]))
    print(f"{folder}: {spoken} of {len(stocks)}")
