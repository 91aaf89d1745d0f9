"""One row for each of many stocks."""

from collections.abc import Mapping

import pandas as pd

from pandalus.advice.likelihood import side
from pandalus.assessments.overview import ListedStock
from pandalus.tables import Record, Tables

COLUMNS = [
    "stock", "assessment", "verdict", "year", "b_ratio", "f_ratio", "risk_below_blim", "catch_is_assumed",
    "advice_year", "advice", "rule", "msy_rule", "constant_catch", "unit", "remarks", "provisional", "biomass_is", "mortality_is",
]  # fmt: skip
NOT_ASSESSED, NOT_CONVERGED = "not assessed", "not converged"


def _row(name: str, stock: ListedStock, tables: Tables, gate: Mapping[str, object]) -> Record:
    """A fit that missed the gate gets no figures, since the overview has no room to warn against them."""
    assert stock.labels
    if not gate["passed"]:
        return {"assessment": name, "verdict": NOT_CONVERGED, "remarks": gate["misses"]}
    status, advice, checklist = (tables[f"{name}/{table}"] for table in ("status", "advice", "checklist"))
    now = status[status["year"] == status["year"].max()].set_index("quantity")["value"]
    return {
        "assessment": name,
        "verdict": next((one for one in ("fail", "warn") if one in set(checklist["verdict"])), "pass"),
        "year": status["year"].max(),
        "b_ratio": now["b_ratio"],
        "f_ratio": now[stock.labels.mortality_ratio],
        "risk_below_blim": now["risk_below_blim"],
        "catch_is_assumed": bool(stock.labels.assumed_year),
        "advice_year": advice["year"].iloc[0],
        "advice": advice[advice["chosen"]]["catch"].item(),
        "rule": advice[advice["chosen"]]["rule"].item(),
        **dict(zip(advice["rule"], advice["catch"], strict=True)),
        "unit": stock.labels.unit,
        "provisional": bool(advice.get("provisional", pd.Series([False])).iloc[0]),
        "biomass_is": side(1 - now["risk_below_bmsy"]),
        "mortality_is": side(now["risk_above_fmsy"]),
        "remarks": " ".join([*stock.labels.warnings, *stock.labels.catch_notes]),
    }


def overview_tables(
    stocks: dict[str, ListedStock], tables: Tables, gates: Mapping[str, Mapping[str, object]]
) -> Tables:
    rows, paths = [], []
    for name, stock in stocks.items():
        if stock.problem:
            row: Record = {"verdict": NOT_ASSESSED, "remarks": stock.problem}
        else:
            row = _row(name, stock, tables, gates[name])
        rows.append({"stock": stock.label} | row)
        if "year" in row and stock.labels:
            course = tables[f"{name}/trajectories"].replace(
                {"quantity": {"f_ratio": "", stock.labels.mortality_ratio: "f_ratio"}}
            )
            own = course[course["quantity"].isin(["b_ratio", "f_ratio"])]
            paths += own.assign(assessment=name).to_dict("records")
    return {
        "overview": pd.DataFrame(rows, columns=COLUMNS).astype({"year": "Int64", "advice_year": "Int64"}),
        "overview_paths": pd.DataFrame(
            paths, columns=["assessment", "quantity", "year", "q05", "median", "q95"]
        ),
    }
