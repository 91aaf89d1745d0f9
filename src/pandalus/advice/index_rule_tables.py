"""What a rule for category 3 stocks went by."""

from statistics import fmean

import pandas as pd

from pandalus.advice.empirical_rules import index_for, trend_years
from pandalus.config.advice_settings import Empirical
from pandalus.data.fit_data import FitData
from pandalus.tables import Tables

_FACTORS = ("r", "f", "harvest_rate", "b", "m", "trigger", "before_clause")


def index_rule_tables(data: FitData, settings: Empirical, advice: pd.DataFrame) -> Tables:
    advised, index = advice.dropna(subset="trigger").iloc[0], index_for(settings, data)
    has_lengths = advised["rule"] != "rb" and settings.lc and settings.linf
    lengths = {
        year: one
        for year, one in (settings.mean_length or {}).items()
        if has_lengths and year <= data.last_year
    }
    yearly = pd.DataFrame({"catch": data.reported_catch, "index": index, "mean_length": lengths}, dtype=float)
    yearly["harvest_rate"] = yearly["catch"] / yearly["index"]
    spans = {"last_index": [max(index)]}
    spans |= (
        dict(zip(("recent_index", "earlier_index"), trend_years(index), strict=True))
        if "r" in advised
        else {}
    )
    rows: list[tuple[object, ...]] = [
        (name, fmean(index[year] for year in years), years[0], years[-1]) for name, years in spans.items()
    ]
    if lengths:
        rows.append(("mean_length", lengths[max(lengths)], max(lengths), max(lengths)))
        rows += [(name, getattr(settings, name), None, None) for name in ("lc", "linf", "target_length")]
    rows += [(name, advised[name], None, None) for name in _FACTORS if name in advised]
    parts = pd.DataFrame(rows, columns=["part", "value", "first_year", "last_year"])
    return {
        "index_rule": yearly.sort_index().rename_axis("year").reset_index(),
        "index_rule_parts": parts.astype({"first_year": "Int64", "last_year": "Int64"}),
    }
