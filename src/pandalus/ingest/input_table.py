"""The checked inputs as a table."""

import math

import pandas as pd

from pandalus.data.fit_data import FitData


def input_table(data: FitData, first_table_year: int) -> pd.DataFrame:
    columns = {"catch": pd.Series(data.catch, data.catch_years)}
    columns |= {series.name: pd.Series(series.values, series.years) for series in data.series}
    if data.predator:
        columns["predator"] = pd.Series(data.predator, data.catch_years)
    if data.covariate:
        columns["covariate"] = pd.Series(data.covariate, data.catch_years[-len(data.covariate) :])
    if data.unknown_catch or data.assumed_catch:
        columns["catch_basis"] = pd.Series(list(map(data.catch_basis, data.catch_years)), data.catch_years)
        for year, known in (data.unknown_catch or {}).items():
            columns["catch"][year] = known or math.nan
        if data.assumed_rate:
            columns["catch"][data.last_year] = math.nan
    return pd.DataFrame(columns).loc[first_table_year:].rename_axis("year").reset_index()
