"""Imports SPiCT's input lists, fits each unedited, and sets the answers beside SPiCT's own.

python benchmarks/spict_agreement.py FOLDER     # the .rds files and results.csv; run it in a new project
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import pandalus
from pandalus.new_stock.imported import start_from_files


def compare(name: str, folder: Path, theirs: pd.Series) -> dict[str, float]:
    if not Path(f"config/assessments/{name}.yaml").exists():
        start_from_files(name, [folder / f"{name}.rds"], "t")
    began = time.process_time()
    fit = pandalus.load(name, convergence={"on_failure": "warn"}).fit()
    seconds = time.process_time() - began
    paths, last = fit.table("trajectories").set_index(["quantity", "year"]), int(theirs["last_year"])
    b, f = paths.loc[("b_ratio", last + 1)], paths.loc[("f_ratio", last)]
    advice, closed = fit.table("advice").query("chosen")["catch"].iloc[0], 0.001 * theirs["msy"]
    return {
        "b_ratio": b["median"] / theirs["b50"],
        "f_ratio": f["median"] / theirs["f50"],
        "msy": np.median(fit.posterior["MSY"]) / theirs["msy"],
        "advice": max(advice, closed) / max(theirs["ices_advice"], closed),
        "b_width": np.log(b["q95"] / b["q05"]) / np.log(theirs["b95"] / theirs["b05"]),
        "converged": not fit.posterior.record["misses"],
        "seconds": seconds,
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    answers = pd.read_csv(folder / "results.csv").set_index("run")
    table = pd.DataFrame({name: compare(name, folder, own) for name, own in answers.iterrows()}).T.astype(
        float
    )
    print(table.round(3).to_string())
    off = abs(table[["b_ratio", "f_ratio", "advice"]] - 1)
    print(pd.DataFrame({"median difference": off.median(), "within 15%": (off <= 0.15).sum()}).round(3))
