"""Several runs' tables, stacked for reading side by side."""

import math

import numpy as np
import pandas as pd

from pandalus.tables import Tables

STACKED = (
    "parameters",
    "priors",
    "trajectories",
    "process_errors",
    "status",
    "kobe_path",
    "productivity",
    "reference_points",
    "advice",
    "sampling",
    "checklist",
)


def _criteria(tables: Tables, runs: dict[str, str]) -> pd.DataFrame:
    """Scores are summed over the observations that every run has, or they could not be compared."""
    keys = ["series", "year"]
    scored = {
        name: tables[f"{name}/fit"].merge(tables[f"{name}/loo"], on=keys).set_index([*keys, "observed"])
        for name in runs
    }
    shared = sorted(set.intersection(*(set(table.index) for table in scored.values())))
    common = {name: table.loc[shared] for name, table in scored.items()}
    best = max(common.values(), key=lambda table: table["elpd"].sum())
    rows = []
    for name, label in runs.items():
        own, found = common[name], tables[f"{name}/model_check"].set_index("quantity")["value"]
        gaps = own["elpd"] - best["elpd"]
        scores = {
            "deviance": own["deviance"].sum(),
            "ncl": -own["log_cpo"].sum(),
            "elpd_loo": own["elpd"].sum(),
            "elpd_difference": gaps.sum(),
            "difference_se": math.sqrt(len(gaps)) * gaps.std(),
        }
        row = {"run": label, "observations": len(scored[name]), "shared": len(shared)}
        row |= scores if shared else dict.fromkeys(scores, np.nan)
        row["high_pareto_k"] = int((own["pareto_k"] > 0.7).sum())
        rows.append(row | found[["sigma_process", "lag1"]].to_dict())
    return pd.DataFrame(rows)


def comparison_tables(tables: Tables, runs: dict[str, str]) -> Tables:
    """`tables` is keyed `<assessment>/<table>`, and `runs` gives each assessment's label."""
    stacked = {}
    for table in STACKED:
        rows = pd.concat({label: tables[f"{name}/{table}"] for name, label in runs.items()}, names=["run"])
        stacked[f"run_{table}"] = rows.reset_index("run").reset_index(drop=True)
    return stacked | {"criteria": _criteria(tables, runs)}
