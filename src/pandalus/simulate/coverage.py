"""Summing up the calibration."""

import pandas as pd
from scipy import stats

from pandalus.tables import Tables


def coverage_tables(batches: Tables) -> Tables:
    """Fits that missed the gate are counted in, since leaving them out could flatter the method."""
    ranks = pd.concat(batches.values()).sort_values("stock", kind="stable", ignore_index=True)
    rows = [
        {
            "quantity": quantity,
            "stocks": len(own),
            "missed_gate": int((~own["passed"]).sum()),
            "coverage_50": own["rank"].between(0.25, 0.75).mean(),
            "coverage_90": own["rank"].between(0.05, 0.95).mean(),
            "uniformity_p": stats.kstest(own["rank"], "uniform").pvalue,
        }
        for quantity, own in ranks.groupby("quantity", sort=False)
    ]
    return {"ranks": ranks, "coverage": pd.DataFrame(rows)}


def option_coverage_table(batches: Tables) -> pd.DataFrame:
    """`batches` are keyed `<set>-<number>`."""
    by_set = {}
    for name in dict.fromkeys(key.partition("-")[0] for key in batches):
        own = {key: table for key, table in batches.items() if key.startswith(f"{name}-")}
        by_set[name] = coverage_tables(own)["coverage"]
    return pd.concat(by_set, names=["options", None]).reset_index("options")
