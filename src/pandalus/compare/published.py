"""Our figures beside the printed ones."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pandalus.advice.history import history_tables
from pandalus.advice.options import option_tables
from pandalus.advice.status import status_tables
from pandalus.advice.yields import yield_tables
from pandalus.config.advice_settings import Outlook
from pandalus.errors import InputError, suggest
from pandalus.fit.posterior import Posterior
from pandalus.ingest.published import LAYOUTS, PaperConvention, PrintedRow, PrintedTable
from pandalus.tables import Tables

_JUDGED = {
    "residual_pct": "points",
    "fitted": "percent",
    "catch": "percent",
    "cpo": "percent",
}


def _ours(tables: Tables, kind: str) -> dict[tuple[Any, ...], dict[str, Any]]:
    table = tables["trajectories"].query("quantity == @kind") if kind.endswith("_ratio") else tables[kind]
    if kind == "fit":
        # A paper may print a fitted value for a year without an observation.
        table = pd.concat([tables["fit_bands"].rename(columns={"mean": "fitted"}), table])
    return {tuple(row[key] for key in LAYOUTS[kind][0]): row for row in table.to_dict("records")}


def _names(kind: str, keys: dict[str, Any], column: str) -> tuple[str, str]:
    """The row and the column that a figure has when the table is laid out for reading."""
    shown = [value if isinstance(value, str) else f"{value:g}" for value in keys.values()]
    across = kind in ("status", "catch_options", "yield_at_risk")
    return (", ".join(shown[:-1]), shown[-1]) if across else (", ".join(shown), column)


def _gap(column: str, statistic: str, printed: PrintedRow, ours: float) -> tuple[float, str]:
    """The difference on the scale that suits the figure, and the name of that scale."""
    value, measure = printed.figures[column], _JUDGED.get(column, "")
    if column in ("mean", "sd", "q25", "q75", "median"):
        sd = printed.figures.get("sd")
        return ((ours - value) / sd if sd else math.nan), "sd"
    if measure == "percent":
        return (100 * (ours / value - 1) if value else math.nan), measure
    if statistic.startswith("risk"):
        return 100 * (ours - value), "points"
    return ours - value, measure or "absolute"


def _rows(printed: PrintedTable, tables: Tables) -> Iterator[dict[str, Any]]:
    ours = _ours(tables, printed.table)
    for row in printed.rows:
        key = tuple(
            printed.read_as.get(one, one) if isinstance(one, str) else one for one in row.keys.values()
        )
        # The config may have moved on from the paper: other options, another year, an index dropped.
        own = ours.get(key)
        for column, value in row.figures.items():
            reading = printed.read_as.get(column, column)
            name, sign = reading.removeprefix("-"), -1 if reading.startswith("-") else 1
            if own and name not in own:
                raise InputError(
                    printed.file, f"column {column}", f"read_as names '{name}'. {suggest(name, own)}"
                )
            found = sign * own[name] if own else math.nan
            item, statistic = _names(printed.table, row.keys, column)
            if printed.table == "parameters" and key[0] != item:
                item = f"{item} (our {key[0]})"
            difference, measure = _gap(column, statistic, row, found)
            yield {
                "source": printed.source,
                "table": printed.table,
                "item": item,
                "statistic": statistic,
                "published": value,
                "ours": found,
                "mcse": (own or {}).get("mcse", math.nan),
                "difference": difference,
                "measure": measure,
            }


def _agreement(published: pd.DataFrame) -> pd.DataFrame:
    """The largest difference in each kind of figure."""
    judged = published[~published["statistic"].isin(["mean", "sd", "q25", "q75"])].dropna(subset="difference")
    figures = judged["statistic"].mask(judged["statistic"].str.startswith("risk"), "risks")
    judged = judged.assign(figures=figures.mask(judged["table"] == "yield_at_risk", "catch"))
    rows = []
    for (source, table, kind), own in judged.groupby(["source", "table", "figures"], sort=False):
        worst = own.loc[own["difference"].abs().idxmax()]
        rows.append(
            (source, table, kind, len(own), worst["item"], abs(worst["difference"]), worst["measure"])
        )
    return pd.DataFrame(rows, columns=["source", "table", "figures", "n", "item", "largest", "measure"])


def _under(convention: PaperConvention, posterior: Posterior) -> Tables:
    member, ahead = convention.member, convention.projections
    fit, members = {"": posterior}, {"": member}
    options = [one for one in ahead.catch_options or () if not one.rule]
    return {
        **history_tables(posterior, member.reference),
        **status_tables(
            fit, {"": member.model_copy(update={"outlook": Outlook()})}, convention.status.biomass_at
        ),
        **option_tables(fit, members, options, max(ahead.table_years), ahead.table_years, ahead.biomass_at),
        **yield_tables(posterior, member, ahead.yield_risks, ahead.yield_years, ahead.rebuilding_interval),
    }


def published_tables(
    tables: Tables,
    printed: list[PrintedTable],
    convention: PaperConvention | None = None,
    posterior: Posterior | None = None,
) -> Tables:
    if convention and posterior:
        tables = {**tables, **_under(convention, posterior)}
    published = pd.DataFrame([row for table in printed for row in _rows(table, tables)])
    return {"published": published, "agreement": _agreement(published)}
