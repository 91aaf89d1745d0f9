"""Imports SPiCT's input lists, fits each unedited, and sets the answers beside SPiCT's own.

python benchmarks/spict_agreement.py FOLDER...     # of .rds files; run it in a new project

If R has the package spict, each list is fitted there too, just before, and the CPU times are compared.
Otherwise the answers come from the folder's results.csv.
"""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for both tools, since idle threads would count as work

import numpy as np
import pandas as pd

import pandalus
from pandalus.new_stock.imported import start_from_files

QUANTITIES = ["b_ratio", "f_ratio", "msy", "advice"]
HAS_SPICT = not subprocess.run("Rscript -e 'library(spict)'", shell=True, capture_output=True).returncode


def spicts_answer(file: Path) -> pd.Series | None:
    """None if it fails or does not converge."""
    if not HAS_SPICT:
        table = pd.read_csv(file.with_name("results.csv"), index_col="run")
        return table.rename(columns={"b50": "b_ratio", "ices_advice": "advice"}).loc[file.stem]
    script = Path(__file__).with_name("spict_answer.R")
    done = subprocess.run(["Rscript", script, file], capture_output=True, text=True)
    answer = None if done.returncode else pd.read_csv(io.StringIO(done.stdout)).iloc[0]
    return answer if answer is not None and answer["converged"] else None


def compare(file: Path, theirs: pd.Series) -> dict[str, float]:
    if not Path(f"config/assessments/{file.stem}.yaml").exists():
        start_from_files(file.stem, [file], "t")
    began, study = time.process_time(), pandalus.load(file.stem, convergence={"on_failure": "warn"})
    advice = (fit := study.fit()).table("advice").query("chosen")["catch"].item()
    seconds, posterior, last = time.process_time() - began, fit.posterior, int(theirs["last_year"])
    f, closed = posterior["F"][..., last - posterior.data.first_year], 0.001 * theirs["msy"]
    is_unset = {"K", "MSY"} & set(posterior.record["edges"])
    return {
        "b_ratio": np.median(posterior.p(last + 1)) / theirs["b_ratio"],
        "f_ratio": np.median(f / posterior["Fmsy"]) / theirs.get("f_ratio", np.nan),
        "msy": np.median(posterior["MSY"]) / theirs["msy"],
        "advice": np.maximum(advice, closed) / np.maximum(theirs["advice"], closed),
        "converged": not posterior.record["misses"],
        "warned": bool(is_unset or "rival" in posterior.record or study.config.imported.not_carried),
        "seconds": seconds,
        "spict_seconds": theirs.get("seconds", np.nan),
    }


def summary(table: pd.DataFrame) -> str:
    off, ratios = abs(table[QUANTITIES] - 1).max(axis=1), table["seconds"] / table["spict_seconds"]
    return (
        f"{len(table)} lists, {table['converged'].sum():.0f} converged, {(off <= 0.05).sum()} within 5% on all four, "
        f"{((off > 0.1) & (table['warned'] == 0)).sum()} off by 10% with no warning. The median largest difference is "
        f"{off.median():.2%}. Our time over SPiCT's: median {ratios.median():.2f}, highest {ratios.max():.2f}, "
        f"above 1 for {(ratios > 1).sum()}, in all {table['seconds'].sum() / table['spict_seconds'].sum(min_count=1):.2f}."
    )


if __name__ == "__main__":
    for number, folder in enumerate(map(Path, sys.argv[1:])):
        rows = {}
        for file in sorted(folder.glob("*.rds")):
            if (theirs := spicts_answer(file)) is not None:
                if not (number or rows):
                    compare(file, theirs)  # loads the libraries, as R had before its clock began
                rows[file.stem] = compare(file, theirs)
        table = pd.DataFrame(rows).T.astype(float)
        print(table.round(3).to_string(), f"{folder.name}: {summary(table)}", sep="\n", flush=True)
