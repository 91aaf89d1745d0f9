"""The tables that tell how each index was made."""

import json
import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pandalus.records.estimate import LEVELS, Estimate
from pandalus.records.made_index import Account
from pandalus.tables import Tables

_RESIDUALS = [f"residual_{point}" for point in ("q05", "q25", "median", "q75", "q95")]


def index_table(made: Estimate) -> pd.DataFrame:
    return pd.DataFrame({"year": made.years, "index": made.index, "se": made.se, "records": made.records})


def _yearly(series: str, made: Estimate) -> pd.DataFrame:
    quantiles = [own or [math.nan] * len(_RESIDUALS) for own in made.yearly_residuals]
    table = (
        index_table(made).assign(raw=made.raw).join(pd.DataFrame(quantiles, columns=_RESIDUALS, dtype=float))
    )
    return pd.DataFrame({"series": series, **table})


def _counts(series: str, account: Account) -> list[tuple[object, ...]]:
    used = sum(account.estimate.records)
    rows = [(one.reason, one.column, one.count, " ".join(map(str, one.rows))) for one in account.left_out]
    rows += [("year_left_out", account.settings.year, account.usable - used, "")] * (account.usable > used)
    return [(series, *row) for row in [("used", "", used, ""), *rows]]


def _terms(series: str, made: Estimate) -> list[tuple[object, ...]]:
    """Bentley et al.'s (2012) two measures of influence."""
    logs = {term: np.log(own) for term, own in made.influence.items()}
    return [
        (series, term, math.expm1(abs(own).mean()), math.expm1(np.polyfit(made.years, own, 1)[0]))
        for term, own in logs.items()
    ]


def record_tables(accounts: dict[str, Account]) -> Tables:
    made = {series: account.estimate for series, account in accounts.items()}
    rows = {
        "record_counts": (
            "reason column records first_rows",
            [row for series, account in accounts.items() for row in _counts(series, account)],
        ),
        "record_models": (
            "method effort power remarks",
            [
                (
                    series,
                    one.settings.method,
                    one.effort,
                    one.estimate.power,
                    json.dumps(one.estimate.remarks),
                )
                for series, one in accounts.items()
            ],
        ),
        "record_terms": (
            "term overall trend",
            [row for series, one in made.items() for row in _terms(series, one)],
        ),
        "record_influence": (
            "term year influence",
            [
                (series, term, *pair)
                for series, one in made.items()
                for term, own in one.influence.items()
                for pair in zip(one.years, own, strict=True)
            ],
        ),
        "record_residuals": (
            "normal residual",
            [
                (series, *pair)
                for series, one in made.items()
                for pair in zip(ndtri(LEVELS), one.residuals, strict=False)
            ],
        ),
        "record_peels": (
            "last_year year index se",
            [
                (series, last, *row)
                for series, account in accounts.items()
                for last, one in account.peels.items()
                for row in zip(one.years, one.index, one.se, strict=True)
            ],
        ),
    }
    tables = {
        name: pd.DataFrame(own, columns=["series", *names.split()]) for name, (names, own) in rows.items()
    }
    return {"record_indices": pd.concat([_yearly(*one) for one in made.items()], ignore_index=True), **tables}
